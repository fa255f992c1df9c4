// Precedence arcs between event times, each switched on by a Boolean.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

// Pushes earliest times forwards and latest times backwards, and finds cycles, which are deadlocks.
class Network {
 public:
  Network(const Problem& problem, Bounds& bounds)
      : bounds_(bounds), time_vars_(2 * problem.events()), along_(time_vars_, kNone) {
    edges_.resize(time_vars_);
    for (int event = 0; event < problem.events(); ++event) {
      if (event == problem.last(problem.job_of[event])) continue;
      along_[time_var(event)] = along_[negative(time_var(event + 1))] = problem.gap[event];
    }
  }

  bool is_time(Var var) const { return var < time_vars_; }

  // The arc holds whenever the Boolean `guard` does, which must not have been seen to hold yet.
  void add(Var guard, Arc arc) {
    guarded_.resize(bounds_.variables() - time_vars_);
    Guarded& group = guarded(guard);
    const Var tail = time_var(arc.tail), head = time_var(arc.head);
    edges_[tail].push_back({head, guard, count(group.arcs), arc.gap});
    edges_[negative(head)].push_back({negative(tail), guard, count(group.arcs), arc.gap});
    group.arcs.push_back(arc);
  }

  bool propagate() {
    while (true) {
      if (!spread(-1)) return false;
      if (waiting_.empty()) return true;
      const Var guard = waiting_.back();
      waiting_.pop_back();
      if (!switch_on(guard)) return false;
    }
  }

  // Push a bound that the trail does not know of.
  bool push_from(Var var) { return bounds_.low(var) == -kInfinity || run_on(var, -1); }

  // The first head of a guard's arcs, or -1 if it has none.
  int first_held(Var var) const {
    if (!guards(var) || guarded_[var - time_vars_].arcs.empty()) return -1;
    const std::vector<Arc>& arcs = guarded_[var - time_vars_].arcs;
    return std::min_element(arcs.begin(), arcs.end(), [](Arc a, Arc b) { return a.head < b.head; })
        ->head;
  }

  void undo(Var var) {
    if (guards(var)) guarded(var).active = 0;
  }

  void rewind() {
    head_ = std::min(head_, bounds_.size());
    waiting_.clear();
  }

 private:
  static constexpr Value kNone = -1;

  struct Edge {
    Var to, guard;
    int rank;  // among its guard's arcs
    Value gap;
  };
  struct Guarded {
    std::vector<Arc> arcs;
    int active = 0;
  };

  bool guards(Var var) const { return var >= time_vars_ && var - time_vars_ < count(guarded_); }
  Guarded& guarded(Var guard) { return guarded_[guard - time_vars_]; }

  // Arcs join one at a time, on settled times: then any cycle comes back to the new arc's tail.
  bool switch_on(Var guard) {
    Guarded& group = guarded(guard);
    for (const Arc& arc : group.arcs) {
      ++group.active;
      const Var tail = time_var(arc.tail), head = time_var(arc.head);
      if (!push(tail, head, arc.gap, guard, tail) || !spread(tail)) return false;
    }
    for (const Arc& arc : group.arcs) {
      const Var tail = negative(time_var(arc.tail)), head = negative(time_var(arc.head));
      if (bounds_.low(head) > -kInfinity && !push(head, tail, arc.gap, guard, -1)) return false;
    }
    return true;
  }

  // The largest rise goes first, as in Dijkstra's algorithm, so that few bounds rise twice.
  bool spread(Var source) {
    for (rises_.clear();;) {
      for (; head_ < bounds_.size(); ++head_) {
        const Bounds::Entry& entry = bounds_[head_];
        if (!is_time(entry.var)) {
          if (guards(entry.var) && !guarded(entry.var).arcs.empty()) waiting_.push_back(entry.var);
        } else if (entry.reason.kind != Reason::kEdge || entry.reason.b >= 0) {
          rises_.emplace_back(entry.value - entry.before, head_);
          std::push_heap(rises_.begin(), rises_.end());
        }
      }
      if (rises_.empty()) return true;
      std::pop_heap(rises_.begin(), rises_.end());
      const int position = rises_.back().second;
      rises_.pop_back();
      const Var var = bounds_[position].var;
      if (bounds_.latest_entry(var) == position && !run_on(var, source)) return false;
    }
  }

  // Along a job, for as long as its times rise.
  bool run_on(Var from, Var source) {
    for (const int step = from & 1 ? -2 : 2; relax(from, source); from += step) {
      if (along_[from] == kNone) return true;
      const int before = bounds_.size();
      if (!push(from, from + step, along_[from], -1, source)) return false;
      if (bounds_.size() == before) return true;
    }
    return false;
  }

  bool relax(Var from, Var source) {
    const Value low = bounds_.low(from);
    for (const Edge& edge : edges_[from]) {
      if (low + edge.gap <= bounds_.low(edge.to)) continue;
      if (guarded(edge.guard).active > edge.rank) {
        if (!push(from, edge.to, edge.gap, edge.guard, source)) return false;
      } else if (low + edge.gap > bounds_.high(edge.to) && !bounds_.holds(truth(edge.guard))) {
        bounds_.raise(~truth(edge.guard), {Reason::kBlocked, from, negative(edge.to), edge.gap});
      }
    }
    return true;
  }

  bool push(Var from, Var to, Value gap, Var guard, Var source) {
    const Value value = bounds_.low(from) + gap;
    if (value <= bounds_.low(to)) return true;
    if (to != source) return bounds_.raise(to, value, {Reason::kEdge, from, guard, gap});
    bounds_.conflict.clear();
    while (true) {
      if (guard >= 0) bounds_.conflict.push_back(truth(guard));
      if (from == source) return false;
      const Reason& reason = bounds_[bounds_.latest_entry(from)].reason;
      from = reason.a;
      guard = reason.b;
    }
  }

  Bounds& bounds_;
  const Var time_vars_;
  std::vector<Value> along_;  // by time Var: the gap to its neighbour in the job
  std::vector<std::vector<Edge>> edges_;
  std::vector<Guarded> guarded_;              // by Var past the times
  std::vector<Var> waiting_;                  // true Booleans whose arcs are not on yet
  std::vector<std::pair<Value, int>> rises_;  // a heap of sizes and trail positions
  int head_ = 0;
};

}  // namespace linectl
