// Every way to get one more job into a section, with all that must happen first and no more.
#pragma once

#include <optional>

#include "jam/moves/blockage.hpp"
#include "jam/moves/deadline.hpp"
#include "jam/moves/precedence.hpp"
#include "jam/moves/tracks.hpp"

namespace linectl::jam {

// It reasons backwards from a goal. A job that is to enter a section either goes next, or waits for
// a rival that is then fetched. A job that holds a wanted track is moved on. A job that would have
// to move so that it can move shows a deadlock.
//
// The judge is to `take` each way. It may `defer` fetching a job, and `admits` each rival or not.
// Its `tick` may throw.
template <class Judge>
class Moves {
 public:
  Moves(const Window& window, const Kinship& kinship, const Forecast& forecast, Judge& judge)
      : scene_(window, forecast), precedence_(scene_, kinship), judge_(judge) {}

  // The ways for a section, or for one job's next step if that is -1. The forecast must be the
  // traffic's. Returns a bound on the cost of those that it leaves out, which reaches the budget.
  Value list(const Traffic& traffic, int gate, Value budget) {
    scene_.set(traffic);
    cost_ = 0;
    log_.clear();
    deadline_.least_missed = kInfinity;
    if (gate < 0) {
      const int job = *Members{traffic.running};
      deadline_.set(job, -1, budget);
      pursue({job, now_.next[job], kAny, 0, nullptr});
      return kInfinity;
    }
    const Blockage blockage(scene_, nullptr, gate);
    for (int job : Members{precedence_.contenders(gate)}) {
      const Goal goal{job, scene_.entry(gate, job), kSection, 0, nullptr};
      deadline_.set(job, goal.step, budget);
      if (!blockage.can_reach(job, goal.step) || is_late(goal)) continue;
      if (traffic.first >= 0 || !judge_.defer(traffic, job, goal.step)) pursue(goal);
    }
    return deadline_.least_missed;
  }

  std::int64_t work() const { return scene_.work; }

 private:
  Time lead_at(const Goal& goal, int step) const {
    return goal.lead + window_.span(step, goal.step);
  }

  bool is_late(const Goal& goal) {
    const Time run = now_.ready[goal.job] + window_.span(now_.next[goal.job], goal.step);
    return deadline_.is_missed(std::max(scene_.soonest(goal.step), run) + goal.lead);
  }

  void pursue(const Goal& first) {
    scene_.work += 3;
    const Goal* goal = &first;
    while (goal && !scene_.is_open(*goal)) goal = goal->next;
    if (!goal) return judge_.take(now_, cost_, log_);
    const int e = now_.next[goal->job];
    const Window::Step& step = steps_[e];
    if (step.resource < 0) return step_onto(*goal, -1);
    if (!step.enters) return step_onto(*goal, window_.track(step.resource));
    const bool settled = e == goal->step && goal->way != kAny;
    if (window_.gates[step.gate].loop) return settled ? enter_loop(*goal) : choose_track(*goal);
    if (!settled) return choose_order(*goal);
    const int other = opposer(window_, now_, step.gate, step.resource);
    if (other >= 0) return move_on(other, steps_[now_.next[other] - 1].exit, *goal);
    step_onto(*goal, window_.track(step.resource));
  }

  // Have a job make its steps up to this one, as the goal's job waits for that.
  void move_on(int job, int step, const Goal& goal) {
    const Goal away{job, step, kAny, lead_at(goal, now_.next[goal.job]), &goal};
    if (!has(scene_.waiting(&goal), job) && !is_late(away)) pursue(away);
  }

  void step_onto(const Goal& goal, int track) {
    if (const int holder = track < 0 ? -1 : now_.holder[track]; holder >= 0)
      return move_on(holder, now_.next[holder], goal);
    const int job = goal.job, e = now_.next[job], left = track_of(window_, now_, job);
    const Time time = time_of_step(window_, now_, job, track);
    if (time > steps_[e].latest || deadline_.is_missed(time + lead_at(goal, e))) return;
    const auto before = std::tuple(cost_, now_.running, now_.next[job], now_.ready[job]);
    const Time was_free = left < 0 ? 0 : now_.free[left];
    cost_ += make_step(window_, now_, job, track, time);
    if (steps_[e].enters) scene_.pending[steps_[e].gate] ^= only(job);
    log_.emplace_back(e, time);
    pursue(goal);
    log_.pop_back();
    if (steps_[e].enters) scene_.pending[steps_[e].gate] ^= only(job);
    std::tie(cost_, now_.running, now_.next[job], now_.ready[job]) = before;
    if (track >= 0) now_.holder[track] = -1;
    if (left >= 0) now_.holder[left] = static_cast<std::int8_t>(job), now_.free[left] = was_free;
  }

