// Jobs that need not be the next through a gate, as some optimum has another first.
#pragma once

#include "jam/moves/scene.hpp"
#include "jam/window/kinship.hpp"

namespace linectl::jam {

// A job that the traffic puts first is never made to give way.
class Precedence {
 public:
  Precedence(const Scene& scene, const Kinship& kinship) : scene_(scene), kinship_(kinship) {}

  // Whether a job has to wait for a like one that was ahead before any move, and wants the gate.
  bool is_led(int job, int gate) const {
    const Traffic& start = *scene_.start;
    if (job == start.first) return false;
    for (int other : Members{scene_.pending[gate]}) {
      const int own = start.next[other];
      const int step = kinship_.led_step(other, own, job, scene_.forecast.times);
      ++scene_.work;
      if (step >= start.next[job] && rank(other, own) < rank(job, step)) return true;
    }
    return false;
  }

  // Whether a job that enters a section now would lead a like one that has to overtake it.
  bool would_lead(int job, int gate, const Goal& goals) const {
    return scene_.any_open(&goals, [&](const Goal& goal) {
      const int step = scene_.entry(gate, goal.job);
      return goal.way == kSection && goal.job != scene_.start->first && step < goal.step &&
             has(scene_.pending[gate], goal.job) &&
             kinship_.led_step(job, scene_.entry(gate, job) + 1, goal.job, scene_.forecast.times) ==
                 step + 1;
    });
  }

  // Before any move: the jobs that may be the next through a section. None need be that comes only
  // when another could be through it, and off the tracks.
  Jobs contenders(int gate) const {
    if (scene_.start->first >= 0) return only(scene_.start->first);
    Time clear = kNever;
    const bool empty = opposer(scene_.window, scene_.now, gate, -1) < 0;
    for (int job : Members{empty ? scene_.pending[gate] : 0}) {
      const int step = scene_.entry(gate, job), exit = scene_.steps[step].exit;
      if (scene_.now.next[job] != step || scene_.steps[exit].resource >= 0) continue;
      Time release = 1;
      for (int e = step; e < exit; ++e) release = std::max(release, scene_.steps[e].release);
      clear = std::min(clear, scene_.soonest(exit) + release);
    }
    Jobs jobs = 0;
    for (int job : Members{scene_.pending[gate]}) {
      if (scene_.soonest(scene_.entry(gate, job)) < clear && !is_led(job, gate)) jobs |= only(job);
    }
    return jobs;
  }

 private:
  // Of like jobs that are ready together, the more urgent one leads.
  std::tuple<Time, Value, Time, int> rank(int job, int step) const {
    const Solo::Event& event = scene_.window.solo.events[step];
    return {scene_.soonest(step), -event.onward.last.slope, event.soonest, job};
  }

  const Scene& scene_;
  const Kinship& kinship_;
};

}  // namespace linectl::jam
