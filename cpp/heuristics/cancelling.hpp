// Cancel a job that runs, or bring back one that is cancelled.
#pragma once

#include "heuristics/construction.hpp"
#include "random.hpp"

namespace linectl {

// The other jobs keep their orders where they can. A job is the likelier to be cancelled the more
// it costs to run, against what cancelling it does.
inline Dive reconsider(const Problem& problem, const Schedule& schedule, Random& random,
                       const Poll& poll) {
  std::vector<Value> guide = schedule.times;
  std::vector<int> cancelled;
  std::vector<double> regrets;
  for (const auto& [job, entry] : problem.optional) {
    const int flag = problem.first[job];
    if (problem.is_cancelled(job, schedule.times)) {
      cancelled.push_back(job);
      std::fill(guide.begin() + flag + 1, guide.begin() + problem.first[job + 1], kNoGuide);
    }
    const Value fee =
        problem.job_cost(job, [&](int e) { return problem.earliest[e] + (e == flag); });
    const double ratio =
        static_cast<double>(problem.cost({job}, schedule.times)) / (static_cast<double>(fee) + 1);
    regrets.push_back(problem.is_cancelled(job, schedule.times) ? 1e-9 : std::pow(ratio + 0.02, 2));
  }
  std::vector<Literal> forced;  // a flag starts its job, so it has no offset
  const int kind = cancelled.empty() ? 0 : random.below(3);  // cancel, bring back, or both
  if (kind != 1) {
    const int pick = std::discrete_distribution<int>(regrets.begin(), regrets.end())(random);
    const int flag = problem.first[problem.optional[pick].first];
    forced.push_back({time_var(flag), guide[flag] = problem.earliest[flag] + 1});
  }
  if (kind != 0) {
    const int flag = problem.first[cancelled[random.below(count(cancelled))]];
    forced.push_back(~Literal{time_var(flag), (guide[flag] = problem.earliest[flag]) + 1});
  }
  return dive(problem, problem.jobs_by_entry(), guide, 200, poll, forced);
}

}  // namespace linectl
