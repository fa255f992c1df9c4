// The Booleans that say which of two uses goes first, made only when they are branched on.
#pragma once

#include <optional>

#include "engine/engine.hpp"
#include "engine/likeness.hpp"
#include "engine/order_map.hpp"

namespace linectl {

class Orders {
 public:
  Orders(const Problem& problem, Engine& engine)
      : problem_(problem), engine_(engine), next_(problem.uses.size(), -1), previous_(next_) {
    for (int u = 0; u < count(problem.uses); ++u) {
      if (!is_link(u) || use(u).start == use(u).end) continue;
      for (int v : problem.uses_at[use(u).end]) {
        if (use(v).start == use(u).end && use(v).end > use(v).start && is_link(v))
          next_[u] = v, previous_[v] = u;
      }
    }
  }

  // Rule out the overtaking that cannot pay, from now on. Some optimum remains.
  void keep_like_jobs_in_order() {
    if (likeness_) return;
    engine_.backtrack(0);
    likeness_.emplace(problem_);
    const Var always = engine_.add_boolean();
    likeness_->for_each_queue([&](int leader, int other) {
      const int length = problem_.first[leader + 1] - problem_.first[leader];
      engine_.add_arc(always, {problem_.first[leader], problem_.first[other], 0});
      for_each_like_link(leader, other, length, 0,
                         [&](int a, int b) { engine_.add_arc(always, problem_.before(a, b)); });
    });
    engine_.assert_at_root(truth(always));
  }

  // The arc that holds up `other` most if `one` goes first over their whole section, or about that.
  Arc decisive(Arc arc, int one, int other, const std::vector<Value>& times) const {
    if (one < 0 || !move_to_link(one, other)) return arc;
    const auto share = [&](int a, int b) {
      return a >= 0 && b >= 0 && use(a).resource == use(b).resource;
    };
    const std::vector<int>& onward = share(next_[one], previous_[other]) ? next_ : previous_;
    while (share(onward[one], previous_[other])) one = onward[one], other = previous_[other];
    const Arc far = problem_.before(one, other);
    return far.slack(times) <= arc.slack(times) ? far : arc;
  }

  // The Boolean for one way out of a conflict (see Conflicts::for_each_way_out), or -1 if unmade.
  Var find(Arc arc, int one, int other) const {
    if (problem_.is_routing(arc))
      return arc.head == kOrigin ? negative(time_var(arc.tail)) : time_var(arc.head);
    return one >= 0 && move_to_link(one, other) ? by_pair_.find({one, other, 0})
                                                : by_arc_.find(arc);
  }

  // The way out that a Boolean was made for, if it is one of these.
  struct Meaning {
    Arc arc;
    int one, other;
  };
  const Meaning* meaning(Var order) const {
    const auto at = std::lower_bound(made_.begin(), made_.end(), order);
    return at != made_.end() && *at == order ? &meanings_[at - made_.begin()] : nullptr;
  }

  Var get(Arc arc, int one, int other) {
    if (const Var known = find(arc, one, other); known >= 0) return known;
    const Var order = made_.emplace_back(engine_.add_boolean());
    meanings_.push_back({arc, one, other});
    if (one >= 0 && move_to_link(one, other)) {
      order_section(order, one, other);
      return order;
    }
    engine_.add_arc(order, arc);
    engine_.add_arc(negative(order), {arc.head, arc.tail, 1 - arc.gap});
    by_arc_.add(arc, order);
    return order;
  }

 private:
  using Pair = std::pair<int, int>;

  const Use& use(int index) const { return problem_.uses[index]; }
  int job(int event) const { return problem_.job_of[event]; }
  Value gap(int one, int other) const { return problem_.before(one, other).gap; }
  Value span(int index) const {
    return problem_.offset[use(index).end] - problem_.offset[use(index).start];
  }

  // Whether a use has one track to itself on every route.
  bool is_sure(int index) const {
    return problem_.capacity[use(index).resource] == 1 && use(index).given < 0;
  }

  bool is_link(int index) const {
    return is_sure(index) && use(index).spares < 0 && job(use(index).start) == job(use(index).end);
  }

  // A train leaves a station before an opposing one arrives just if it is first on the next link.
  // Returns whether the two uses, or those that take their place, must go one after the other.
  bool move_to_link(int& one, int& other) const {
    if (is_sure(one) && is_sure(other)) return true;
    const int leaves = use(one).end, arrives = use(other).start;
    if (job(leaves) == job(arrives)) return false;
    for (int leaving : problem_.uses_at[leaves]) {
      if (use(leaving).start != leaves || !is_link(leaving)) continue;
      for (int coming : problem_.uses_at[arrives]) {
        if (use(coming).resource != use(leaving).resource || use(coming).end != arrives ||
            !is_link(coming))
          continue;
        const Value apart = span(leaving) + gap(leaving, coming) + span(coming);
        if (apart < gap(one, other) || gap(coming, leaving) + gap(one, other) <= 0) continue;
        one = leaving;
        other = coming;
        return true;
      }
    }
    return false;
  }

