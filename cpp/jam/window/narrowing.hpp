// Traffic as a narrower window sees it.
#pragma once

#include "jam/window/forecast.hpp"

namespace linectl::jam {

// The narrow window has some of the wide one's uses, so its cost left is a bound on the wide one's.
class Narrowing {
 public:
  Narrowing(const Window& wide, const Window& narrow) : wide_(wide), narrow_(narrow) {
    for (const Window::Resource& resource : narrow.resources) {
      const auto same = [&](const Window::Resource& r) { return r.whole == resource.whole; };
      int track = std::find_if(wide.resources.begin(), wide.resources.end(), same)->first_track;
      while (count(tracks_) < resource.end_track) tracks_.push_back(track++);
    }
  }

  // Sets `seen`, and returns the forecast's cost of the steps that are then no longer left.
  Value look(const Traffic& traffic, const Forecast& forecast) {
    const bool claimed =
        traffic.first >= 0 && has(narrow_.jobs, traffic.first) &&
        narrow_.enters_section(traffic.first_step) &&
        narrow_.steps[traffic.first_step].exit >= wide_.steps[traffic.first_step].exit;
    seen.first = claimed ? traffic.first : -1;
    seen.first_step = traffic.first_step;
    seen.running = 0;
    for (int track = 0; track < narrow_.tracks; ++track) {
      const int job = traffic.holder[tracks_[track]];
      seen.holder[track] = -1;
      seen.free[track] = traffic.free[tracks_[track]];
      if (job < 0) continue;
      const int step = traffic.next[job];
      seen.free[track] = traffic.ready[job] + wide_.steps[step - 1].release;
      if (step < narrow_.end[job] && narrow_.steps[step - 1].resource >= 0)
        seen.holder[track] = static_cast<std::int8_t>(job);
    }
    Value cost = 0;
    for (int job : Members{traffic.running}) {
      if (traffic.next[job] >= narrow_.end[job]) {
        cost += forecast.costs[job];
        continue;
      }
      const int step = std::max<int>(traffic.next[job], narrow_.begin[job]);
      seen.running |= only(job);
      seen.next[job] = static_cast<std::int16_t>(step);
      seen.ready[job] = forecast.times[step];
      cost += forecast.cost_before[step];
    }
    return std::min(cost + roll_on(narrow_, seen, nullptr), kInfinity);
  }

  Traffic seen;

 private:
  const Window &wide_, &narrow_;
  std::vector<int> tracks_;  // of the wide window, by those of the narrow one
};

}  // namespace linectl::jam
