// Choices of a track in a loop that cannot be better than another.
#pragma once

#include "jam/moves/scene.hpp"

namespace linectl::jam {

// Two spare tracks can trade all their later uses. Each rule here is such a trade that delays
// nobody.
class Tracks {
 public:
  explicit Tracks(const Scene& scene)
      : scene_(scene), window_(scene.window), steps_(scene.steps), now_(scene.now) {}

  // For the job of a goal, whose next step is into the loop.
  bool is_worth_trying(int track, const Goal& goal) const {
    const int e = now_.next[goal.job], held = steps_[e - 1].resource, holder = now_.holder[track];
    if (is_booked(track, goal)) return false;
    if (holder >= 0) return !window_.is_single(held) || steps_[now_.next[holder]].resource != held;
    for (int twin = window_.track(steps_[e].resource); twin < track; ++twin) {
      if (now_.free[twin] == now_.free[track] && is_spare(twin, goal)) return false;
    }
    return true;
  }

  // A job takes the last track to come free in time. It waits for a later one only if that leaves
  // an earlier one to a job that can use it.
  bool has_better(const Goal& goal) const {
    const Window::Resource& loop = window_.resources[steps_[goal.step].resource];
    const Time ready = now_.ready[goal.job], own = now_.free[goal.way];
    for (int track = loop.first_track; track < loop.end_track; ++track) {
      const Time other = now_.free[track];
      if ((own > ready ? other < own : own < other && other <= ready) && is_spare(track, goal))
        return own <= ready || !can_be_entered(goal, own);
    }
    return false;
  }

  // Whether a job is only to leave its loop for a follower, which might as well take a spare track:
  // once the job has the section ahead, no other can come for that.
  bool is_freed_in_vain(const Goal& goal) const {
    const int job = goal.job, e = now_.next[job];
    const Goal* follower = goal.next;
    if (goal.step != e || !follower || follower->way < 0 || now_.holder[follower->way] != job ||
        now_.next[follower->job] != follower->step)
      return false;
    const Window::Step &stay = steps_[e - 1], &run = steps_[e];
    const Window::Resource& loop = window_.resources[stay.resource];
    const int ahead = now_.holder[window_.track(run.resource)];
    if (loop.starters & scene_.pending[stay.gate] & ~only(follower->job) ||
        run.gap < stay.release ||
        (ahead >= 0 && steps_[now_.next[ahead]].resource == stay.resource))
      return false;
    for (const auto& [feeder, gap] : loop.feeders) {
      if (feeder != run.resource && feeder != steps_[follower->step - 1].resource) return false;
    }
    const Time needed = std::max(now_.ready[job], now_.ready[follower->job]);
    for (int track = loop.first_track; track < loop.end_track; ++track) {
      if (is_spare(track, goal) && now_.free[track] <= needed)
        return opposer(window_, now_, run.gate, run.resource) < 0;
    }
    return false;
  }

 private:
  bool is_booked(int track, const Goal& goals) const {
    return scene_.any_open(&goals, [&](const Goal& goal) { return goal.way == track; });
  }

  bool is_spare(int track, const Goal& goals) const {
    return now_.holder[track] < 0 && !is_booked(track, goals);
  }

  // Whether another job could enter the goal's loop before some time.
  bool can_be_entered(const Goal& goal, Time time) const {
    const int resource = steps_[goal.step].resource, gate = steps_[goal.step].gate;
    const Window::Resource& loop = window_.resources[resource];
    for (int job : Members{loop.starters & scene_.pending[gate] & ~only(goal.job)}) {
      if (std::max(now_.ready[job], scene_.soonest(scene_.entry(gate, job))) < time) return true;
    }
    for (const auto& [feeder, gap] : loop.feeders) {
      const int track = window_.track(feeder), job = now_.holder[track];
      if (job == goal.job) continue;
      const bool comes = job >= 0 && steps_[now_.next[job]].resource == resource;
      if ((job < 0 ? now_.free[track] : now_.ready[job]) + (comes ? 0 : gap) < time) return true;
    }
    return false;
  }

  const Scene& scene_;
  const Window& window_;
  const std::vector<Window::Step>& steps_;
  const Traffic& now_;
};

}  // namespace linectl::jam
