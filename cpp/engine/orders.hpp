// The Booleans that say which of two uses goes first, made only when they are branched on.
#pragma once

#include <map>
#include <tuple>
#include <unordered_map>

#include "engine/engine.hpp"

namespace linectl {

class Orders {
 public:
  Orders(const Problem& problem, Engine& engine) : problem_(problem), engine_(engine) {}

  // The Boolean for one way out of a conflict (see Conflicts::for_each_way_out), or -1 if unmade.
  Var find(Arc arc, int one, int other) const {
    if (one < 0) {
      const auto found = by_arc_.find({arc.tail, arc.head, arc.gap});
      return found == by_arc_.end() ? -1 : found->second;
    }
    move_to_link(one, other);
    const auto found = by_pair_.find(key(one, other));
    return found == by_pair_.end() ? -1 : found->second;
  }

  Var get(Arc arc, int one, int other) {
    if (const Var known = find(arc, one, other); known >= 0) return known;
    const Var order = engine_.add_boolean();
    if (one >= 0) move_to_link(one, other);
    if (one >= 0 && is_single(one)) {
      order_section(order, one, other);
      return order;
    }
    engine_.add_arc(order, arc);
    engine_.add_arc(negative(order), {arc.head, arc.tail, 1 - arc.gap});
    (one < 0 ? by_arc_[{arc.tail, arc.head, arc.gap}] : by_pair_[key(one, other)]) = order;
    return order;
  }

 private:
  using Pair = std::pair<int, int>;

  static std::uint64_t key(int one, int other) {
    return static_cast<std::uint64_t>(one) << 32 | static_cast<std::uint32_t>(other);
  }

  const Use& use(int index) const { return problem_.uses[index]; }
  bool is_single(int index) const { return problem_.capacity[use(index).resource] == 1; }
  bool is_step(int index) const { return index >= 0 && use(index).end == use(index).start + 1; }

  // The one-track use that a job makes just after or just before this one, or -1.
  int neighbour(int index, bool after) const {
    const int found =
        after ? problem_.use_from[use(index).end] : problem_.use_until[use(index).start];
    return is_step(index) && is_step(found) && is_single(found) ? found : -1;
  }

  bool share(int one, int other) const {
    return one >= 0 && other >= 0 && use(one).resource == use(other).resource &&
           problem_.job_of[use(one).start] != problem_.job_of[use(other).start];
  }

  // A train leaves a station before an opposing one arrives just if it is first on the next link.
  void move_to_link(int& one, int& other) const {
    if (is_single(one)) return;
    const int leaving = neighbour(one, true), coming = neighbour(other, false);
    if (!share(leaving, coming)) return;
    const Value apart =
        problem_.gap[use(leaving).start] + use(leaving).release + problem_.gap[use(coming).start];
    if (apart < use(one).release || use(coming).release + use(one).release <= 0) return;
    one = leaving;
    other = coming;
  }

  // Two jobs keep their order over a run of one-track resources, so one Boolean serves for all.
  void order_section(Var order, int one, int other) {
    std::vector<Pair> section{{one, other}};
    by_pair_[key(one, other)] = order;
    for (int i = 0; i < count(section); ++i) {
      const auto [a, b] = section[i];
      by_pair_[key(b, a)] = negative(order);
      for (int sides = 0; sides < 4; ++sides) {
        const int c = neighbour(a, sides & 1), d = neighbour(b, sides & 2);
        if (!share(c, d)) continue;
        const bool can_swap =
            use(a).release + use(d).release <= 0 || use(b).release + use(c).release <= 0;
        if (!can_swap && by_pair_.emplace(key(c, d), order).second) section.emplace_back(c, d);
      }
    }
    add_arcs(order, section);
    for (Pair& pair : section) std::swap(pair.first, pair.second);
    add_arcs(negative(order), section);
  }

  // For opposing jobs, the arc at the far end of the section implies the others.
  void add_arcs(Var order, std::vector<Pair>& section) {
    std::sort(section.begin(), section.end());
    const Arc far = problem_.before(section.back().first, section.back().second);
    for (const Pair& pair : section) {
      const Arc arc = problem_.before(pair.first, pair.second);
      const std::vector<Value>& offset = problem_.offset;
      const Value via =
          offset[far.tail] - offset[arc.tail] + far.gap + offset[arc.head] - offset[far.head];
      if (pair == section.back() || far.head > arc.head || via < arc.gap)
        engine_.add_arc(order, arc);
    }
  }

  const Problem& problem_;
  Engine& engine_;
  std::unordered_map<std::uint64_t, Var> by_pair_;
  std::map<std::tuple<int, int, Value>, Var> by_arc_;
};

}  // namespace linectl
