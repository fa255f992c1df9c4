// A schedule from times that are only right on a part of the line.
#pragma once

#include "board.hpp"
#include "engine/colouring.hpp"

namespace linectl {

// The problem in which the sketch's uses of one-track resources keep their order.
inline Problem in_order_of(const Problem& problem, const Sketch& sketch) {
  std::vector<std::pair<int, Stay>> stays;
  for (int use : sketch.uses) {
    const int resource = problem.uses[use].resource;
    if (problem.capacity[resource] == 1)
      stays.emplace_back(resource, stay_of(problem, use, sketch.times));
  }
  std::sort(stays.begin(), stays.end());
  Problem ordered = problem;
  for (int i = 1; i < count(stays); ++i) {
    if (stays[i - 1].first == stays[i].first)
      ordered.arcs.push_back(problem.before(stays[i - 1].second.use, stays[i].second.use));
  }
  return ordered;
}

}  // namespace linectl
