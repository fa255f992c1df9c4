// From valid times to a schedule in which nothing waits without a cause.
#pragma once

#include <stdexcept>

#include "conflicts/colouring.hpp"

namespace linectl {

inline std::vector<std::vector<Stay>> stays_by_resource(const Problem& problem,
                                                        const std::vector<Value>& times) {
  std::vector<std::vector<Stay>> stays(problem.capacity.size());
  for (int use = 0; use < count(problem.uses); ++use) {
    if (problem.uses[use].made(times))
      stays[problem.uses[use].resource].push_back(stay_of(problem, use, times));
  }
  for (auto& list : stays) std::sort(list.begin(), list.end());
  return stays;
}

// Tracks for conflict-free times, on the resources with track lists. settle() does the others.
inline std::vector<int> listed_tracks(const Problem& problem, const std::vector<Value>& times,
                                      const Poll& poll) {
  std::vector<int> tracks(problem.uses.size(), 0);
  if (problem.track_lists.empty()) return tracks;
  const auto stays = stays_by_resource(problem, times);
  for (int r = 0; r < count(stays); ++r) {
    if (!problem.listed[r]) continue;
    for_each_cluster(stays[r], [&](auto begin, auto end) {
      const std::vector<Stay> cluster(begin, end);
      ListColouring colouring(problem, cluster, poll);
      if (colouring.solve() < count(cluster)) throw std::logic_error("a track conflict is left");
      for (int i = 0; i < count(cluster); ++i) tracks[cluster[i].use] = colouring.tracks[i];
    });
  }
  return tracks;
}

namespace settling {

// Give each stay the track that has been free longest, and append the order on each track.
// With lists, a stay leaves its track only for one that no later stay needs before it ends.
inline void seat(const Problem& problem, int resource, const std::vector<Stay>& stays,
                 std::vector<int>& tracks, std::vector<Arc>& arcs) {
  if (problem.capacity[resource] == 1) {
    return for_each_order(problem, stays,
                          [&](int a, int b) { arcs.push_back(problem.before(a, b)); });
  }
  std::vector<const Stay*> last(problem.capacity[resource], nullptr);
  const auto free_at = [&](int track) { return last[track] ? last[track]->end : -kInfinity; };
  for (auto stay = stays.begin(); stay != stays.end(); ++stay) {
    int& track = tracks[stay->use];
    const auto consider = [&](int other) {
      if (free_at(other) >= free_at(track)) return;
      for (auto later = stay + 1;
           problem.listed[resource] && later != stays.end() && later->start < stay->end; ++later) {
        if (tracks[later->use] == other) return;
      }
      track = other;
    };
    if (const int list = problem.uses[stay->use].tracks; list >= 0) {
      for (int other : problem.track_lists[list]) consider(other);
    } else {
      if (!problem.listed[resource]) track = 0;
      for (int other = 0; other < count(last); ++other) consider(other);
    }
    if (last[track]) arcs.push_back(problem.before(last[track]->use, stay->use));
    last[track] = &*stay;
  }
}

// Give each stay the first track that is free.
inline void prefer_first_tracks(const std::vector<Stay>& stays, std::vector<int>& tracks) {
  std::vector<Value> free_at;
  for (const Stay& stay : stays) {
    int track = 0;
    while (track < count(free_at) && free_at[track] > stay.start) ++track;
    if (track == count(free_at)) free_at.emplace_back();
    free_at[tracks[stay.use] = track] = stay.end;
  }
}

// The least times under arcs that some schedule keeps.
inline std::vector<Value> earliest_times(const Problem& problem, const std::vector<Arc>& arcs) {
  std::vector<int> first_out(problem.events(), -1), next_out(arcs.size());
  std::vector<int> unmet(problem.events(), 0), ready;
  const auto chained = [&](int e) { return e < problem.last(problem.job_of[e]); };
  for (int a = 0; a < count(arcs); ++a) {
    if (arcs[a].head == kOrigin) continue;
    next_out[a] = std::exchange(first_out[arcs[a].tail], a);
    ++unmet[arcs[a].head];
  }
  for (int e = 0; e < problem.events(); ++e) {
    if (chained(e)) ++unmet[e + 1];
    if (!unmet[e]) ready.push_back(e);
  }
  std::vector<Value> times = problem.earliest;
  // Topological order. Events on cycles, which cannot have positive length, are corrected later.
  for (int unseen = 0; unseen < problem.events();) {
    if (ready.empty()) {
      if (unmet[unseen] > 0) ready.push_back(unseen);
      unmet[unseen++] = 0;
      if (ready.empty()) continue;
    }
    while (!ready.empty()) {
      const int event = ready.back();
      ready.pop_back();
      const auto push = [&](int head, Value gap) {
        const bool later = times[event] + gap > times[head];
        if (later) times[head] = times[event] + gap;
        if (unmet[head] > 0 ? --unmet[head] == 0 : later) ready.push_back(head);
      };
      for (int a = first_out[event]; a >= 0; a = next_out[a]) push(arcs[a].head, arcs[a].gap);
      if (chained(event)) push(event + 1, problem.gap[event]);
    }
  }
  return times;
}

}  // namespace settling

// Keep the routes and orders, and move every event as early as they allow. `tracks` must be valid
// on the resources with track lists.
inline Schedule settle(const Problem& problem, std::vector<Value> times, std::vector<int> tracks) {
  while (true) {
    std::vector<Arc> arcs = problem.arcs;
    arcs.reserve(arcs.size() + problem.choices.size() + problem.uses.size());
    for (int leg = 0; leg < count(problem.routes.legs); ++leg) {
      if (times[problem.flag(leg)])
        problem.for_each_arc_of(leg, [&](Arc arc) { arcs.push_back(arc); });
    }
    for (const auto& choice : problem.choices) {
      const auto routed = [&](Arc arc) { return problem.is_routing(arc) && arc.slack(times) >= 0; };
      if (std::any_of(choice.begin(), choice.end(), routed)) continue;
      arcs.push_back(*std::max_element(choice.begin(), choice.end(), [&](Arc a, Arc b) {
        // Of equals, the one that holds back the sooner event: a longer run may have lost its
        // cause.
        return std::pair(a.slack(times), b.head) < std::pair(b.slack(times), a.head);
      }));
    }
    const auto stays = stays_by_resource(problem, times);
    for (int r = 0; r < count(stays); ++r) settling::seat(problem, r, stays[r], tracks, arcs);
    std::vector<Value> earlier = settling::earliest_times(problem, arcs);
    earlier.insert(earlier.end(), times.begin() + problem.events(), times.end());
    times.swap(earlier);
    if (times != earlier) continue;
    for (int r = 0; r < count(stays); ++r) {
      if (!problem.listed[r] && problem.capacity[r] > 1)
        settling::prefer_first_tracks(stays[r], tracks);
    }
    const Value cost = problem.cost(problem.jobs_by_entry(), times);
    return {std::move(times), std::move(tracks), cost};
  }
}

inline Schedule settle(const Problem& problem, const std::vector<Value>& times, const Poll& poll) {
  return settle(problem, times, listed_tracks(problem, times, poll));
}

}  // namespace linectl
