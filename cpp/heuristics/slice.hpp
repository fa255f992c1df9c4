// A small problem cut out of a schedule, whose solutions fit back into it.
#pragma once

#include "conflicts/settle.hpp"

namespace linectl {

// What may change in a slice. Jobs that run between `from` and `until` may move, from `from` on;
// all others are obstacles. Uses of one-track resources keep their order unless they are free.
struct Freedom {
  Value from, until;
  std::vector<char> jobs;  // those whose uses are free, if they start by `until`; empty for all
  bool all_routes = true;  // whether the other jobs that move may change their routes too
  // With a partner, the orders and routes that are free are those on which it differs.
  const Schedule* partner = nullptr;

  bool frees(int job) const { return jobs.empty() || jobs[job]; }
};

// An event of the whole problem that is to be no later than a time.
struct Limit {
  int event = kOrigin;
  Value time = kInfinity;
};

class Slice {
 public:
  Slice(const Problem& whole, const Schedule& schedule, const Freedom& freedom)
      : whole_(whole), schedule_(schedule), local_(whole.variables(), -1) {
    const std::vector<Value>& times = schedule.times;
    const Value from = freedom.from;
    problem.first = {0, 1};
    add_event(kOrigin, 0, 0);
    // Nothing that moves passes the horizon, so only what starts before it can be in the way.
    Value horizon = freedom.until, longest = 0;
    std::vector<char> moves(whole.jobs(), false);
    for (int job = 1; job < whole.jobs(); ++job) {
      moves[job] = times[whole.opening[job]] <= freedom.until && times[whole.last(job)] >= from &&
                   !whole.is_cancelled(job, times);
      if (!moves[job]) continue;
      horizon = std::max(horizon, times[whole.last(job)]);
      longest = std::max(longest, times[whole.last(job)] - times[whole.opening[job]]);
    }
    horizon += longest;
    std::vector<int> jobs;
    for (int job = 1; job < whole.jobs(); ++job) {
      if (times[whole.opening[job]] > horizon + whole.margin && !whole.takes_over[job]) continue;
      if (times[whole.last(job)] + whole.margin < from && !whole.hands_on[job]) continue;
      for (int e = first_needed(job, from); e <= whole.last(job); ++e) {
        if (moves[job] && times[e] >= from) {
          add_event(e, std::max({whole.earliest[e], whole.entry[job], from}),
                    std::min(whole.latest[e], horizon));
        } else {
          add_event(e, times[e], times[e]);
        }
      }
      problem.first.push_back(problem.events());
      jobs.push_back(job);
      if (moves[job]) movers.push_back(problem.jobs() - 1);
    }
    for (int job : jobs) {
      if (!moves[job]) continue;
      add_legs(job, freedom);
      for (int k = whole.first_term[job]; k < whole.first_term[job + 1]; ++k) {
        Term term = whole.terms[k];
        if (times[term.event] < from || local_[term.event] < 0 || !localise(term.given)) continue;
        term.event = local_[term.event];
        problem.terms.push_back(term);
      }
    }
    problem.capacity = whole.capacity;
    problem.curves = whole.curves;
    problem.track_lists = whole.track_lists;
    problem.shift = whole.shift;
    for (const std::vector<int>& spared : whole.spared) {
      problem.spared.emplace_back();
      for (int job : spared) {
        const auto at = std::lower_bound(jobs.begin(), jobs.end(), job);
        if (at != jobs.end() && *at == job)
          problem.spared.back().push_back(1 + (at - jobs.begin()));
      }
    }
    for (int job : jobs) add_uses(job);
    add_rules();
    problem.index();
    keep_orders(freedom);
    std::stable_sort(movers.begin(), movers.end(), [&](int a, int b) {
      return current[problem.last(a)] < current[problem.last(b)];
    });
    narrow_windows();
    for (int job = 1; job < problem.jobs(); ++job)
      problem.entry[job] = problem.earliest[problem.first[job]];
  }

  // The whole schedule with a solution of the slice.
  Schedule merged(const std::vector<Value>& found, const Poll& poll) const {
    std::vector<Value> times = schedule_.times;
    for (int e = 0; e < count(events_); ++e) times[events_[e]] = found[e];
    std::vector<int> tracks = schedule_.tracks;
    const std::vector<int> own = listed_tracks(problem, found, poll);
    for (int u = 0; u < count(uses_); ++u) tracks[uses_[u]] = own[u];
    return settle(whole_, std::move(times), std::move(tracks));
  }

  void impose(Limit limit) {
    if (const int own = local_[limit.event]; own >= 0)
      problem.latest[own] = std::min(problem.latest[own], limit.time);
  }

  Value cost(const std::vector<Value>& times) const { return problem.cost(movers, times); }
  std::int64_t work() const { return 3 * problem.events() + whole_.events() / 8; }  // of cutting it

  Problem problem;
  std::vector<Value> current;  // the schedule's own times, which solve the slice
  std::vector<int> movers;
  std::vector<Arc> reversals;  // each lets a use that now waits go first