  // The links that a job holds at some instant together with this one.
  void find_touching(int index, std::vector<int>& found) const {
    found.clear();
    if (!is_link(index)) return;
    const Use& own = use(index);
    const int begin = problem_.first_use[job(own.start)],
              end = problem_.first_use[job(own.start) + 1];
    int other = index;
    while (other > begin && use(other - 1).start + problem_.longest_use >= own.start) --other;
    for (; other < end && use(other).start <= own.end; ++other) {
      if (other != index && use(other).end >= own.start && is_link(other)) found.push_back(other);
    }
  }

  // How many events a use's job has after it.
  int to_go(int index) const { return problem_.last(job(use(index).end)) - use(index).end; }

  // Whether two jobs take one link equally far from their ends, and never in the same instant.
  bool are_like_links(int a, int b) const {
    return use(a).resource == use(b).resource && to_go(a) == to_go(b) && is_link(a) && is_link(b) &&
           !problem_.shared[use(a).resource] && span(a) + gap(a, b) > 0 && span(b) + gap(b, a) > 0;
  }

  // Show the like links of two jobs that have from `most` to `least` events to go.
  template <class Visit>
  void for_each_like_link(int one, int other, int most, int least, Visit visit) const {
    for (int a = problem_.first_use[one]; a < problem_.first_use[one + 1]; ++a) {
      const int end = problem_.last(other) - to_go(a);
      if (to_go(a) > most || to_go(a) < least || end < problem_.first[other]) continue;
      for (int b : problem_.uses_at[end]) {
        if (job(use(b).start) == other && are_like_links(a, b)) visit(a, b);
      }
    }
  }

  // Two jobs keep their order over a run of one-track resources, so one Boolean serves for all.
  void order_section(Var order, int one, int other) {
    section_ = {{one, other}};
    by_pair_.add({one, other, 0}, order);
    bool queued = false;
    for (int i = 0; i < count(section_); ++i) {
      const auto [a, b] = section_[i];
      if (likeness_ && !queued && are_like_links(a, b)) {
        const int first = job(use(a).start), second = job(use(b).start);
        const int both = std::min(likeness_->reach(first, second), likeness_->reach(second, first));
        if ((queued = to_go(a) <= both)) {
          for_each_like_link(first, second, both, 0, [&](int c, int d) {
            if (by_pair_.add({c, d, 0}, order)) section_.emplace_back(c, d);
          });
        }
      }
      by_pair_.add({b, a, 0}, negative(order));
      find_touching(a, mine_);
      find_touching(b, theirs_);
      for (int c : mine_) {
        for (int d : theirs_) {
          if (use(c).resource != use(d).resource) continue;
          const bool can_swap = gap(a, b) + gap(d, c) <= 0 || gap(b, a) + gap(c, d) <= 0;
          if (!can_swap && by_pair_.add({c, d, 0}, order)) section_.emplace_back(c, d);
        }
      }
    }
    add_arcs(order);
    for (Pair& pair : section_) std::swap(pair.first, pair.second);
    add_arcs(negative(order));
  }

  // The first job stays ahead if it may lead. If the second may, the first was ahead before.
  void add_arcs_of_likeness() {
    int most = -1, least = problem_.events();
    for (const auto& [a, b] : section_) {
      if (are_like_links(a, b)) most = std::max(most, to_go(a)), least = std::min(least, to_go(a));
    }
    if (most < 0) return;
    const int first = job(use(section_[0].first).start),
              second = job(use(section_[0].second).start);
    const auto add = [&](int a, int b) { arcs_.push_back(problem_.before(a, b)); };
    if (least <= likeness_->reach(first, second))
      for_each_like_link(first, second, least - 1, 0, add);
    for_each_like_link(first, second, likeness_->reach(second, first), most + 1, add);
  }

  // For opposing jobs, the arc at the far end of the section implies the others.
  void add_arcs(Var order) {
    arcs_.clear();
    for (const Pair& pair : section_) arcs_.push_back(problem_.before(pair.first, pair.second));
    if (likeness_) add_arcs_of_likeness();
    std::sort(arcs_.begin(), arcs_.end(), [](const Arc& a, const Arc& b) {
      return std::tie(b.tail, a.head, b.gap) < std::tie(a.tail, b.head, a.gap);
    });
    const auto implies = [&](const Arc& far, const Arc& arc) {
      const std::vector<Value>& offset = problem_.offset;
      const Value via =
          offset[far.tail] - offset[arc.tail] + far.gap + offset[arc.head] - offset[far.head];
      return far.head <= arc.head && via >= arc.gap;
    };
    int kept = 0;
    for (int i = 1; i < count(arcs_); ++i) {
      if (!implies(arcs_[kept], arcs_[i])) arcs_[++kept] = arcs_[i];
    }
    for (; kept >= 0; --kept) engine_.add_arc(order, arcs_[kept]);
  }

  const Problem& problem_;
  Engine& engine_;
  OrderMap by_pair_, by_arc_;  // by two uses, and by an arc
  std::vector<int> next_,
      previous_;  // by link: the one that its job takes just after it, and before
  std::optional<Likeness> likeness_;
  std::vector<Var> made_;
  std::vector<Meaning> meanings_;
  std::vector<Pair> section_;
  std::vector<int> mine_, theirs_;
  std::vector<Arc> arcs_;
};

}  // namespace linectl
