// The best of two schedules: an exact search of the orders and routes on which they differ.
#pragma once

#include "heuristics/polish.hpp"
#include "pool.hpp"

namespace linectl {

class Blender {
 public:
  Blender(const Problem& problem, Random& random, std::int64_t& work, const Poll& poll)
      : problem_(problem), random_(random), work_(work), poll_(poll) {}

  // A cheaper schedule than `own`, or `own` itself.
  Shared blend(Shared own, const Schedule& other, Limit limit = {}) {
    const std::vector<Value>& times = own->times;
    Freedom freedom{kInfinity, -kInfinity, {}, true, &other};
    for (int v = 0; v < problem_.variables(); ++v) {
      if (times[v] == other.times[v]) continue;
      const int e = v < problem_.events() ? v : problem_.routes.legs[v - problem_.events()].tail;
      freedom.from = std::min({freedom.from, times[e], other.times[e]});
      freedom.until = std::max(freedom.until, times[e]);
    }
    if (freedom.from == kInfinity) return own;
    Slice slice(problem_, *own, freedom);
    slice.impose(limit);
    Solver solver(slice.problem, poll_);
    solver.guide = slice.current;
    const Descent found = descend(solver, slice, slice.cost(slice.current) - 1, 200);
    work_ += solver.work() + slice.work();
    if (found.times.empty()) return own;
    work_ += 4 * problem_.events();
    return std::make_shared<const Schedule>(slice.merged(found.times, poll_));
  }

  // Blend a schedule with some of the pool, and add it. It would turn into a copy of any cheaper
  // one, so against those it keeps one of its advantages.
  void enrich(Pool& pool, Shared own) {
    const std::vector<Shared> others = pool.schedules();
    for (int k = 0; k < std::min(count(others), 6); ++k) {
      const Shared& other = others[k ? random_.below(count(others)) : 0];
      own = blend(own, *other, other->cost <= own->cost ? advantage(*own, *other) : Limit{});
      if (other->cost < own->cost) pool.admit(problem_, blend(other, *own));
    }
    pool.admit(problem_, own);
  }

  // Of the jobs that lose much less in `own`, one is to keep most of its lead.
  Limit advantage(const Schedule& own, const Schedule& other) {
    std::vector<double> odds{1e-9};
    for (int job = 1; job < problem_.jobs(); ++job) {
      const Value lead = problem_.loss(job, other.times) - problem_.loss(job, own.times);
      odds.push_back(std::pow(std::max<Value>(lead, 0), 2));
    }
    const int job = std::discrete_distribution<>(odds.begin(), odds.end())(random_);
    if (!job) return {};
    const int event = problem_.terms[problem_.first_term[job + 1] - 1].event;
    const Value time = own.times[event];
    return {event, time + std::max<Value>(other.times[event] - time, 0) / 3};
  }

 private:
  const Problem& problem_;
  Random& random_;
  std::int64_t& work_;
  const Poll& poll_;
};

}  // namespace linectl
