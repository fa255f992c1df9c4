// Leave a local optimum: polish a schedule as if one of its worst hit jobs counted many times.
#pragma once

#include "heuristics/polish.hpp"

namespace linectl {

// Other jobs then come to bear its delay, which no single move would have them do.
inline Schedule favour_one_job(const Problem& problem, Shared schedule, Random& random,
                               std::int64_t& work, const Poll& poll) {
  std::vector<double> odds{0};
  for (int job = 1; job < problem.jobs(); ++job)
    odds.push_back(static_cast<double>(problem.loss(job, schedule->times)) + 1e-3);
  const int favoured = std::discrete_distribution<>(odds.begin(), odds.end())(random);
  const int weight = 3 + random.below(4);
  Problem biased = problem;
  biased.terms.clear();
  for (const Term& term : problem.terms)
    biased.terms.insert(biased.terms.end(), problem.job_of[term.event] == favoured ? weight : 1,
                        term);
  biased.index();
  Polish polish(biased, random, poll);
  std::optional<Neighbourhoods> view;
  for (int moves = 2 * std::min(problem.jobs(), 30); moves--;) {
    if (!view) view.emplace(biased, schedule, *schedule, work);
    if (auto found = polish.move(*view, 0, work)) {
      schedule = std::make_shared<const Schedule>(std::move(*found));
      view.reset();
    }
  }
  return {schedule->times, schedule->tracks,
          problem.cost(problem.jobs_by_entry(), schedule->times)};
}

}  // namespace linectl
