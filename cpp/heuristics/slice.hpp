// A small problem cut out of a schedule, whose solutions fit back into it.
#pragma once

#include "engine/colouring.hpp"

namespace linectl {

// Jobs that run between `from` and `until` may move, from `from` on; all others are obstacles.
// On one-track resources, uses keep their order unless `is_free(use)`.
class Slice {
 public:
  template <class IsFree>
  Slice(const Problem& whole, const Schedule& schedule, Value from, Value until, IsFree is_free)
      : whole_(whole), schedule_(schedule), local_(whole.events(), -1) {
    const std::vector<Value>& times = schedule.times;
    problem.first = {0, 1};
    add_event(kOrigin, 0, 0);
    // Nothing that moves passes the horizon, so only what starts before it can be in the way.
    Value horizon = until, release = 0, longest = 0;
    for (const Use& use : whole.uses) release = std::max(release, use.release);
    std::vector<char> moves(whole.jobs(), false);
    for (int job = 1; job < whole.jobs(); ++job) {
      moves[job] = times[whole.first[job]] <= until && times[whole.last(job)] >= from;
      if (!moves[job]) continue;
      horizon = std::max(horizon, times[whole.last(job)]);
      longest = std::max(longest, times[whole.last(job)] - times[whole.first[job]]);
    }
    horizon += longest;
    for (int job = 1; job < whole.jobs(); ++job) {
      int begin = whole.first[job], end = whole.last(job);
      if (times[begin] > horizon + release && !whole.takes_over[job]) continue;
      if (times[end] + release < from && !whole.hands_on[job]) continue;
      while (begin < end && times[begin + 1] + release < from && !starts_long_use(begin)) ++begin;
      for (int e = begin; e <= end; ++e) {
        if (moves[job] && times[e] >= from) {
          add_event(e, std::max(whole.earliest[e], from), std::min(whole.latest[e], horizon));
        } else {
          add_event(e, times[e], times[e]);
        }
      }
      problem.first.push_back(problem.events());
      if (moves[job]) movers.push_back(problem.jobs() - 1);
      for (int k = whole.first_term[job]; moves[job] && k < whole.first_term[job + 1]; ++k) {
        const Term& term = whole.terms[k];
        if (times[term.event] >= from)
          problem.terms.push_back({local_[term.event], term.curve, term.due});
      }
    }
    problem.capacity = whole.capacity;
    problem.curves = whole.curves;
    problem.track_lists = whole.track_lists;
    problem.shift = whole.shift;
    add_uses(is_free);
    add_rules();
    problem.index();
    std::stable_sort(movers.begin(), movers.end(), [&](int a, int b) {
      return current[problem.last(a)] < current[problem.last(b)];
    });
    narrow_windows();
  }

  // The schedule's times with those of a solution of the slice, and likewise its tracks.
  std::vector<Value> merge_times(const std::vector<Value>& found) const {
    std::vector<Value> times = schedule_.times;
    for (int e = 0; e < count(events_); ++e) times[events_[e]] = found[e];
    return times;
  }

  std::vector<int> merge_tracks(const std::vector<int>& found) const {
    std::vector<int> tracks = schedule_.tracks;
    for (int u = 0; u < count(uses_); ++u) tracks[uses_[u]] = found[u];
    return tracks;
  }

  Problem problem;
  std::vector<Value> current;  // the schedule's own times, which solve the slice
  std::vector<int> movers;
  std::vector<Arc> reversals;  // each lets a use that now waits go first

 private:
  bool starts_long_use(int event) const {
    const int use = whole_.use_from[event];
    return use >= 0 && whole_.uses[use].end != event + 1;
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

  template <class IsFree>
  void add_uses(IsFree is_free) {
    std::vector<std::vector<Stay>> kept(whole_.capacity.size());
    const auto add = [&](int index) {
      if (index < 0 || local_[whole_.uses[index].end] < 0) return;
      Use use = whole_.uses[index];
      use.start = local_[use.start];
      use.end = local_[use.end];
      if (whole_.listed[use.resource] && (fixed(use.start) || fixed(use.end))) {
        use.tracks = count(problem.track_lists);  // it may overlap uses outside the slice
        problem.track_lists.push_back({schedule_.tracks[index]});
      }
      problem.uses.push_back(use);
      uses_.push_back(index);
      if (whole_.capacity[use.resource] > 1) return;
      kept[use.resource].push_back(stay_of(problem, count(uses_) - 1, current));
    };
    for (int event : events_) {
      add(whole_.use_from[event]);
      for (int use = whole_.spaced[event]; use >= 0; use = whole_.next_spaced[use]) add(use);
    }
    for (std::vector<Stay>& stays : kept) {
      std::sort(stays.begin(), stays.end());
      int last_kept = -1;
      for (int i = 0; i < count(stays); ++i) {
        const int use = stays[i].use;
        if (i && stays[i - 1].end == stays[i].start &&
            (is_free(uses_[use]) || last_kept != stays[i - 1].use)) {
          const Arc reversal = problem.before(use, stays[i - 1].use);
          if (!fixed(reversal.head)) reversals.push_back(reversal);
        }
        if (is_free(uses_[use])) continue;
        if (last_kept >= 0) {
          const Arc arc = problem.before(last_kept, use);
          if (!fixed(arc.tail) || !fixed(arc.head)) problem.arcs.push_back(arc);
        }
        last_kept = use;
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
      problem.choices.emplace_back();
      for (const Arc& arc : choice) problem.choices.back().push_back(localised(arc));
    }
  }

  const Problem& whole_;
  const Schedule& schedule_;
  std::vector<int> local_;          // by event of the whole problem, or -1
  std::vector<int> events_, uses_;  // of the whole problem, by those of the slice
};

}  // namespace linectl
