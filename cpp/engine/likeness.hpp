// Like jobs need not overtake each other.
#pragma once

#include <map>
#include <unordered_map>

#include "problem.hpp"

namespace linectl {

// Let two jobs end with the same steps, and let one lead at some event. Give it the earlier of
// their two times at each later event, and the other the later. Every track is then held just as
// before. If that can break no rule and raise no cost, some optimal schedule keeps the leader
// ahead.
//
// An exchange only changes events nearer the jobs' ends. So all of them can be made, from the
// farthest event on, and one schedule keeps every such order at once.
class Likeness {
 public:
  explicit Likeness(const Problem& problem)
      : problem_(problem), soonest_(problem.earliest), tied_(problem.events(), false) {
    const auto tie = [&](const Arc& arc) {
      if (!problem.is_routing(arc)) tied_[arc.tail] = tied_[arc.head] = true;
    };
    for (const Arc& arc : problem.arcs) tie(arc);
    std::vector<int> last_event;
    for (const auto& choice : problem.choices) {
      last_event.push_back(own_last_event(choice));
      if (last_event.back() == kOrigin) std::for_each(choice.begin(), choice.end(), tie);
      if (last_event.back() != kOrigin) wait_if_forced(choice);
    }
    choices_until_.fill(problem.events(), [&](auto add) {
      for (int c = 0; c < count(last_event); ++c) add(last_event[c], c);
    });
    for (int e = 1; e < problem.events(); ++e) {
      if (problem.job_of[e - 1] == problem.job_of[e])
        soonest_[e] = std::max(soonest_[e], soonest_[e - 1] + problem.gap[e - 1]);
    }
  }

  // At how many of their last events the exchange is safe, if `leader` is ahead just before them.
  int reach(int leader, int other) {
    const auto [known, added] = reaches_.try_emplace(std::int64_t{leader} << 32 | other, 0);
    int& events = known->second;
    const auto routed = [&](int job) {
      return problem_.first_leg[job] < problem_.first_leg[job + 1];
    };
    if (!added || routed(leader) || routed(other)) return events;
    while (events < std::min(length(leader), length(other)) &&
           can_exchange(problem_.last(leader) - events, problem_.last(other) - events))
      ++events;
    return events;
  }

  // Show pairs of jobs of which the first may lead from start to end.
  template <class Visit>
  void for_each_queue(Visit visit) {
    std::map<std::tuple<int, int, Value>, std::vector<int>> kinds;
    for (int job : problem_.jobs_by_entry()) {
      if (problem_.first_use[job] == problem_.first_use[job + 1]) continue;
      const int start = problem_.uses[problem_.first_use[job]].resource;
      std::vector<int>& ahead = kinds[{length(job), start, problem_.offset[problem_.last(job)]}];
      for (int back = 1; back <= std::min(count(ahead), 3); ++back) {
        if (reach(ahead.end()[-back], job) < length(job)) continue;
        visit(ahead.end()[-back], job);
        break;
      }
      ahead.push_back(job);
    }
  }

 private:
  int length(int job) const { return problem_.first[job + 1] - problem_.first[job]; }

  // The last event that a choice names if all are of one job, and else the origin.
  int own_last_event(const std::vector<Arc>& choice) const {
    int least = problem_.variables(), most = kOrigin;
    for (const Arc& arc : choice) {
      for (int event : {arc.tail, arc.head}) {
        if (event != kOrigin) least = std::min(least, event), most = std::max(most, event);
      }
    }
    const bool own = most != kOrigin && most < problem_.events() &&
                     problem_.job_of[least] == problem_.job_of[most];
    return own ? most : kOrigin;
  }

  // A job that cannot clear a closure in time has to wait for its end.
  void wait_if_forced(const std::vector<Arc>& choice) {
    const auto open = [&](const Arc& arc) {
      return arc.head != kOrigin || arc.slack(problem_.earliest) >= 0;
    };
    if (std::count_if(choice.begin(), choice.end(), open) != 1) return;
    const Arc arc = *std::find_if(choice.begin(), choice.end(), open);
    if (arc.tail == kOrigin) soonest_[arc.head] = std::max(soonest_[arc.head], arc.gap);
  }

  // `a` is the leader's event, and `b` the other's.
  bool can_exchange(int a, int b) const {
    const bool starts = a == problem_.first[problem_.job_of[a]];
    return !tied_[a] && !tied_[b] && starts == (b == problem_.first[problem_.job_of[b]]) &&
           (starts || problem_.gap[a - 1] == problem_.gap[b - 1]) &&
           problem_.earliest[a] <= soonest_[b] && problem_.latest[a] <= problem_.latest[b] &&
           same_uses(a, b) && shares_choices(a, b) && shares_choices(b, a) && is_more_urgent(a, b);
  }

