// Traffic in the middle of some moves, and the goals that they are for.
#pragma once

#include "jam/window/forecast.hpp"

namespace linectl::jam {

constexpr int kAny = -1, kSection = -2;

// A job is to make its steps up to one. The goals after it wait for that.
struct Goal {
  int job, step;
  int way;    // a track that is kept for the step, kSection if its section is, or kAny
  Time lead;  // from the step until the last goal can be met
  const Goal* next;
  bool yields = false;  // whether others may have the track first
};

struct Scene {
  Scene(const Window& window, const Forecast& forecast)
      : window(window), steps(window.steps), forecast(forecast) {}

  // The forecast must be this traffic's.
  void set(const Traffic& traffic) {
    start = &traffic;
    now = traffic;
    now.first = -1;
    for (int gate = 0; gate < count(window.gates); ++gate)
      pending[gate] = window.gates[gate].users & traffic.running;
    for (int job : Members{traffic.running}) {
      for (int e = window.begin[job]; e < traffic.next[job]; ++e) {
        if (steps[e].enters) pending[steps[e].gate] ^= only(job);
      }
      work += 2;
    }
  }

  int entry(int gate, int job) const { return window.gates[gate].entry[job]; }
  Time soonest(int step) const { return forecast.times[step]; }
  bool is_open(const Goal& goal) const { return now.next[goal.job] <= goal.step; }

  // Whether some goal from this one on is open and passes a test.
  template <class Test>
  bool any_open(const Goal* goal, Test test) const {
    for (; goal; goal = goal->next) {
      if (is_open(*goal) && test(*goal)) return true;
    }
    return false;
  }

  Jobs waiting(const Goal* goals) const {
    Jobs jobs = 0;
    any_open(goals, [&](const Goal& goal) { return jobs |= only(goal.job), false; });
    return jobs;
  }

  const Window& window;
  const std::vector<Window::Step>& steps;
  const Forecast& forecast;        // before any move
  const Traffic* start = nullptr;  // likewise
  Traffic now;
  std::array<Jobs, kMostGates> pending;  // by gate: the jobs that have yet to enter it
  mutable std::int64_t work = 0;
};

}  // namespace linectl::jam
