// Which jobs make up a jam.
#pragma once

#include "jam/window/solo.hpp"

namespace linectl::jam {

// Those of the spell in which a schedule loses most to conflicts, by their entries. None if that is
// far more than a jam can have.
inline std::vector<int> jammed_jobs(const Problem& problem, const Schedule& schedule) {
  const auto loss = [&](int job) {
    return problem.is_cancelled(job, schedule.times) ? 0 : problem.loss(job, schedule.times);
  };
  const std::vector<int> jobs = problem.jobs_by_entry();
  struct Spell {
    int first = 0, end = 0;
    Value until = -kInfinity, loss = 0;
  } spell, worst;
  for (int i = 0; i < count(jobs); ++i) {
    const Value lost = loss(jobs[i]);
    if (lost <= 0) continue;
    if (problem.entry[jobs[i]] > spell.until) spell = {i};
    spell.end = i + 1;
    spell.until = std::max(spell.until, schedule.times[problem.last(jobs[i])]);
    if ((spell.loss += lost) > worst.loss) worst = spell;
  }
  for (Value tail = 0; worst.loss && (tail += loss(jobs[worst.end - 1])) <= worst.loss / 300;)
    --worst.end;
  if (worst.end - worst.first > 3 * kMostJobs) return {};
  // Some room is left for jobs that turn out to be in the way.
  while (worst.end - worst.first > kMostJobs * 7 / 8)
    loss(jobs[worst.first]) < loss(jobs[worst.end - 1]) ? ++worst.first : --worst.end;
  return {jobs.begin() + worst.first, jobs.begin() + worst.end};
}

}  // namespace linectl::jam
