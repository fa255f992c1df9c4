// The Booleans that say which of two uses goes first, made only when they are branched on.
#pragma once

#include <unordered_map>

#include "engine/engine.hpp"

namespace linectl {

class Orders {
 public:
  Orders(const Problem& problem, Engine& engine) : problem_(problem), engine_(engine) {}

  // The Boolean for one way out of a conflict (see Conflicts::for_each_way_out), or -1 if unmade.
  Var find(Arc arc, int one, int other) const {
    if (problem_.is_routing(arc))
      return arc.head == kOrigin ? negative(time_var(arc.tail)) : time_var(arc.head);
    if (one >= 0 && move_to_link(one, other)) {
      const auto found = by_pair_.find(key(one, other));
      return found == by_pair_.end() ? -1 : found->second;
    }
    const auto [begin, end] = by_arc_.equal_range(key(arc.tail, arc.head));
    for (auto it = begin; it != end; ++it) {
      if (it->second.first == arc.gap) return it->second.second;
    }
    return -1;
  }

  Var get(Arc arc, int one, int other) {
    if (const Var known = find(arc, one, other); known >= 0) return known;
    const Var order = engine_.add_boolean();
    if (one >= 0 && move_to_link(one, other)) {
      order_section(order, one, other);
      return order;
    }
    engine_.add_arc(order, arc);
    engine_.add_arc(negative(order), {arc.head, arc.tail, 1 - arc.gap});
    by_arc_.insert({key(arc.tail, arc.head), {arc.gap, order}});
    return order;
  }

 private:
  using Pair = std::pair<int, int>;

  static std::uint64_t key(int one, int other) {
    return static_cast<std::uint64_t>(one) << 32 | static_cast<std::uint32_t>(other);
  }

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

  // Two jobs keep their order over a run of one-track resources, so one Boolean serves for all.
  void order_section(Var order, int one, int other) {
    section_ = {{one, other}};
    by_pair_[key(one, other)] = order;
    for (int i = 0; i < count(section_); ++i) {
      const auto [a, b] = section_[i];
      by_pair_[key(b, a)] = negative(order);
      find_touching(a, mine_);
      find_touching(b, theirs_);
      for (int c : mine_) {
        for (int d : theirs_) {
          if (use(c).resource != use(d).resource) continue;
          const bool can_swap = gap(a, b) + gap(d, c) <= 0 || gap(b, a) + gap(c, d) <= 0;
          if (!can_swap && by_pair_.emplace(key(c, d), order).second) section_.emplace_back(c, d);
        }
      }
    }
    add_arcs(order);
    for (Pair& pair : section_) std::swap(pair.first, pair.second);
    add_arcs(negative(order));
  }

  // For opposing jobs, the arc at the far end of the section implies the others.
  void add_arcs(Var order) {
    arcs_.clear();
    for (const Pair& pair : section_) arcs_.push_back(problem_.before(pair.first, pair.second));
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
  std::unordered_map<std::uint64_t, Var> by_pair_;
  std::unordered_multimap<std::uint64_t, std::pair<Value, Var>>
      by_arc_;  // by events: gap and order
  std::vector<Pair> section_;
  std::vector<int> mine_, theirs_;
  std::vector<Arc> arcs_;
};

}  // namespace linectl
