// The part of a jam whose tracks count. Outside it, jobs run and wait as if alone.
#pragma once

#include <array>
#include <bitset>
#include <map>

#include "jam/window/solo.hpp"

namespace linectl::jam {

constexpr int kMostTracks = 128, kMostGates = 64;

// A gate is where an order is chosen: a loop, which has several tracks, or a section, which is a
// run of one-track resources that every job takes whole.
class Window {
 public:
  struct Step {
    Time soonest = 0, latest = kNever, gap = 0, offset = 0;
    Time release = 0;     // of the resource
    int resource = -1;    // that is held until the next step
    int gate = -1;        // of the resource
    int exit = -1;        // the step that leaves the gate
    bool enters = false;  // the gate
    bool closes = false, costs = false;
    Jobs rivals = 0;  // that can go through the gate first, while the job stands before it
  };
  struct Resource {
    int whole, first_track, end_track;
    std::vector<std::pair<int, Time>> feeders;  // the one-track resources before it, and their gaps
    Jobs users = 0;
    std::array<Time, kMostJobs> soonest{};  // by user: that it or any later job can have it
    Jobs starters = 0;                      // that come from anywhere else
  };
  struct Gate {
    bool loop;
    std::vector<int> resources;
    std::array<int, kMostJobs> entry;  // by job: its step, or -1
    Jobs users = 0;
  };

  // `kept` says by event whether its use counts.
  Window(const Solo& solo, const std::vector<char>& kept) : solo(solo), steps(solo.events.size()) {
    begin.fill(-1), end.fill(-1);
    std::map<int, int> known;
    for (int job = 0; job < count(solo.jobs); ++job) {
      for (int e = solo.first[job]; e <= solo.last(job); ++e) {
        const Solo::Event& event = solo.events[e];
        Step& step = steps[e] = {event.soonest, event.latest, event.gap, event.offset};
        step.closes = !event.closures.empty();
        step.costs = !event.own.is_zero();
        if (!kept[e] || event.use < 0) continue;
        const auto [at, added] = known.emplace(solo.resource(e), count(resources));
        if (added) {
          resources.push_back({at->first, tracks, tracks + solo.problem.capacity[at->first], {}});
          tracks = resources.back().end_track;
        }
        step.resource = at->second;
        step.release = static_cast<Time>(solo.problem.uses[event.use].release);
        if (begin[job] < 0) begin[job] = e;
        end[job] = e + 1;
        jobs |= only(job);
      }
    }
    if (tracks > kMostTracks || can_swap()) return;
    find_gates();
    if ((usable = count(gates) <= kMostGates)) find_rivals();
  }

  bool is_single(int resource) const {
    return resource >= 0 && resources[resource].end_track == resources[resource].first_track + 1;
  }
  int track(int resource) const { return resources[resource].first_track; }
  Time span(int from, int to) const { return steps[to].offset - steps[from].offset; }
  bool enters_section(int step) const {
    return steps[step].enters && !gates[steps[step].gate].loop;
  }

  // The first time from `time` on at which a step may be made.
  Time allowed(int step, Time time) const {
    return steps[step].closes ? solo.events[step].allowed(time)
                              : std::max(time, steps[step].soonest);
  }

  // Of the steps that come before the window, or belong to jobs that are not in it.
  Value cost_outside() const {
    Value cost = 0;
    for (int job = 0; job < count(solo.jobs); ++job)
      cost += solo.cost_from(solo.first[job]) - (has(jobs, job) ? solo.cost_from(begin[job]) : 0);
    return cost;
  }

  // The gate of a resource of the problem, or -1.
  int gate_of(int whole) const {
    for (const Step& step : steps) {
      if (step.resource >= 0 && resources[step.resource].whole == whole) return step.gate;
    }
    return -1;
  }

  const Solo& solo;
  bool usable = false;
  std::vector<Step> steps;  // by event
  std::vector<Resource> resources;
  std::vector<Gate> gates;
  int tracks = 0;
  Jobs jobs = 0;                          // that it has a use of
  std::array<int, kMostJobs> begin, end;  // by job: the step that enters it, and that leaves it

 private:
  template <class Visit>
  void for_each_use(Visit visit) {
    for (int job : Members{jobs}) {
      for (int e = begin[job]; e < end[job]; ++e) {
        if (steps[e].resource >= 0) visit(job, e);
      }
    }
  }

  // Whether jobs could trade tracks in one instant. Moves are made one by one, and would miss that.
  bool can_swap() {
    std::vector<std::bitset<kMostTracks>> frees(resources.size());
    for_each_use([&](int job, int e) {
      for (int later = e; later <= end[job] && !span(e, later); ++later) {
        const Step& left = steps[later - 1];
        if (left.resource >= 0 && !left.release) frees[steps[e].resource].set(left.resource);
      }
    });
    for (int via = 0; via < count(frees); ++via) {
      if (frees[via][via]) return true;
      for (auto& freed : frees) {
        if (freed[via]) freed |= frees[via];
      }
    }
    return false;
  }

  void find_gates() {
    std::vector<int> users(resources.size()), root(resources.size());
    std::map<std::pair<int, int>, int> passes;
    for_each_use([&](int, int e) {
      ++users[steps[e].resource];
      ++passes[std::minmax(steps[e].resource, steps[e + 1].resource)];
    });
    std::iota(root.begin(), root.end(), 0);
    for (const auto& [pair, jobs_between] : passes) {
      const auto [one, other] = pair;
      if (is_single(one) && is_single(other) && users[one] == jobs_between &&
          users[other] == jobs_between)
        std::replace(root.begin(), root.end(), int{root[one]}, int{root[other]});
    }
    std::map<int, int> gate_of_root;
    for (int r = 0; r < count(resources); ++r) {
      const auto [at, added] = gate_of_root.emplace(root[r], count(gates));
      if (added) gates.push_back({!is_single(r), {}, {}}), gates.back().entry.fill(-1);
      gates[root[r] = at->second].resources.push_back(r);
    }
    for_each_use([&](int job, int e) {
      steps[e].gate = root[steps[e].resource];
      if ((steps[e].enters = steps[e].gate != steps[e - 1].gate))
        gates[steps[e].gate].entry[job] = e;
      Resource& resource = resources[steps[e].resource];
      resource.soonest[job] = steps[e].soonest;
      for (int user : Members{resource.users})
        resource.soonest[user] = std::min(resource.soonest[user], steps[e].soonest);
      resource.users |= only(job);
      gates[steps[e].gate].users |= only(job);
    });
    for_each_use([&](int, int e) {
      for (steps[e].exit = e; steps[steps[e].exit].gate == steps[e].gate;) ++steps[e].exit;
    });
  }

  void find_rivals() {
    for_each_use([&](int job, int e) {
      Step& step = steps[e];
      if (!step.enters) return;
      const int held = steps[e - 1].resource;
      for (int other : Members{jobs & ~only(job)}) {
        const int entry = gates[step.gate].entry[other];
        if (entry >= 0 && !(is_single(held) && (steps[entry - 1].resource == held ||
                                                steps[steps[entry].exit].resource == held)))
          step.rivals |= only(other);
      }
      Resource& resource = resources[step.resource];
      if (!is_single(held)) return void(resource.starters |= only(job));
      for (auto& [feeder, gap] : resource.feeders) {
        if (feeder == held) return void(gap = std::min(gap, steps[e - 1].gap));
      }
      resource.feeders.emplace_back(held, steps[e - 1].gap);
    });
  }
};

}  // namespace linectl::jam