  // The goal that a rival enters the section first. If it must also leave it, `through` comes next.
  Goal rival_goal(int rival, const Goal& goal, Goal& through) const {
    const int e = now_.next[goal.job], step = scene_.entry(steps_[e].gate, rival);
    const bool follows = steps_[step].resource == steps_[e].resource;
    if (follows && goal.step < steps_[e].exit)
      return {rival, step, kSection, lead_at(goal, e) + steps_[step].gap, &goal};
    through = {rival, steps_[step].exit, kAny, lead_at(goal, follows ? steps_[e].exit - 1 : e),
               &goal};
    return {rival, step, kSection, lead_at(through, step), &through};
  }

  // The job goes next, or a rival does and the choice comes up again.
  void choose_order(const Goal& goal) {
    const int job = goal.job, e = now_.next[job], gate = steps_[e].gate;
    const auto keeps_it = [&](const Goal& other) {
      return other.way == kSection && steps_[other.step].gate == gate;
    };
    if (scene_.any_open(&goal, keeps_it)) return;
    const auto may_go = [&](int one) {
      return !precedence_.is_led(one, gate) && !precedence_.would_lead(one, gate, goal);
    };
    if (!tracks_.is_freed_in_vain(goal) && may_go(job))
      pursue({job, e, kSection, lead_at(goal, e), &goal});
    std::optional<Blockage> blockage;
    for (int rival : Members{steps_[e].rivals & scene_.pending[gate] & ~scene_.waiting(&goal)}) {
      Goal through;
      const Goal first = rival_goal(rival, goal, through);
      if (is_late(first) || !may_go(rival)) continue;
      if (!blockage) blockage.emplace(scene_, &goal, gate);
      const int beyond = steps_[steps_[first.step].exit].resource;
      if (blockage->can_reach(rival, first.step) &&
          (first.next != &through || beyond < 0 || blockage->room(beyond)) &&
          (goal.way != kSection || blockage->can_overtake(job, goal.step, first.step)) &&
          admits(first))
        pursue(first);
    }
  }

  bool admits(const Goal& goals) {
    claims_.clear();
    scene_.any_open(&goals, [&](const Goal& goal) {
      if (goal.way == kSection) claims_.emplace_back(goal.job, goal.step);
      return false;
    });
    return judge_.admits(now_, cost_, claims_);
  }

  void choose_track(const Goal& goal) {
    const int e = now_.next[goal.job];
    const Window::Resource& loop = window_.resources[steps_[e].resource];
    judge_.tick();
    for (int track = loop.first_track; track < loop.end_track; ++track) {
      if (tracks_.is_worth_trying(track, goal))
        pursue({goal.job, e, track, lead_at(goal, e), &goal, true});
    }
  }

  // The job takes its track next, or a rival that can come and go does so first.
  void enter_loop(const Goal& goal) {
    const int track = goal.way, gate = steps_[goal.step].gate;
    if (!goal.yields || now_.holder[track] >= 0) return step_onto(goal, track);
    if (!tracks_.has_better(goal)) step_onto(goal, track);
    const Jobs rivals = steps_[goal.step].rivals & scene_.pending[gate];
    for (int rival : Members{rivals ? rivals & ~scene_.waiting(&goal) : 0}) {
      const Goal first{rival, scene_.entry(gate, rival), track, goal.lead, &goal};
      if (!is_late(first) && !precedence_.is_led(rival, gate) && admits(first)) pursue(first);
    }
  }

  Scene scene_;
  const Window& window_ = scene_.window;
  const std::vector<Window::Step>& steps_ = scene_.steps;
  Traffic& now_ = scene_.now;
  Precedence precedence_;
  Tracks tracks_{scene_};
  Deadline deadline_{scene_};
  Judge& judge_;
  Value cost_ = 0;
  Log log_;
  std::vector<Forecast::Claim> claims_;
};

}  // namespace linectl::jam