 private:
  // A job's events before this one can be in nobody's way.
  int first_needed(int job, Value from) const {
    int recent = whole_.opening[job];
    while (recent < whole_.last(job) && schedule_.times[recent + 1] + whole_.margin < from)
      ++recent;
    for (int u = whole_.first_use[job]; u < whole_.first_use[job + 1]; ++u) {
      const Use& use = whole_.uses[u];
      if (use.start >= recent) break;
      if (use.end > recent || whole_.job_of[use.end] != job) return use.start;
    }
    return recent;
  }

  void add_event(int event, Value earliest, Value latest) {
    local_[event] = problem.events();
    events_.push_back(event);
    current.push_back(schedule_.times[event]);
    problem.earliest.push_back(earliest);
    problem.latest.push_back(latest);
    problem.gap.push_back(whole_.gap[event]);
  }

  bool fixed(int event) const { return problem.earliest[event] == problem.latest[event]; }

  // Keep the routes through the taken legs and the free ones in the period. A leg that is left
  // with no rival becomes part of the job.
  void add_legs(int job, const Freedom& freedom) {
    const bool free = freedom.all_routes || freedom.frees(job);
    const Routes& routes = whole_.routes;
    const int begin = whole_.first_leg[job], end = whole_.first_leg[job + 1];
    std::vector<char> kept(end - begin);
    const auto is_kept = [&](int leg) { return kept[leg - begin]; };
    const auto any_kept = [&](Table::Row legs) {
      return legs.empty() || std::any_of(legs.begin(), legs.end(), is_kept);
    };
    for (int leg = begin; leg < end; ++leg) {
      const Value time = schedule_.times[routes.legs[leg].tail];
      const bool open = free && freedom.from <= time && time <= freedom.until &&
                        (!freedom.partner || freedom.partner->times[whole_.flag(leg)]);
      kept[leg - begin] =
          schedule_.times[whole_.flag(leg)] || (open && any_kept(routes.previous[leg]));
    }
    for (int leg = end - 1; leg >= begin; --leg) kept[leg - begin] &= any_kept(routes.next[leg]);
    for (int leg = begin; leg < end; ++leg) {
      if (!is_kept(leg)) continue;
      const Table::Row rivals = routes.over[routes.legs[leg].tail];
      std::count_if(rivals.begin(), rivals.end(), is_kept) > 1 ? add_leg(leg) : absorb_leg(leg);
    }
  }

  void add_leg(int index) {
    const Leg& leg = whole_.routes.legs[index];
    Routes& routes = problem.routes;
    for (int before : whole_.routes.previous[index]) {
      if (const int flag = local_[whole_.flag(before)]; flag >= 0)
        routes.links.emplace_back(flag - problem.events(), count(routes.legs));
    }
    local_[whole_.flag(index)] = problem.variables();
    events_.push_back(whole_.flag(index));
    current.push_back(schedule_.times[events_.back()]);
    routes.legs.push_back({local_[leg.tail], local_[leg.head], count(routes.steps), leg.toll});
    for (int e = leg.tail; e < leg.head; ++e) routes.steps.push_back(whole_.routes.step(index, e));
  }

  void absorb_leg(int leg) {
    for (int e = whole_.routes.legs[leg].tail; e < whole_.routes.legs[leg].head; ++e) {
      if (local_[e] < 0) continue;
      const Step& step = whole_.routes.step(leg, e);
      problem.gap[local_[e]] = step.gap;
      problem.earliest[local_[e]] = std::max(problem.earliest[local_[e]], step.earliest);
      problem.latest[local_[e]] = std::min(problem.latest[local_[e]], step.latest);
    }
  }

  // Change a flag of the whole problem to the slice's. False if its leg cannot be taken.
  bool localise(int& flag) const {
    if (flag < 0) return true;
    const bool taken = schedule_.times[flag];
    return (flag = local_[flag]) >= 0 || taken;
  }

  void add_uses(int job) {
    for (int index = whole_.first_use[job]; index < whole_.first_use[job + 1]; ++index) {
      Use use = whole_.uses[index];
      use.start = local_[use.start];
      use.end = local_[use.end];
      if (use.start < 0 || use.end < 0 || !localise(use.given)) continue;
      if (whole_.listed[use.resource] && (fixed(use.start) || fixed(use.end))) {
        use.tracks = count(problem.track_lists);  // it may overlap uses outside the slice
        problem.track_lists.push_back({schedule_.tracks[index]});
      }
      problem.uses.push_back(use);
      uses_.push_back(index);
    }
  }

