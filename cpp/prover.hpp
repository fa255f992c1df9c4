// The proof: solve groups of jobs apart, and join two groups only when their optima clash.
#pragma once

#include <cstdio>

#include "board.hpp"
#include "partition.hpp"
#include "settle.hpp"
#include "solver.hpp"

namespace linectl {

// A joined group's cost is the sum of its parts' variables, which keep their proved bounds. Groups
// grow backwards in time while the solver branches forwards, so what it has yet to decide is
// mostly a group whose optimum it knows.
class Prover {
 public:
  Prover(const Problem& problem, Board& board, const Poll& poll)
      : solver(problem, poll), problem_(problem), board_(board), poll_(poll) {}

  // Runs until the board is solved, or the poll throws.
  void run() {
    if (!solver.engine.consistent()) return board_.prove(kInfinity);
    Partition partition = each_alone();
    board_.prove(partition.bound());
    while (Group* group = join_next(partition)) {
      Value elsewhere = 0;
      const std::int64_t started = solver.work();
      while (!optimise(partition, *group, std::max(next_look_, started + next_look_ / 8), elsewhere)) {
        elsewhere = std::max(elsewhere, look_ahead(partition, *group) - partition.bound());
        next_look_ = 3 * solver.work();
      }
    }
    if (board_.solved()) return;
    board_.offer(settle(problem_, partition.times(), listed_tracks(problem_, partition.times(), poll_)));
    if (!board_.solved()) throw std::logic_error("the groups' optima do not add up");
  }

  Solver solver;

 private:
  Partition each_alone() const {
    const Engine& engine = solver.engine;
    std::vector<Group> groups;
    for (int job = 0; job < problem_.jobs(); ++job) {
      const Var total = engine.objective.of_job(job);
      groups.push_back({{job}, total, engine.bounds.low(total)});
    }
    std::vector<Value> times(problem_.events());
    for (int e = 0; e < problem_.events(); ++e) times[e] = engine.bounds.low(time_var(e));
    return {problem_, std::move(groups), times, poll_};
  }

  Group* join_next(Partition& partition) {
    poll_();
    const auto parts = partition.last_clash();
    if (parts && parts->empty()) board_.prove(kInfinity);
    if (!parts || board_.solved()) return nullptr;
    solver.engine.backtrack(0);
    return &partition.join(*parts, [&](Var a, Var b) { return solver.engine.objective.add_sum(a, b); });
  }

  // While one group is slow, solve the rest apart from it: for their bound, and as a lead for the
  // improver. That is done on a copy, as these groups would not suit the proof.
  Value look_ahead(Partition partition, const Group& slow) {
    partition.group_of(slow.jobs[0]).set_aside = true;
    const std::int64_t budget = solver.work(), end = solver.work() + budget * TUNE(LOOK, 0.5) + TUNE(LOOKE, 100) * problem_.events();
    while (Group* group = solver.work() < end ? join_next(partition) : nullptr) {
      group->set_aside = !optimise(partition, *group, solver.work() + budget / TUNE(LOOKG, 8), 0);
    }
    if (TUNE(LOG, 0)) std::printf("look %ld work %ld of %ld\n", partition.bound(), solver.work() - budget, budget);
    board_.suggest(partition.times());
    return partition.bound();
  }

  // Close a group's gap: from below with a cutoff whose margin grows, from above with each find.
  // Returns false if the work reaches `end` first. The other groups are known to cost `elsewhere`
  // more than their bounds.
  bool optimise(Partition& partition, Group& group, std::int64_t end, Value elsewhere) {
    solver.focus(group.jobs, group.total);
    follow(group, partition.times());
    std::shared_ptr<const Schedule> incumbent;
    Value margin = 0, incumbent_cost = kInfinity;
    const auto f0 = solver.engine.failures; const auto b0 = group.bound;
    while (true) {
      if (solver.bound() >= kInfinity) return board_.prove(kInfinity), true;
      if (solver.bound() > group.bound) partition.raise(group, solver.bound());
      board_.prove(partition.bound() + elsewhere);
      if (board_.best() != incumbent) {
        incumbent = board_.best();
        incumbent_cost = problem_.cost(group.jobs, incumbent->times);
      }
      if (incumbent_cost <= group.bound && group.best > group.bound) partition.take_times(group, incumbent->times);
      if (TUNE(LOG, 0) && (group.best <= group.bound || solver.work() >= end) && solver.engine.failures - f0 >= TUNE(LOG, 0)) std::printf("size %d bound %ld -> %ld (%ld) total %ld best %ld fails %ld\n", count(group.jobs), b0, group.bound, group.best, partition.bound(), board_.cost(), solver.engine.failures - f0), std::fflush(stdout);
      if (group.best <= group.bound || board_.solved()) return true;
      if (solver.work() >= end) return false;
      const Value others = partition.bound() + elsewhere - group.bound;
      const Value known = std::min({group.best, incumbent_cost, board_.cost() - others});
      const Value cutoff = std::min(group.bound + margin, known - 1);
      const Answer answer = solver.solve(cutoff, TUNE(RESTART, 1000));
      if (answer == Answer::kFound) {
        partition.take_times(group, solver.times());
        follow(group, solver.times());
      } else if (answer == Answer::kNone) {
        solver.engine.assert_at_root({group.total, cutoff + 1});
        margin = std::min<Value>(std::max<Value>({Value(TUNE(GROW, 4) * margin), margin + 1, Value(group.bound * TUNE(STEP, 0.01))}), kInfinity);
      }
    }
  }

  void follow(const Group& group, const std::vector<Value>& times) {
    for (int job : group.jobs) {
      for (int e = problem_.first[job]; e <= problem_.last(job); ++e) solver.guide[e] = times[e];
    }
  }

  const Problem& problem_;
  Board& board_;
  Poll poll_;
  std::int64_t next_look_ = 500'000;  // of work
};

}  // namespace linectl
