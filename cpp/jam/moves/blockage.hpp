// What cannot move until some goals are met.
#pragma once

#include "jam/moves/scene.hpp"

namespace linectl::jam {

// It sees early most of the deadlocks that fetching a job would run into, and never a false one.
class Blockage {
 public:
  // While the goals wait, and a section is kept for the job to be fetched.
  Blockage(const Scene& scene, const Goal* goals, int section)
      : window_(scene.window),
        steps_(scene.steps),
        now_(scene.now),
        stuck_(scene.waiting(goals)),
        kept_(only(section)) {
    scene.any_open(goals, [&](const Goal& goal) {
      if (goal.way == kSection) kept_ |= only(steps_[goal.step].gate);
      if (goal.way >= 0) booked_.set(goal.way);
      return false;
    });
    const Jobs holders = holders_of(window_, now_);
    for (Jobs before = ~stuck_; before != stuck_;) {
      before = stuck_;
      for (int job : Members{holders & ~stuck_}) stuck_ |= is_held_up(job) ? only(job) : 0;
    }
    scene.work += window_.tracks;
  }

  // The tracks of a resource that can be had.
  int room(int resource) const {
    int tracks = 0;
    for (int t = window_.track(resource); t < window_.resources[resource].end_track; ++t)
      tracks += !booked_[t] && (now_.holder[t] < 0 || !has(stuck_, now_.holder[t]));
    return tracks;
  }

  // Whether a job can be the first at a gate: those ahead that want it too must stand aside.
  bool can_reach(int job, int entry) const {
    int sidings = 0;
    for (int e = entry - 1; e >= now_.next[job] && steps_[e].resource >= 0; --e) {
      const int tracks = room(steps_[e].resource);
      sidings += tracks - 1 - ahead(e, entry, stuck_);
      if (!tracks || sidings < 0 || (steps_[e].enters && has(kept_, steps_[e].gate))) return false;
    }
    return true;
  }

  // Whether a job can still be the first at a gate, if a rival enters its next section before it.
  bool can_overtake(int job, int entry, int rival_entry) const {
    if (!goes_along(rival_entry, now_.next[job], entry)) return true;
    int sidings = 0;
    for (int e = now_.next[job]; e < entry; ++e) {
      const Window::Resource& resource = window_.resources[steps_[e].resource];
      sidings += resource.end_track - resource.first_track - 1 - ahead(e, entry, 0);
    }
    return sidings > 0;
  }

 private:
  bool is_held_up(int job) const {
    const Window::Step& step = steps_[now_.next[job]];
    if (step.resource < 0) return false;
    if (!room(step.resource)) return true;
    const auto is_stuck = [&](int other) { return has(stuck_, other); };
    return window_.enters_section(now_.next[job]) &&
           (has(kept_, step.gate) ||
            opposer(window_, now_, step.gate, step.resource, is_stuck) >= 0);
  }

  // Whether the steps from `other` on take the resources of those from `first` to `last`.
  bool goes_along(int other, int first, int last) const {
    for (; first <= last; ++first, ++other) {
      if (steps_[first].resource != steps_[other].resource || steps_[first].resource < 0)
        return false;
    }
    return true;
  }

  // How many jobs hold the resource of a step, and have the same way from there into a gate.
  int ahead(int step, int entry, Jobs except) const {
    const Window::Resource& resource = window_.resources[steps_[step].resource];
    int jobs = 0;
    for (int track = resource.first_track; track < resource.end_track; ++track) {
      const int job = now_.holder[track];
      jobs += job >= 0 && !has(except, job) && !booked_[track] &&
              goes_along(now_.next[job], step + 1, entry);
    }
    return jobs;
  }

  const Window& window_;
  const std::vector<Window::Step>& steps_;
  const Traffic& now_;
  Jobs stuck_;
  std::uint64_t kept_;  // a set of sections
  std::bitset<kMostTracks> booked_;
};

}  // namespace linectl::jam
