// Where the jobs stand in a window, and the earliest that they can go on.
#pragma once

#include "jam/window/window.hpp"

namespace linectl::jam {

// Jobs move one step at a time, in any order that agrees with a schedule, so there is no clock.
// Each job has a time from which it is ready, and each track one from which it is free.
struct Traffic {
  Jobs running = 0;  // that have not left the window
  int first = -1;    // a job that must be the next through the gate of `first_step`, or -1
  int first_step = -1;
  std::array<std::int16_t, kMostJobs> next;  // by job: its step
  std::array<Time, kMostJobs> ready;
  std::array<std::int8_t, kMostTracks> holder;  // by track: a job, or -1
  std::array<Time, kMostTracks> free;
};

using Log = std::vector<std::pair<int, Time>>;  // steps and their times

// Before any job has entered.
inline Traffic empty_traffic(const Window& window) {
  Traffic traffic{window.jobs, -1, -1, {}, {}, {}, {}};
  traffic.holder.fill(-1);
  traffic.free.fill(-kNever);
  for (int job : Members{window.jobs}) {
    traffic.next[job] = static_cast<std::int16_t>(window.begin[job]);
    traffic.ready[job] = window.steps[window.begin[job]].soonest;
  }
  return traffic;
}

inline Jobs holders_of(const Window& window, const Traffic& traffic) {
  Jobs jobs = 0;
  for (int track = 0; track < window.tracks; ++track)
    jobs |= Jobs{traffic.holder[track] >= 0} << (traffic.holder[track] & (kMostJobs - 1));
  return jobs;
}

// The track that a job holds, or -1.
inline int track_of(const Window& window, const Traffic& traffic, int job) {
  const int resource = window.steps[traffic.next[job] - 1].resource;
  if (resource < 0) return -1;
  int track = window.track(resource);
  while (traffic.holder[track] != job) ++track;
  return track;
}

// When a job can make its next step, onto a free track or none (-1).
inline Time time_of_step(const Window& window, const Traffic& traffic, int job, int track) {
  return window.allowed(traffic.next[job],
                        std::max(traffic.ready[job], track < 0 ? -kNever : traffic.free[track]));
}

// Returns its cost, which for the last step is that of the rest of the run.
inline Value make_step(const Window& window, Traffic& traffic, int job, int track, Time time) {
  const int step = traffic.next[job];
  if (const int left = track_of(window, traffic, job); left >= 0) {
    traffic.holder[left] = -1;
    traffic.free[left] = time + window.steps[step - 1].release;
  }
  if (track >= 0) traffic.holder[track] = static_cast<std::int8_t>(job);
  ++traffic.next[job];
  if (step == window.end[job]) {
    traffic.running ^= only(job);
    return window.solo.events[step].onward.at(time);
  }
  traffic.ready[job] = std::max(time + window.steps[step].gap, window.steps[step + 1].soonest);
  return window.steps[step].costs ? window.solo.events[step].own.at(time) : 0;
}

// Make the steps that leave no choice: on within a section, or off the tracks. Returns their cost.
inline Value roll_on(const Window& window, Traffic& traffic, Log* log) {
  Value cost = 0;
  for (Jobs waiting = traffic.running, before = 0; waiting && waiting != before;) {
    bool moved = false;
    before = waiting;
    for (int job : Members{std::exchange(waiting, 0)}) {
      while (has(traffic.running, job)) {
        const Window::Step& step = window.steps[traffic.next[job]];
        if (step.enters) break;
        const int track = step.resource < 0 ? -1 : window.track(step.resource);
        if (track >= 0 && traffic.holder[track] >= 0) {
          waiting |= only(job);
          break;
        }
        const Time time = time_of_step(window, traffic, job, track);
        if (time > step.latest) return kInfinity;
        if (log) log->emplace_back(traffic.next[job], time);
        cost += make_step(window, traffic, job, track, time);
        moved = true;
      }
    }
    if (moved) before = 0;
  }
  return cost;
}

// A job in a section that runs the other way to one that enters it at `resource`, or -1.
template <class Filter>
int opposer(const Window& window, const Traffic& traffic, int gate, int resource, Filter filter) {
  for (int block : window.gates[gate].resources) {
    const int job = traffic.holder[window.track(block)];
    if (job >= 0 && window.steps[window.gates[gate].entry[job]].resource != resource && filter(job))
      return job;
  }
  return -1;
}

inline int opposer(const Window& window, const Traffic& traffic, int gate, int resource) {
  return opposer(window, traffic, gate, resource, [](int) { return true; });
}

}  // namespace linectl::jam
