// The earliest times of all the steps left, as if no two jobs had an order still to settle.
#pragma once

#include "jam/window/traffic.hpp"

namespace linectl::jam {

class Forecast {
 public:
  // A job that is to be the next through a section, and the step at which it enters.
  using Claim = std::pair<int, int>;

  explicit Forecast(const Window& window)
      : times(window.steps.size()), cost_before(window.steps.size()), window_(window) {}

  // Returns the least cost of the steps left, or kInfinity for a deadlock. It raises the traffic's
  // times as far as makes no difference, so that more states compare. An earlier claim may hold up
  // a later one.
  Value make(Traffic& traffic, const std::vector<Claim>& claims = {}) {
    if (!find_openings(traffic)) return kInfinity;
    for (const auto& [job, step] : claims) hold(traffic, job, step);
    if (traffic.first >= 0) hold(traffic, traffic.first, traffic.first_step);
    Time calm = -kNever;  // from then on no track is held, but for those that nobody wants
    for (int r = 1; r <= count(window_.resources); ++r)
      calm =
          std::max({calm, places_[r].open < kNever ? places_[r].open : calm, places_[r].claimed});
    total = 0;
    Jobs skipped = 0;
    for (int job : Members{traffic.running}) {
      const int end = window_.end[job], begin = window_.begin[job];
      Time time = traffic.ready[job];
      const bool alone =
          time >= calm && traffic.next[job] == begin && time == window_.steps[begin].soonest;
      if (alone && has(alone_, job)) {
        skipped |= only(job);
        total += costs[job];
        continue;
      }
      alone_ = (alone_ & ~only(job)) | (alone ? only(job) : 0);
      Value cost = 0;
      for (int e = traffic.next[job]; e < end; ++e) {
        const Window::Step& step = window_.steps[e];
        time = times[e] = earliest(job, e, time);
        if (time > step.latest) return kInfinity;
        Time& wanted = places_[step.resource + 1].wanted;
        wanted = std::min(wanted, time);
        cost_before[e] = cost;
        if (step.costs) cost += window_.solo.events[e].own.at(time);
        time += step.gap;
      }
      work += end - traffic.next[job] + 2;
      time = times[end] = window_.allowed(end, time);
      cost_before[end] = cost;
      total += costs[job] = cost + window_.solo.events[end].onward.at(time);
      traffic.ready[job] = times[traffic.next[job]];
    }
    tidy_tracks(traffic, skipped);
    return total;
  }

  std::vector<Time> times;             // by step
  std::vector<Value> cost_before;      // by step: of those that its job has left before it
  std::array<Value, kMostJobs> costs;  // by job
  Value total = 0;
  std::int64_t work = 0;

 private:
  struct Place {
    Time open;     // no job can have it sooner
    Time claimed;  // nor enter a section at it sooner, but for the `claimant`
    Time wanted;   // by any job
    int claimant;
  };

  Time earliest(int job, int e, Time time) const {
    const Window::Step& step = window_.steps[e];
    const Place& place = places_[step.resource + 1];
    time = std::max(time, place.open);
    if (place.claimed > time && step.enters && place.claimant != job) time = place.claimed;
    return window_.allowed(e, time);
  }

  Time opening(const Traffic& traffic, int resource) const {
    Time time = kNever;
    for (int t = window_.track(resource); t < window_.resources[resource].end_track; ++t) {
      const int job = traffic.holder[t];
      time = std::min(time, job < 0 ? traffic.free[t]
                                    : leaves_[job] + window_.steps[traffic.next[job] - 1].release);
    }
    return time;
  }

  // When each job can leave the track that it holds, and so when each resource has one free.
  bool find_openings(Traffic& traffic) {
    const Jobs holders = holders_of(window_, traffic);
    for (int job : Members{holders}) leaves_[job] = kNever;
    for (Jobs unsure = holders, moved = unsure; unsure && std::exchange(moved, 0);) {
      for (int job : Members{unsure}) {
        const int e = traffic.next[job];
        const Window::Step& step = window_.steps[e];
        Time time = step.resource < 0 ? -kNever : opening(traffic, step.resource);
        if (window_.enters_section(e)) {
          opposer(window_, traffic, step.gate, step.resource, [&](int other) {
            const int next = traffic.next[other];
            time =
                std::max(time, leaves_[other] + window_.span(next, window_.steps[next - 1].exit));
            return false;
          });
        }
        work += 2;
        if (time >= kNever) continue;
        if (time <= traffic.ready[job]) unsure ^= only(job);
        time = window_.allowed(e, std::max(time, traffic.ready[job]));
        if (time < leaves_[job]) leaves_[job] = time, moved = 1;
      }
    }
    for (int job : Members{holders}) {
      if ((traffic.ready[job] = leaves_[job]) == kNever) return false;
    }
    places_[0] = {-kNever, -kNever, kNever, -1};
    for (int r = 0; r < count(window_.resources); ++r)
      places_[r + 1] = {opening(traffic, r), -kNever, kNever, -1};
    work += window_.tracks;
    return true;
  }

  void hold(const Traffic& traffic, int job, int entry) {
    Time time = traffic.ready[job];
    for (int e = traffic.next[job]; e <= window_.steps[entry].exit;
         time += window_.steps[e++].gap) {
      time = earliest(job, e, time);
      if (e <= entry) continue;
      Place& place = places_[window_.steps[e - 1].resource + 1];
      place.claimed = time + window_.steps[e - 1].release;
      place.claimant = job;
    }
  }

  // A track that is held or never wanted again gets kNever. A loop has its free tracks in order.
  void tidy_tracks(Traffic& traffic, Jobs skipped) const {
    for (int r = 0; r < count(window_.resources); ++r) {
      const Window::Resource& resource = window_.resources[r];
      const Members later{resource.users & skipped};
      const Time wanted =
          std::min(places_[r + 1].wanted, later.left ? resource.soonest[*later] : kNever);
      const int first = window_.track(r);
      for (int t = first; t < window_.resources[r].end_track; ++t) {
        auto& free = traffic.free;
        free[t] = traffic.holder[t] >= 0 ? kNever : std::max(free[t], wanted);
        for (int u = t; u > first && free[u] < free[u - 1]; --u) {
          std::swap(free[u], free[u - 1]);
          std::swap(traffic.holder[u], traffic.holder[u - 1]);
        }
      }
    }
  }

  const Window& window_;
  std::array<Place, kMostTracks + 1> places_;  // by resource, after one for none
  std::array<Time, kMostJobs> leaves_;
  Jobs alone_ = 0;  // whose times are those of their solo runs
};

}  // namespace linectl::jam