  void keep_orders(const Freedom& freedom) {
    const auto is_free = [&](const Stay& stay) {
      const int start = problem.uses[stay.use].start;
      return problem.uses[stay.use].given >= 0 ||
             (current[start] <= freedom.until && freedom.frees(whole_.job_of[events_[start]]));
    };
    Table by_resource;
    by_resource.fill(count(problem.capacity), [&](auto add) {
      for (int u = 0; u < count(problem.uses); ++u) {
        const Use& use = problem.uses[u];
        if (problem.capacity[use.resource] == 1 && use.made(current)) add(use.resource, u);
      }
    });
    std::vector<Stay> stays;
    for (int r = 0; r < count(problem.capacity); ++r) {
      stays.clear();
      for (int use : by_resource[r]) stays.push_back(stay_of(problem, use, current));
      std::sort(stays.begin(), stays.end());
      if (freedom.partner) {
        keep_agreed_orders(stays, *freedom.partner);
        continue;
      }
      for (int i = 1; i < count(stays); ++i) {
        const Stay &first = stays[i - 1], &second = stays[i];
        if (first.end != second.start || !(is_free(first) || is_free(second))) continue;
        const Arc reversal = problem.before(second.use, first.use);
        if (!fixed(reversal.head) && problem.blocks(first.use, second.use))
          reversals.push_back(reversal);
      }
      stays.erase(std::remove_if(stays.begin(), stays.end(), is_free), stays.end());
      for_each_order(problem, stays, [&](int one, int other) {
        const Arc arc = problem.before(one, other);
        if (!fixed(arc.tail) || !fixed(arc.head)) problem.arcs.push_back(arc);
      });
    }
  }

  // Of the stays on one track, but for the orders that others imply. Those far apart may stay free.
  void keep_agreed_orders(const std::vector<Stay>& stays, const Schedule& partner) {
    const auto theirs = [&](int event) { return partner.times[events_[event]]; };
    for (auto stay = stays.begin(); stay != stays.end(); ++stay) {
      if (problem.uses[stay->use].given >= 0) continue;
      Value next = kInfinity;  // the partner's first start of those that are kept after this one
      for (auto later = stay + 1; later != stays.end() && later - stay < 20; ++later) {
        const Arc arc = problem.before(stay->use, later->use);
        const Value start = theirs(arc.head);
        if (start >= next || start < theirs(arc.tail) + arc.gap ||
            problem.uses[later->use].given >= 0 || !problem.blocks(stay->use, later->use))
          continue;
        next = start;
        if (!fixed(arc.tail) || !fixed(arc.head)) problem.arcs.push_back(arc);
      }
    }
  }

  // One pass each way along the schedule's order does what would take the engine many.
  void narrow_windows() {
    std::vector<Arc> arcs = problem.arcs;
    for (int e = 1; e + 1 < problem.events(); ++e) {
      if (problem.job_of[e] == problem.job_of[e + 1]) arcs.push_back({e, e + 1, problem.gap[e]});
    }
    std::sort(arcs.begin(), arcs.end(), [&](Arc a, Arc b) {
      return std::pair(current[a.tail], a.tail) < std::pair(current[b.tail], b.tail);
    });
    std::vector<Value>&earliest = problem.earliest, &latest = problem.latest;
    for (const Arc& arc : arcs)
      earliest[arc.head] = std::max(earliest[arc.head], earliest[arc.tail] + arc.gap);
    for (auto arc = arcs.rbegin(); arc != arcs.rend(); ++arc)
      latest[arc->tail] = std::min(latest[arc->tail], latest[arc->head] - arc->gap);
    const auto idle = [&](const Arc& arc) {
      return latest[arc.tail] + arc.gap <= earliest[arc.head];
    };
    problem.arcs.erase(std::remove_if(problem.arcs.begin(), problem.arcs.end(), idle),
                       problem.arcs.end());
  }

  // An event outside the slice stands still, so an arc to it is an arc to the origin.
  Arc localised(Arc arc) const {
    if (local_[arc.tail] < 0) arc = {kOrigin, arc.head, arc.gap + schedule_.times[arc.tail]};
    if (local_[arc.head] < 0) arc = {arc.tail, kOrigin, arc.gap - schedule_.times[arc.head]};
    return {local_[arc.tail], local_[arc.head], arc.gap};
  }

  void add_rules() {
    const auto inside = [&](Arc arc) { return local_[arc.tail] > 0 || local_[arc.head] > 0; };
    for (const Arc& arc : whole_.arcs) {
      if (inside(arc)) problem.arcs.push_back(localised(arc));
    }
    for (const auto& choice : whole_.choices) {
      if (std::none_of(choice.begin(), choice.end(), inside)) continue;
      std::vector<Arc> open;
      bool made = false;
      for (const Arc& arc : choice) {
        const Arc own = localised(arc);
        const bool still = !problem.is_routing(own) && fixed(own.tail) && fixed(own.head);
        still ? void(made |= own.slack(current) >= 0) : open.push_back(own);
      }
      if (made) continue;
      if (count(open) == 1 && !problem.is_routing(open[0])) {
        problem.arcs.push_back(open[0]);
      } else {
        problem.choices.push_back(std::move(open));
      }
    }
  }

  const Problem& whole_;
  const Schedule& schedule_;
  std::vector<int> local_;          // by event or flag of the whole problem, or -1
  std::vector<int> events_, uses_;  // of the whole problem, by those of the slice
};

}  // namespace linectl
