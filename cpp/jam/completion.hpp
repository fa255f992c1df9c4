// A schedule from times that are only right within a window.
#pragma once

#include "conflicts/settle.hpp"
#include "heuristics/rolling.hpp"
#include "jam/window/traffic.hpp"

namespace linectl::jam {

// The jam's jobs make the steps of the log, and run as if alone outside the window. `times` has
// those of the other jobs.
inline std::vector<Value> with_steps(std::vector<Value> times, const Solo& solo, const Log& log) {
  std::vector<Time> made(solo.events.size(), -kNever);
  for (const auto& [step, time] : log) made[step] = time;
  for (int job = 0; job < count(solo.jobs); ++job) {
    const int first = solo.first[job], last = solo.last(job);
    Time time = -kNever;
    for (int e = first; e <= last; time += solo.events[e++].gap) {
      time = std::max({time, made[e], solo.events[e].soonest});
      times[solo.events[e].whole] = solo.start + time;
    }
    const Solo::Event& entry = solo.events[first];  // it need not stand in its first station
    if (made[first] == -kNever && entry.own.is_zero() && entry.latest == kNever && first < last)
      times[entry.whole] = times[entry.whole + 1] - entry.gap;
  }
  return times;
}

// The window's sections keep the orders of the log, and a rolling horizon plans the rest. Its
// outlook is in runs of a job.
inline std::optional<Schedule> complete(const Window& window, Log log, double outlook,
                                        std::int64_t& work, const Poll& poll) {
  const Problem& problem = window.solo.problem;
  Problem ordered = problem;
  std::stable_sort(log.begin(), log.end(), [](auto a, auto b) { return a.second < b.second; });
  std::vector<int> last(window.resources.size(), -1);  // uses
  for (const auto& [step, time] : log) {
    const int resource = window.steps[step].resource, use = window.solo.events[step].use;
    if (!window.is_single(resource)) continue;
    if (last[resource] >= 0) ordered.arcs.push_back(problem.before(last[resource], use));
    last[resource] = use;
  }
  RollingHorizon horizon(ordered, problem.mean_duration() * outlook + 1, 50, poll);
  const auto times = horizon.run(3'000'000);
  work += horizon.work();
  return times ? std::optional(settle(problem, *times, poll)) : std::nullopt;
}

}  // namespace linectl::jam
