// Precedence arcs between event times, each switched on by a Boolean.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

// Pushes earliest times forwards and latest times backwards, and finds cycles, which are deadlocks.
class Network {
 public:
  Network(const Problem& problem, Bounds& bounds)
      : problem_(problem), bounds_(bounds), edges_(2 * problem.jobs()) {
    const auto free = std::count(problem.latest.begin(), problem.latest.end(), kInfinity);
    backwards = !problem.routes.legs.empty() || 4 * free < 3 * problem.events();
  }

  // The arc holds whenever the Boolean `guard` does, which must not have been seen to hold yet.
  void add(Var guard, Arc arc) {
    const Var tail = time_var(arc.tail), head = time_var(arc.head);
    const Value gap = arc.gap + problem_.offset[arc.tail] - problem_.offset[arc.head];
    const int index = count(links_);
    first_link_.resize(bounds_.variables() - bounds_.time_variables(), -1);
    links_.push_back({gap, tail, head, guard, std::exchange(first_link(guard), index)});
    live_.insert(live_.end(), 2, false);
    insert({gap, rank(tail), head, guard, 2 * index});
    insert({gap, rank(negative(head)), negative(tail), guard, 2 * index + 1});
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

  // Before any arc is on: rule out those that the times do not allow.
  void block_arcs() {
    for (const Link& link : links_) {
      if (bounds_.low(link.tail) + link.gap > bounds_.high(link.head))
        bounds_.raise(~truth(link.guard),
                      {Reason::kBlocked, link.tail, negative(link.head), link.gap});
    }
  }

  // The first head of a guard's arcs, or -1 if it has none.
  int first_held(Var var) const {
    int first = -1;
    for (int index = links_of(var); index >= 0; index = links_[index].next)
      first = first < 0 ? links_[index].head / 2 : std::min(first, links_[index].head / 2);
    return first;
  }

  // After the bounds have gone back.
  void rewind() {
    head_ = std::min(head_, bounds_.size());
    waiting_.clear();
    for (; !on_.empty() && !bounds_.holds(truth(on_.back())); on_.pop_back()) {
      for (int index = links_of(on_.back()); index >= 0; index = links_[index].next)
        live_[2 * index] = live_[2 * index + 1] = false;
    }
  }

  // Whether latest times pass from job to job. From the start, that only pays with routes, or with
  // many deadlines.
  bool backwards;
  std::int64_t work = 0;

 private:
  // An arc between variables. Those of one guard form a list.
  struct Link {
    Value gap;
    Var tail, head, guard;
    int next;
  };
  // A link has one for earliest times, and one for latest times.
  struct Edge {
    Value gap;
    int from;  // a rank
    Var to, guard;
    int number;
  };

  int& first_link(Var guard) { return first_link_[guard - bounds_.time_variables()]; }
  int links_of(Var var) const {
    const auto index = static_cast<std::size_t>(var - bounds_.time_variables());
    return index < first_link_.size() ? first_link_[index] : -1;
  }

  std::vector<Edge>& edges_of(Var var) { return edges_[2 * problem_.job_of[var / 2] + (var & 1)]; }

  void insert(const Edge& edge) {
    std::vector<Edge>& edges = edges_of(std::abs(edge.from));
    edges.insert(edges.begin() + place(edges, edge.from + 1), edge);
  }

  // Of the first edge from this rank on.
  static int place(const std::vector<Edge>& edges, int from) {
    if (edges.empty()) return 0;
    const auto before = [&](const Edge& edge) { return edge.from < from; };
    const Edge* edge = last_passing(edges, before);
    return static_cast<int>(edge - edges.data()) + before(*edge);
  }

  // Arcs join one at a time, on settled times: then any cycle comes back to the new arc's tail.
  // The most broken one goes first, as that mends most of the others.
  bool switch_on(Var guard) {
    on_.push_back(guard);
    const auto slack = [&](int index) {
      const Link& link = links_[index];
      return bounds_.low(link.head) - bounds_.low(link.tail) - link.gap;
    };
    const auto join = [&](int index) {
      const Link& link = links_[index];
      live_[2 * index] = true;
      return slack(index) >= 0 ||
             (push(link.tail, link.head, link.gap, guard, link.tail) && spread(link.tail));
    };
    const int first = first_link(guard);
    int worst = first;
    for (int index = links_[first].next; index >= 0; index = links_[index].next)
      worst = slack(index) < slack(worst) ? index : worst;
    if (!join(worst)) return false;
    for (int index = first; index >= 0; index = links_[index].next) {
      if (index != worst && !join(index)) return false;
    }
    for (int index = first; backwards && index >= 0; index = links_[index].next) {
      const Link& link = links_[index];
      live_[2 * index + 1] = true;
      if (bounds_.high(link.head) < kInfinity &&
          !push(negative(link.head), negative(link.tail), link.gap, guard, -1))
        return false;
    }
    return true;
  }

  // The largest rise goes first, as in Dijkstra's algorithm, so that few bounds rise twice.
  bool spread(Var source) {
    for (rises_.clear();;) {
      for (; head_ < bounds_.size(); ++head_) {
        const Bounds::Entry& entry = bounds_[head_];
        if (bounds_.is_time(entry.var)) {
          rises_.emplace_back(entry.value - bounds_.change(entry.first_change).before, head_);
          std::push_heap(rises_.begin(), rises_.end());
        } else if (links_of(entry.var) >= 0) {
          waiting_.push_back(entry.var);
        }
      }
      if (rises_.empty()) return true;
      std::pop_heap(rises_.begin(), rises_.end());
      const int position = rises_.back().second;
      rises_.pop_back();
      if (!relax(position, source)) return false;
    }
  }

  // The edges from an entry's run. Few of them do anything, so those are first picked out.
  bool relax(int position, Var source) {
    const Bounds::Entry& entry = bounds_[position];
    const Value value = entry.value;
    if (bounds_.low(entry.var) > value) return true;
    const std::vector<Edge>& edges = edges_of(entry.var);
    const int begin = place(edges, rank(entry.var)), last = rank(entry.last);
    int *picked = picked_.room(count(edges)), found = 0, at = begin;
    for (const int end = count(edges); at < end && edges[at].from <= last; ++at) {
      const Edge& edge = edges[at];
      const Value reach = value + edge.gap;
      const bool open = bounds_.low(edge.guard) < bounds_.high(edge.guard);
      picked[found] = at;
      found += (live_[edge.number] & (reach > bounds_.low(edge.to))) |
               (open & (reach > bounds_.high(edge.to)));
    }
    work += at - begin;
    for (int i = 0; i < found; ++i) {
      const Edge& edge = edges[picked[i]];
      const Var from = std::abs(edge.from);
      if (!live_[edge.number]) {
        bounds_.raise(~truth(edge.guard), {Reason::kBlocked, from, negative(edge.to), edge.gap});
      } else if (!push(from, edge.to, edge.gap, edge.guard, source)) {
        return false;
      }
    }
    return true;
  }

  bool push(Var from, Var to, Value gap, Var guard, Var source) {
    const Value value = bounds_.low(from) + gap;
    const auto leads_to_source = [&](Var var) {
      return var <= source && bounds_.chain_end(var) == bounds_.chain_end(source);
    };
    if (!leads_to_source(to) || value <= bounds_.low(source))
      return bounds_.raise(to, value, {Reason::kEdge, from, guard, gap});
    bounds_.conflict.clear();
    while (true) {
      bounds_.conflict.push_back(truth(guard));
      if (from == source) return false;
      const Reason& reason = bounds_[bounds_.latest_entry(from)].reason;
      from = reason.a;
      guard = reason.b;
    }
  }

  const Problem& problem_;
  Bounds& bounds_;
  std::vector<Link> links_;
  std::vector<int> first_link_;               // by Var past the times
  std::vector<std::vector<Edge>> edges_;      // two lists for each job, by rank
  std::vector<char> live_;                    // by an edge's number
  Stack<Var> on_, waiting_;                   // true Booleans whose arcs are on, and are not on yet
  std::vector<std::pair<Value, int>> rises_;  // a heap of sizes and trail positions
  Stack<int> picked_;
  int head_ = 0;
};

}  // namespace linectl
