// Keeps the legs that are still open on whole routes, and picks a route among them.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

// A leg's flag is a Boolean. One that is neither true nor false may still be on the picked route.
class Router {
 public:
  Router(const Problem& problem, Bounds& bounds)
      : routes_(problem.routes),
        bounds_(bounds),
        first_(time_var(problem.events())),
        end_(time_var(problem.variables())),
        stale_(routes_.zones.size(), true),
        queue_(routes_.zones.size()),
        shunned_(routes_.legs.size(), false),
        rest_(routes_.legs.size()) {
    std::iota(queue_.begin(), queue_.end(), 0);
  }

  bool is_flag(Var var) const { return var >= first_ && var < end_; }
  int start_of(Var flag) const { return routes_.legs[leg_of(flag)].tail; }
  bool settled() const { return first_ == end_ || head_ == bounds_.size(); }
  void rewind() { head_ = std::min(head_, bounds_.size()); }

  // Before the first pick: take this leg only where no route does without such legs.
  void shun(int leg) { shunned_[leg] = true; }

  bool propagate() {
    for (; head_ < bounds_.size(); ++head_) {
      const Var var = bounds_[head_].var;
      if (!is_flag(var)) continue;
      note_change(var);
      if (!(var & 1 ? close(leg_of(var)) : take(leg_of(var)))) return false;
    }
    return true;
  }

  void explain(const Reason& reason, Var var, Literals& out) const {
    const int leg = leg_of(var);
    if (reason.kind == Reason::kRival) return out.push_back(taken(reason.a));
    const Table& cut = reason.a ? routes_.next : routes_.previous;
    for (int other : reason.kind == Reason::kCutOff ? cut[leg] : routes_.over[reason.a]) {
      if (other != leg) out.push_back(~taken(other));
    }
  }

  void note_change(Var flag) {
    const int zone = routes_.legs[leg_of(flag)].zone;
    if (!std::exchange(stale_[zone], true)) queue_.push_back(zone);
  }

  // Show each flag of the zones that changed, and whether it is on their cheapest open routes.
  template <class Visit>
  void for_each_pick(Visit visit) {
    for (int index : queue_) {
      stale_[index] = false;
      const Zone zone = routes_.zones[index];
      int pick = -1;
      for (int leg = zone.end_leg - 1; leg >= zone.first_leg; --leg) {
        if (closed(leg)) continue;
        Rest& rest = rest_[leg] = {};
        for (int next : routes_.next[leg]) {
          if (!closed(next) && (rest.next < 0 || rest_[next].rank < rest.rank))
            rest = {rest_[next].rank, next};
        }
        auto& [shunned, toll, duration] = rest.rank;
        shunned += shunned_[leg];
        toll = std::min(toll + routes_.legs[leg].toll, kInfinity);
        duration += routes_.legs[leg].duration;
        if (routes_.previous[leg].empty() && (pick < 0 || rest.rank <= rest_[pick].rank))
          pick = leg;
      }
      for (int leg = zone.first_leg; leg < zone.end_leg; ++leg) {
        visit(first_ / 2 + leg, Value{leg == pick});
        if (leg == pick) pick = rest_[leg].next;
      }
      work += zone.end_leg - zone.first_leg;
    }
    queue_.clear();
  }

  std::int64_t work = 0;

 private:
  // The best way from a leg to the end of its zone.
  struct Rest {
    std::tuple<int, Value, Value> rank{};
    int next = -1;
  };

  int leg_of(Var flag) const { return (flag - first_) / 2; }
  Literal taken(int leg) const { return truth(first_ + 2 * leg); }
  bool closed(int leg) const { return bounds_.fails(taken(leg)); }

  bool take(int leg) {
    for (int event = routes_.legs[leg].tail; event < routes_.legs[leg].head; ++event) {
      for (int rival : routes_.over[event]) {
        if (rival != leg && !bounds_.raise(~taken(rival), {Reason::kRival, leg})) return false;
      }
    }
    return true;
  }

  bool close(int leg) {
    const auto is_closed = [&](int other) { return closed(other); };
    for (int behind : {0, 1}) {
      for (int other : (behind ? routes_.previous : routes_.next)[leg]) {
        const Table::Row ways = (behind ? routes_.next : routes_.previous)[other];
        if (std::all_of(ways.begin(), ways.end(), is_closed) &&
            !bounds_.raise(~taken(other), {Reason::kCutOff, behind}))
          return false;
      }
    }
    for (int event = routes_.legs[leg].tail; event < routes_.legs[leg].head; ++event) {
      int open = 0, last = leg;
      for (int other : routes_.over[event]) {
        if (!closed(other)) ++open, last = other;
      }
      if (open <= 1 && !bounds_.raise(taken(last), {Reason::kLastLeg, event})) return false;
    }
    return true;
  }

  const Routes& routes_;
  Bounds& bounds_;
  const Var first_, end_;
  std::vector<char> stale_;  // by zone: whether it is in the queue
  std::vector<int> queue_;
  std::vector<char> shunned_;  // by leg
  std::vector<Rest> rest_;     // by leg
  int head_ = 0;
};

}  // namespace linectl
