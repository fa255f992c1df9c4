// Which uses a window should have next.
#pragma once

#include <map>

#include "conflicts/conflicts.hpp"
#include "jam/window/solo.hpp"

namespace linectl::jam {

// The uses that count. They grow outwards from the neck, a stretch at a time: a stretch is a
// section with the loop before it.
class Scope {
 public:
  using Kept = std::vector<char>;  // by event of the solo runs: whether its use counts

  explicit Scope(Solo& solo) : solo_(solo), problem_(solo.problem) {
    kept.resize(solo.events.size());
    find_neck();
    for (int e = 0; e < count(kept); ++e) {
      if (neck >= 0 && solo.resource(e) == neck) keep_section(e);
    }
  }

  // The ways to take in the next stretch on one side for all jobs, where that has many conflicts.
  // The side with the most comes first.
  std::vector<Kept> wider(Conflicts& conflicts) const {
    std::vector<int> counts(problem_.capacity.size());
    for_each_conflict(conflicts, [&](const std::vector<int>& events, Value) {
      if (const int e = local(events[0]); e >= 0) ++counts[solo_.resource(e)];
    });
    std::map<int, std::vector<int>> stretches;  // their events, by their first resource
    for (int job = 0; job < count(solo_.jobs); ++job) {
      for (int way : {-1, 1}) {
        const std::vector<int> events = next_stretch(job, way);
        if (events.empty()) continue;
        std::vector<int>& all = stretches[solo_.resource(events[0])];
        all.insert(all.end(), events.begin(), events.end());
      }
    }
    std::multimap<int, Kept, std::greater<>> ranked;
    for (const auto& [first, events] : stretches) {
      std::vector<char> in(counts.size()), more = kept;
      int found = 0;
      for (int e : events)
        found += std::exchange(in[solo_.resource(e)], true) ? 0 : counts[solo_.resource(e)];
      for (int e = 0; e < count(kept); ++e)
        more[e] |= solo_.resource(e) >= 0 && in[solo_.resource(e)] && !is_end_stay(e);
      if (5 * found > count(solo_.jobs)) ranked.emplace(found, std::move(more));
    }
    std::vector<Kept> ways;
    for (auto& [found, more] : ranked) ways.push_back(std::move(more));
    return ways;
  }

  // Take in the uses that are in conflicts, with the way there. Those that cost nothing to end
  // come last, as they seldom matter.
  bool follow(Conflicts& conflicts) {
    const Kept before = kept;
    for (bool free_too : {false, true}) {
      for_each_conflict(conflicts, [&](const std::vector<int>& events, Value price) {
        if (!price && !free_too) return;
        for (int event : events) take_in(event, before);
      });
      if (kept != before) return true;
    }
    return false;
  }

  int neck = -1;      // a resource
  Value cleared = 0;  // when its queue would be
  Kept kept;

 private:
  bool is_single(int e) const {
    return solo_.resource(e) >= 0 && problem_.capacity[solo_.resource(e)] == 1;
  }
  bool is_inside(int e) const { return e < count(solo_.events) && solo_.events[e].whole >= 0; }

  // A job needs a track of its first or last loop for an instant, which seldom decides anything.
  bool is_end_stay(int e) const {
    return !is_single(e) && (!is_inside(e - 1) || !is_inside(e + 2));
  }

  int local(int event) const {
    const int job = std::find(solo_.jobs.begin(), solo_.jobs.end(), problem_.job_of[event]) -
                    solo_.jobs.begin();
    if (job == count(solo_.jobs)) return -1;
    const int e = solo_.first[job] + event - problem_.first[solo_.jobs[job]];
    return solo_.resource(e) >= 0 ? e : -1;
  }

  // The one-track resource whose section, first come first served, has the dearest queue.
  void find_neck() {
    std::map<int, std::vector<std::tuple<Time, int, int>>> passes;
    for (int e = 0; e < count(solo_.events); ++e) {
      if (!is_single(e)) continue;
      int first = e, end = e;
      while (is_single(first - 1)) --first;
      while (is_single(end)) ++end;
      const Time run = solo_.events[end].offset - solo_.events[first].offset;
      passes[solo_.resource(e)].emplace_back(solo_.events[end].soonest - run, first, end);
    }
    Value most = 0;
    for (auto& [resource, queue] : passes) {
      std::sort(queue.begin(), queue.end());
      Value free = -kNever, cost = 0;
      for (const auto& [start, first, end] : queue) {
        if (start >= free) cost = 0;
        free = std::max<Value>(free, start) + solo_.events[end].offset - solo_.events[first].offset;
        cost += solo_.events[end].onward.at(free) - solo_.cost_from(end);
        if (cost > most) most = cost, neck = resource, cleared = solo_.start + free;
      }
    }
  }

  // A use, and the one-track ones on both sides of it.
  void keep_section(int e) {
    kept[e] = true;
    for (int way : {-1, 1}) {
      for (int other = e + way; is_single(other); other += way) kept[other] = true;
    }
  }

  // The events of the stretch before (-1) or after (1) a job's uses that count.
  std::vector<int> next_stretch(int job, int way) const {
    int e = way < 0 ? solo_.first[job] : solo_.last(job);
    while (is_inside(e) && !kept[e]) e -= way;
    std::vector<int> events;
    if (!is_inside(e)) return events;
    for (bool single = false; is_inside(e += way) && (is_single(e) || !single);
         single = is_single(e)) {
      if (solo_.resource(e) >= 0 && !is_end_stay(e)) events.push_back(e);
    }
    return events;
  }

  void take_in(int event, const Kept& before) {
    const int whole = problem_.job_of[event];
    if (!std::count(solo_.jobs.begin(), solo_.jobs.end(), whole) && !solo_.add(whole)) return;
    kept.resize(solo_.events.size());
    const int e = local(event);
    if (e < 0 || (e < count(before) && before[e])) return;
    const int job =
        std::upper_bound(solo_.first.begin(), solo_.first.end(), e) - solo_.first.begin() - 1;
    int low = solo_.first[job], high = solo_.last(job);
    while (low < e && !kept[low]) ++low;
    while (high > e && !kept[high]) --high;
    for (int other = low; other <= high; ++other) kept[other] |= !is_end_stay(other);
    keep_section(e);
  }

  // Show the events at which the uses of each conflict start, and the least that it costs to end.
  template <class Visit>
  void for_each_conflict(Conflicts& conflicts, Visit visit) const {
    for (const auto* list : conflicts.lists()) {
      for (const Conflict& conflict : *list) {
        Value price = kInfinity / 1024;
        std::vector<int> events;
        conflicts.for_each_way_out(conflict, [&](Arc arc, int, int) {
          if (arc.head == kOrigin) return;
          price = std::min(price, problem_.price(arc, conflicts.times));
          if (conflict.choice >= 0) events.push_back(arc.head);
        });
        for (int use : conflict.crowd) events.push_back(problem_.uses[use].start);
        for (int use : {conflict.one, conflict.other}) {
          if (use >= 0) events.push_back(problem_.uses[use].start);
        }
        if (!events.empty()) visit(events, price);
      }
    }
  }

  Solo& solo_;
  const Problem& problem_;
};

}  // namespace linectl::jam
