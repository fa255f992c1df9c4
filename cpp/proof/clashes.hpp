// Which groups to join next. Their times clash: together they break a rule.
#pragma once

#include <cmath>
#include <map>

#include "proof/partition.hpp"

namespace linectl {

using Clash = std::vector<int>;  // groups; if there are none, nothing can keep the rule

// How the order of joining weighs a clash. The order decides how hard the proof is.
struct JoinOrder {
  bool backwards = false;  // the last clash first, whatever the rest
  double size = 4;         // or by log(what it costs) - size * log(jobs) + lateness * time
  double lateness = 0;
};

class Clashes {
 public:
  Clashes(const Problem& problem, Partition& partition)
      : problem_(problem), partition_(partition) {}

  // Clashes that share no group, to be joined in turn. None if all that are left are set aside.
  std::vector<Clash> next(const JoinOrder& order) {
    return order.backwards ? last() : strongest(order);
  }

  std::int64_t work = 0;

 private:
  // Show the clashes from the last back, with their times and prices. Where `wanted(time)` is
  // false, so it is for earlier times.
  template <class Wanted, class Visit>
  void for_each(Wanted wanted, Visit visit) {
    const std::vector<Value>& times = partition_.joint.times;
    Clash clash;
    Value price = kInfinity;
    const auto involve = [&](int one, int other) {
      for (int event : {one, other}) {
        if (event != kOrigin) clash.push_back(partition_.group_at(event));
      }
    };
    const auto add = [&](Arc arc, auto...) {
      involve(arc.tail, arc.head);
      if (arc.head != kOrigin || problem_.is_routing(arc))
        price = std::min(price, problem_.price(arc, times));
      work += 4;
    };
    const auto add_use = [&](int use) {
      if (use >= 0) involve(problem_.uses[use].start, problem_.uses[use].end);
    };
    const auto finish = [&](Value time) {
      std::sort(clash.begin(), clash.end());
      clash.erase(std::unique(clash.begin(), clash.end()), clash.end());
      const auto set_aside = [&](int group) { return partition_[group].set_aside; };
      if (std::none_of(clash.begin(), clash.end(), set_aside)) visit(clash, time, price);
      clash.clear();
      price = kInfinity;
    };
    for (const auto* list : partition_.joint.lists()) {
      for (auto it = list->rbegin(); it != list->rend() && wanted(it->time); ++it) {
        partition_.joint.for_each_way_out(*it, add);
        for (int use : {it->one, it->other}) add_use(use);
        for (int use : it->crowd) add_use(use);
        finish(it->time);
      }
    }
    for (const Arc& arc : problem_.arcs) {
      if (arc.slack(times) >= 0 || !wanted(times[arc.head])) continue;
      add(arc);
      finish(times[arc.head]);
    }
  }

  std::vector<Clash> last() {
    std::vector<Clash> found;
    Value latest = 0;
    for_each([&](Value time) { return found.empty() || time > latest; },
             [&](const Clash& clash, Value time, Value) { found = {clash}, latest = time; });
    return found;
  }

  // Those that outweigh every other clash of their groups.
  std::vector<Clash> strongest(const JoinOrder& order) {
    std::map<Clash, std::pair<double, Value>> pulls;
    for_each([](Value) { return true; },
             [&](const Clash& clash, Value time, Value price) {
               auto& [cost, latest] = pulls.try_emplace(clash, 0, time).first->second;
               cost += static_cast<double>(price) + 1;
               latest = std::max(latest, time);
             });
    std::vector<std::pair<double, const Clash*>> ranked;
    for (const auto& [clash, pull] : pulls) {
      double jobs = 0;
      for (int group : clash) jobs += count(partition_[group].jobs);
      const double time = static_cast<double>(pull.second);
      ranked.emplace_back(
          std::log(pull.first) - order.size * std::log(std::max(jobs, 1.0)) + order.lateness * time,
          &clash);
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](auto a, auto b) { return a.first > b.first; });
    std::vector<Clash> found;
    std::vector<char> taken(problem_.jobs(), false);
    for (const auto& [weight, clash] : ranked) {
      if (std::none_of(clash->begin(), clash->end(), [&](int group) { return taken[group]; }))
        found.push_back(*clash);
      for (int group : *clash) taken[group] = true;
    }
    return found;
  }

  const Problem& problem_;
  Partition& partition_;
};

}  // namespace linectl
