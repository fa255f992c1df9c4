// Precedence arcs between event times, each switched on by a Boolean.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

// Pushes earliest times forwards and latest times backwards, and finds cycles, which are deadlocks.
class Network {
 public:
  Network(const Problem& problem, Bounds& bounds)
      : bounds_(bounds),
        time_vars_(2 * problem.events()),
        nodes_(time_vars_),
        leads_(problem.jobs()) {
    const auto free = std::count(problem.latest.begin(), problem.latest.end(), kInfinity);
    backwards_ = !problem.routes.legs.empty() || 4 * free < 3 * problem.events();
    for (int event = 0; event < problem.events(); ++event) {
      Node &forwards = nodes_[time_var(event)], &backwards = nodes_[negative(time_var(event))];
      const int job = forwards.job = backwards.job = problem.job_of[event];
      backwards.offset = -(forwards.offset = problem.offset[event]);
      forwards.ends = event == problem.last(job);
      backwards.ends = event == problem.first[job];
    }
  }

  bool is_time(Var var) const { return var < time_vars_; }

  // The arc holds whenever the Boolean `guard` does, which must not have been seen to hold yet.
  void add(Var guard, Arc arc) {
    guarded_.resize(bounds_.variables() - time_vars_);
    guarded(guard).push_back(arc);
    const Var tail = time_var(arc.tail), head = time_var(arc.head);
    nodes_[tail].all.push_back({head, guard, arc.gap});
    nodes_[negative(head)].all.push_back({negative(tail), guard, arc.gap});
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
    if (!guards(var) || guarded_[var - time_vars_].empty()) return -1;
    const std::vector<Arc>& arcs = guarded_[var - time_vars_];
    return std::min_element(arcs.begin(), arcs.end(), [](Arc a, Arc b) { return a.head < b.head; })
        ->head;
  }

  // After the bounds have gone back.
  void rewind() {
    head_ = std::min(head_, bounds_.size());
    waiting_.clear();
    for (; !live_.empty() && !bounds_.holds(truth(live_.back().guard)); live_.pop_back()) {
      nodes_[live_.back().from].live = live_.back().next;
    }
  }

 private:
  struct Edge {
    Var to, guard;
    Value gap;
  };
  // Those of one node form a list. They go off in the reverse order of coming on.
  struct LiveEdge {
    Var from, to, guard;
    int next;
    Value gap;
  };
  struct Node {
    Value offset;  // in its job
    int job, live = -1;
    bool ends;  // its job
    std::vector<Edge> all;
  };
  // In the run numbered `run`, a job was pushed at `var`, and will follow from there by itself.
  struct Lead {
    std::int64_t run = 0;
    Value start;
    Var var;
  };

  bool guards(Var var) const { return var >= time_vars_ && var - time_vars_ < count(guarded_); }
  std::vector<Arc>& guarded(Var guard) { return guarded_[guard - time_vars_]; }

  void make_live(Var from, Var to, Var guard, Value gap) {
    live_.push_back({from, to, guard, std::exchange(nodes_[from].live, count(live_)), gap});
  }

  // Arcs join one at a time, on settled times: then any cycle comes back to the new arc's tail.
  // The most broken one goes first, as that mends most of the others.
  bool switch_on(Var guard) {
    const std::vector<Arc>& arcs = guarded(guard);
    const auto slack = [&](const Arc& arc) {
      return bounds_.low(time_var(arc.head)) - bounds_.low(time_var(arc.tail)) - arc.gap;
    };
    const auto join = [&](const Arc& arc) {
      const Var tail = time_var(arc.tail), head = time_var(arc.head);
      make_live(tail, head, guard, arc.gap);
      return slack(arc) >= 0 || (push(tail, head, arc.gap, guard, tail) && spread(tail));
    };
    const Arc* worst = &arcs[0];
    for (const Arc& arc : arcs) worst = slack(arc) < slack(*worst) ? &arc : worst;
    if (!join(*worst)) return false;
    for (const Arc& arc : arcs) {
      if (&arc != worst && !join(arc)) return false;
    }
    if (!backwards_) return true;
    for (const Arc& arc : arcs) {
      const Var tail = negative(time_var(arc.tail)), head = negative(time_var(arc.head));
      make_live(head, tail, guard, arc.gap);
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
          if (guards(entry.var) && !guarded(entry.var).empty()) waiting_.push_back(entry.var);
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
    ++runs_;
    for (const int step = from & 1 ? -2 : 2; relax(from, source); from += step) {
      if (nodes_[from].ends) return true;
      const Value gap = nodes_[from + step].offset - nodes_[from].offset;
      if (bounds_.low(from) + gap <= bounds_.low(from + step)) return true;
      if (!push(from, from + step, gap, -1, source)) return false;
    }
    return false;
  }

  bool relax(Var from, Var source) {
    const Value low = bounds_.low(from);
    for (int index = nodes_[from].live; index >= 0; index = live_[index].next) {
      const LiveEdge& edge = live_[index];
      if (low + edge.gap <= bounds_.low(edge.to)) continue;
      Lead& lead = leads_[nodes_[edge.to].job];
      const Value start = low + edge.gap - nodes_[edge.to].offset;
      if (lead.run == runs_ && start <= lead.start &&
          (from & 1 ? edge.to < lead.var : edge.to > lead.var))
        continue;
      lead = {runs_, start, edge.to};
      if (!push(from, edge.to, edge.gap, edge.guard, source)) return false;
    }
    for (const Edge& edge : nodes_[from].all) {
      if (low + edge.gap > bounds_.high(edge.to) && !bounds_.holds(truth(edge.guard))) {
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
  std::vector<Node> nodes_;  // by time Var
  std::vector<LiveEdge> live_;
  std::vector<Lead> leads_;  // by job
  std::int64_t runs_ = 0;
  std::vector<std::vector<Arc>> guarded_;     // by Var past the times
  std::vector<Var> waiting_;                  // true Booleans whose arcs are not on yet
  std::vector<std::pair<Value, int>> rises_;  // a heap of sizes and trail positions
  int head_ = 0;
  // Whether latest times pass from job to job. That only pays with routes, or with many deadlines.
  bool backwards_;
};

}  // namespace linectl
