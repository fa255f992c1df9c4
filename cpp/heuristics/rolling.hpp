// A rolling horizon: end the conflicts of the near future at least cost, keep the first, move on.
#pragma once

#include <optional>

#include "engine/solver.hpp"

namespace linectl {

// Only orders and routes are kept, never times, so a later window can still hold a job back. Unlike
// a beam it learns from deadlocks, which makes it the better sweep through a jam.
class RollingHorizon {
 public:
  // `outlook` is the first window's length, and `patience` the dead ends that a window may take.
  RollingHorizon(const Problem& problem, double outlook, int patience, const Poll& poll)
      : solver_(problem, poll), outlook_(outlook), least_(outlook * 0.5), patience_(patience) {
    const std::vector<int> jobs = problem.jobs_by_entry();
    solver_.orders.keep_like_jobs_in_order();
    solver_.focus(jobs, solver_.chain(jobs));
  }

  // Conflict-free times, unless what was kept leads to a deadlock or the work runs out.
  std::optional<std::vector<Value>> run(std::int64_t most_work) {
    for (Value now = -kInfinity; work() < most_work;) {
      solver_.horizon = now;
      if (solver_.solve(kInfinity, 20 * patience_) != Answer::kFound) return std::nullopt;
      if (solver_.next_conflict() == kInfinity) return solver_.times();
      now = solver_.next_conflict();
      solver_.horizon = now + static_cast<Value>(outlook_);
      if (!plan_window()) return std::nullopt;
      if (whole_) return best_;
      now += static_cast<Value>(outlook_ / 3) + 1;
      for (const auto& [time, order] : decisions_) {
        if (time < now) solver_.engine.assert_at_root(truth(order));
      }
    }
    return std::nullopt;
  }

  std::int64_t work() const { return solver_.work(); }

 private:
  bool plan_window() {
    Answer answer = solver_.solve(kInfinity, 20 * patience_);
    if (answer != Answer::kFound) return false;
    const std::int64_t end = solver_.engine.failures + patience_;
    while (answer == Answer::kFound) {
      best_ = solver_.guide = solver_.times();
      whole_ = solver_.next_conflict() == kInfinity;
      decisions_ = solver_.orders_made();
      answer = solver_.solve(solver_.cost() - 1,
                             std::max<std::int64_t>(end - solver_.engine.failures, patience_ / 4));
    }
    std::fill(solver_.guide.begin() + 1, solver_.guide.end(), kNoGuide);
    outlook_ = answer == Answer::kNone ? outlook_ * 1.2 : std::max(outlook_ / 1.2, least_);
    return true;
  }

  Solver solver_;
  double outlook_;
  const double least_;
  const int patience_;
  std::vector<Value> best_;
  std::vector<std::pair<Value, Var>> decisions_;
  bool whole_ = false;
};

}  // namespace linectl
