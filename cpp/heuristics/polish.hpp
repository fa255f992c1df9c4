// One move of large neighbourhood search: a small part of a schedule, searched exactly.
#pragma once

#include <array>
#include <optional>

#include "engine/solver.hpp"
#include "heuristics/neighbourhoods.hpp"

namespace linectl {

struct Descent {
  std::vector<Value> times;  // the last that were found, if any
  bool finished;             // else there may be cheaper ones
};

// Ever cheaper times for a slice, with so many dead ends for each.
inline Descent descend(Solver& solver, const Slice& slice, Value cutoff, int patience) {
  solver.focus(slice.problem.jobs_by_entry(), solver.chain(slice.movers));
  std::vector<Value> times;
  Answer answer;
  while ((answer = solver.solve(cutoff, patience)) == Answer::kFound) {
    times = solver.guide = solver.times();
    cutoff = slice.cost(times) - 1;
  }
  return {std::move(times), answer == Answer::kNone};
}

// A kind of part grows while its searches finish, and shrinks when they do not.
class Polish {
 public:
  // A thorough one has more patience, so its parts grow larger, and it forces no job to go first.
  Polish(const Problem& problem, Random& random, const Poll& poll, bool thorough = false)
      : problem_(problem), random_(random), poll_(poll), thorough_(thorough) {}

  // Another schedule that costs at most `leeway` more, if the part has one.
  std::optional<Schedule> move(Neighbourhoods& from, Value leeway, std::int64_t& work,
                               Limit limit = {}) {
    const auto kind = static_cast<Neighbourhoods::Kind>(random_.below(Neighbourhoods::kKinds));
    Slice slice = from.cut(kind, sizes_[kind], random_);
    slice.impose(limit);
    const bool forced = !thorough_ && !slice.reversals.empty() && random_.between(0, 1) < 0.7;
    if (forced)
      slice.problem.arcs.push_back(slice.reversals[random_.below(count(slice.reversals))]);
    Solver solver(slice.problem, poll_);
    if (random_.between(0, 1) < 0.5) solver.reach /= 10;
    const Value cutoff = std::min(slice.cost(slice.current) + (forced ? leeway : 0), kInfinity);
    const auto [times, finished] = descend(solver, slice, cutoff, thorough_ ? 200 : 30);
    work += solver.work() + slice.work();
    double& size = sizes_[kind];
    const double factor = thorough_ ? 1.2 : 1.05;
    size = std::clamp<double>(finished ? size * factor : size / factor, 1, problem_.jobs());
    if (times.empty() || times == slice.current) return std::nullopt;
    work += 4 * problem_.events();
    return slice.merged(times, poll_);
  }

 private:
  const Problem& problem_;
  Random& random_;
  const Poll& poll_;
  const bool thorough_;
  std::array<double, Neighbourhoods::kKinds> sizes_{4, 2, 2};
};

}  // namespace linectl
