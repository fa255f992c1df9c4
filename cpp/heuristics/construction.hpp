// A first schedule, quickly.
#pragma once

#include <optional>

#include "conflicts/settle.hpp"
#include "engine/solver.hpp"
#include "heuristics/insertion.hpp"

namespace linectl {

struct Dive {
  std::optional<std::vector<Value>> times;
  std::int64_t work;
};

// Any conflict-free times for some jobs, earliest conflict first, along the guide where it can.
inline Dive dive(const Problem& problem, const std::vector<int>& jobs,
                 const std::vector<Value>& guide, std::int64_t patience, const Poll& poll,
                 const std::vector<Literal>& forced = {}) {
  Solver solver(problem, poll);
  if (!guide.empty()) solver.guide = guide;
  for (int leg = 0; leg < count(problem.routes.legs); ++leg) {
    if (!solver.guide[problem.flag(leg)]) solver.engine.router.shun(leg);
  }
  solver.reach = 0;
  for (Literal literal : forced) solver.engine.assert_at_root(literal);
  solver.focus(jobs, solver.engine.objective.of_job(0));
  if (solver.solve(kInfinity, patience) != Answer::kFound) return {std::nullopt, solver.work()};
  return {solver.times(), solver.work()};
}

// The jobs in sequences that hand a track on, one to the next. A sequence comes after those that
// it waits for, cycles apart, and otherwise by its start.
inline std::vector<std::vector<int>> insertion_order(const Problem& problem) {
  std::vector<int> next(problem.jobs(), -1), head(problem.jobs(), -1);
  for (const Use& use : problem.uses) {
    const int from = problem.job_of[use.start], to = problem.job_of[use.end];
    if (from != to) next[from] = to, head[to] = from;
  }
  const std::vector<int> by_entry = problem.jobs_by_entry();
  std::vector<std::vector<int>> sequences(problem.jobs()), awaited(problem.jobs()), order;
  for (int job : by_entry) {
    if (head[job] >= 0) continue;
    for (int member = job; member >= 0; member = next[member]) sequences[job].push_back(member);
  }
  for (int job : by_entry) {
    for (int member : sequences[job]) head[member] = job;
  }
  for (const Arc& arc : problem.arcs) {
    const int from = head[problem.job_of[arc.tail]], to = head[problem.job_of[arc.head]];
    if (from >= 0 && to >= 0) awaited[to].push_back(from);
  }
  std::vector<int> stack(by_entry.rbegin(), by_entry.rend());
  while (!stack.empty()) {
    const int job = stack.back();
    stack.insert(stack.end(), awaited[job].begin(), awaited[job].end());
    if (!std::exchange(awaited[job], {}).empty()) continue;
    stack.pop_back();
    if (!sequences[job].empty()) order.push_back(std::exchange(sequences[job], {}));
  }
  return order;
}

// Jobs that cannot wait for ever, such as trains on the line, are searched together first. The
// others are inserted around them; any that do not fit join the search in the next round.
inline std::optional<Schedule> construct(const Problem& problem, std::int64_t patience,
                                         const Poll& poll) {
  const std::vector<std::vector<int>> sequences = insertion_order(problem);
  std::vector<char> searched(sequences.size(), false);
  std::vector<char> spared(problem.jobs(), false);  // insertion lets no two jobs share a track
  for (const Use& use : problem.uses) {
    if (use.spares < 0) continue;
    spared[problem.job_of[use.start]] = true;
    for (int job : problem.spared[use.spares]) spared[job] = true;
  }
  int sequenced = 0;
  for (int s = 0; s < count(sequences); ++s) {
    sequenced += count(sequences[s]);
    for (int job : sequences[s]) {
      for (int e = problem.first[job]; e <= problem.last(job); ++e) {
        if (problem.latest[e] < kInfinity || spared[job]) searched[s] = true;
      }
    }
  }
  if (sequenced + 1 < problem.jobs()) return std::nullopt;  // stock that turns in a circle
  for (int round = 0;; ++round) {
    std::vector<int> jobs;
    for (int s = 0; s < count(sequences); ++s) {
      if (round == 4) searched[s] = true;
      if (searched[s]) jobs.insert(jobs.end(), sequences[s].begin(), sequences[s].end());
    }
    const auto times = dive(problem, jobs, {}, patience, poll).times;
    if (!times) return std::nullopt;
    Insertion insertion(problem);
    insertion.adopt(jobs, *times, poll);
    bool whole = true;
    for (int s = 0; s < count(sequences); ++s) {
      poll();
      if (searched[s] || insertion.insert(sequences[s])) continue;
      searched[s] = true;
      whole = false;
    }
    if (whole) return settle(problem, std::move(insertion.times), std::move(insertion.tracks));
  }
}

}  // namespace linectl
