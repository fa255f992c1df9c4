// How long a section can be kept for a job, while all others that want it wait.
#pragma once

#include "jam/moves/scene.hpp"

namespace linectl::jam {

class Deadline {
 public:
  explicit Deadline(const Scene& scene) : scene_(scene) {}

  // Before any move. With a step of -1, no time is late.
  void set(int job, int step, Value budget) {
    job_ = job, step_ = step, budget_ = budget;
    in_time_ = step < 0 ? kNever : -kNever, too_late_ = kNever;
    if (step >= 0) queue_ = scene_.pending[scene_.steps[step].gate];
  }

  bool is_missed(Time time) {
    if (time <= in_time_ || time >= too_late_) return time >= too_late_;
    const Value cost = cost_at(time);
    (cost < budget_ ? in_time_ : too_late_) = time;
    if (cost >= budget_) least_missed = std::min(least_missed, cost);
    return cost >= budget_;
  }

  Value least_missed = kInfinity;  // a bound on the cost of all that was too late

 private:
  Value cost_at(Time time) const {
    const Forecast& forecast = scene_.forecast;
    const Window::Step& first = scene_.steps[step_];
    const Time follow = time + first.gap, meet = time + scene_.window.span(step_, first.exit);
    Value cost = forecast.total;
    for (int job : Members{queue_}) {
      const int step = scene_.entry(first.gate, job);
      const bool follows = scene_.steps[step].resource == first.resource;
      const Time start = job == job_ ? time : follows ? follow : meet;
      if (start <= forecast.times[step]) continue;
      const Value own =
          forecast.cost_before[step] + scene_.window.solo.events[step].onward.at(start);
      cost += std::max<Value>(own - forecast.costs[job], 0);
      ++scene_.work;
    }
    return cost;
  }

  const Scene& scene_;
  int job_ = 0, step_ = 0;
  Jobs queue_ = 0;
  Value budget_ = 0;
  Time in_time_ = 0, too_late_ = 0;
};

}  // namespace linectl::jam