  // With track lists, it matters which stay has which ends.
  bool same_uses(int a, int b) const {
    const Table::Row mine = problem_.uses_at[a], theirs = problem_.uses_at[b];
    return std::equal(mine.begin(), mine.end(), theirs.begin(), theirs.end(), [&](int u, int v) {
      const Use &one = problem_.uses[u], &other = problem_.uses[v];
      const auto plain = [&](const Use& use) {
        return problem_.job_of[use.start] == problem_.job_of[use.end] && use.end - use.start <= 1;
      };
      return one.resource == other.resource && one.start - a == other.start - b &&
             one.end - a == other.end - b && one.release == other.release &&
             one.lead == other.lead && plain(one) && plain(other) &&
             !problem_.listed[one.resource] && !problem_.shared[one.resource];
    });
  }

  // Whether the job of `b` keeps the choices that end at `a`, over events whose times stay
  // together.
  bool shares_choices(int a, int b) const {
    const auto moved = [&](int event) { return event == kOrigin ? event : event + b - a; };
    const auto same = [&](const Arc& one, const Arc& other) {
      return moved(one.tail) == other.tail && moved(one.head) == other.head && one.gap == other.gap;
    };
    for (int c : choices_until_[a]) {
      const std::vector<Arc>& choice = problem_.choices[c];
      int from = a;
      for (const Arc& arc : choice) {
        for (int event : {arc.tail, arc.head})
          from = event == kOrigin ? from : std::min(from, event);
      }
      if (!in_single_file(a, b, a - from)) return false;
      const auto past = [&](const Arc& arc) {
        return arc.tail == kOrigin && soonest_[moved(arc.head)] >= arc.gap;
      };
      const auto equal = [&](int d) {
        const std::vector<Arc>& other = problem_.choices[d];
        return std::all_of(other.begin(), other.end(), [&](const Arc& way) {
          return std::any_of(choice.begin(), choice.end(),
                             [&](const Arc& arc) { return same(arc, way); });
        });
      };
      if (std::none_of(choice.begin(), choice.end(), past) &&
          std::none_of(choices_until_[b].begin(), choices_until_[b].end(), equal))
        return false;
    }
    return true;
  }

  // Whether two jobs share one track over the steps up to these events, and cannot swap on it.
  bool in_single_file(int a, int b, int steps) const {
    if (b - steps < problem_.first[problem_.job_of[b]]) return false;
    for (bool may_touch = true; steps--; --a, --b) {
      const Table::Row uses = problem_.uses_at[a];
      const int* use = std::find_if(uses.begin(), uses.end(), [&](int u) {
        return problem_.uses[u].start == a - 1 && problem_.capacity[problem_.uses[u].resource] == 1;
      });
      if (use == uses.end() || !same_uses(a, b)) return false;
      const bool touches = problem_.uses[*use].release <= 0;
      if (touches && !may_touch) return false;
      may_touch = !touches;
    }
    return true;
  }

  // Whether a delay costs at least as much at `a` as at `b`, from the soonest that `b` can be.
  bool is_more_urgent(int a, int b) const {
    std::vector<Value> ticks{soonest_[b] >> problem_.shift};  // between them, both are linear
    for (int event : {a, b}) {
      for (int k = problem_.next_term[event]; k < problem_.next_term[event + 1]; ++k) {
        for (const Curve::Piece& piece : problem_.curves[problem_.terms[k].curve].pieces) {
          const Value bend = problem_.terms[k].due + piece.after;
          if (bend >= ticks[0]) ticks.insert(ticks.end(), {bend, bend + 1});
        }
      }
    }
    std::sort(ticks.begin(), ticks.end());
    ticks.push_back(ticks.back() + 1);
    Value before = -kInfinity;
    for (Value tick : ticks) {
      Value excess = 0;
      for (int event : {a, b}) {
        for (int k = problem_.next_term[event]; k < problem_.next_term[event + 1]; ++k) {
          const Curve& curve = problem_.curves[problem_.terms[k].curve];
          const Value cost = curve.at(tick - problem_.terms[k].due);
          if (cost >= curve.cap) return false;
          excess += event == a ? cost : -cost;
        }
      }
      if (excess < std::exchange(before, excess)) return false;
    }
    return true;
  }

  const Problem& problem_;
  std::vector<Value> soonest_;  // by event: its earliest time, with the closures that it must await
  std::vector<char> tied_;      // by event: whether an arc, or a choice among jobs, names it
  Table choices_until_;         // by event: the choices within its job that end there
  std::unordered_map<std::int64_t, int> reaches_;
};

}  // namespace linectl
