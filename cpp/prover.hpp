// The proof: solve groups of jobs apart, and join two groups only when their optima conflict.
#pragma once

#include <cstdio>
#include <queue>

#include "board.hpp"
#include "settle.hpp"
#include "solver.hpp"

namespace linectl {

// Leaving jobs out only relaxes a problem, so the groups' optima add up to a bound at all times.
// A joined group's cost is the sum of its parts' variables, which keep their proved bounds.
class Prover {
 public:
  Prover(const Problem& problem, Board& board, const Poll& poll)
      : solver(problem, poll), problem_(problem), board_(board), poll_(poll),
        joint_(problem, poll), group_of_(problem.jobs()) {}

  // Runs until the board is solved, or the poll throws.
  void run() {
    if (!solver.engine.consistent()) return board_.prove(kInfinity);
    const Bounds& bounds = solver.engine.bounds;
    for (int job = 0; job < problem_.jobs(); ++job) {
      const Var total = solver.engine.objective.of_job(job);
      groups_.push_back({{job}, total, bounds.low(total), problem_.earliest[problem_.first[job]]});
      bound_ += bounds.low(total);
      group_of_[job] = job;
    }
    for (int e = 0; e < problem_.events(); ++e) joint_.move(e, bounds.low(time_var(e)));
    joint_.focus(problem_.jobs_by_entry());
    joint_.most_per_resource = 1 << 14;
    board_.prove(bound_);
    while (!board_.solved()) {
      if (join_round()) continue;
      board_.offer(settle(problem_, joint_.times, listed_tracks(problem_, joint_.times, poll_)));
      if (!board_.solved()) throw std::logic_error("the groups' optima do not add up");
    }
  }

  Solver solver;

 private:
  struct Group {
    std::vector<int> jobs;
    Var total;
    Value bound;
    Value entry;
  };
  struct Clash {
    Value time;
    std::vector<Arc> ways_out;
  };

  // Join the groups of each conflict between the optima. Returns false if there was none.
  bool join_round() {
    board_.suggest(joint_.times);
    std::vector<Clash> clashes;
    joint_.for_each([&](const Conflict& conflict) {
      clashes.push_back({conflict.time, {}});
      joint_.for_each_way_out(conflict, [&](Arc arc, int, int) { clashes.back().ways_out.push_back(arc); });
    });
    for (const Arc& arc : problem_.arcs) {
      if (arc.slack(joint_.times) < 0) clashes.push_back({joint_.times[arc.head], {arc}});
    }
    using Key = std::tuple<Value, Value, int>;
    std::priority_queue<Key, std::vector<Key>, std::greater<>> queue;
    const auto key = [&](int c) -> Key {
      Value size = 0, entry = kInfinity;
      for (int g : groups_in(clashes[c])) size += count(groups_[g].jobs), entry = std::min(entry, groups_[g].entry);
      if (TUNE(MERGE, 0) == 1) return {-entry, size, c};
      if (TUNE(MERGE, 0) == 2) return {clashes[c].time, size, c};
      if (TUNE(MERGE, 0) == 3) return {-clashes[c].time, size, c};
      return {size, -clashes[c].time, c};
    };
    for (int c = 0; c < count(clashes); ++c) queue.push(key(c));
    std::int64_t since = solver.work();
    while (!queue.empty() && !board_.solved()) {
      poll_();
      const Key top = queue.top();
      queue.pop();
      const Clash& clash = clashes[std::get<2>(top)];
      const auto holds = [&](Arc arc) { return arc.slack(joint_.times) >= 0; };
      if (std::any_of(clash.ways_out.begin(), clash.ways_out.end(), holds)) continue;
      if (const Key now = key(std::get<2>(top)); now > top) {
        queue.push(now);
        continue;
      }
      join(groups_in(clash));
      if (solver.work() - since > TUNE(RESCAN, 4) * problem_.events()) break;  // a fresh look is cheap by now
    }
    return !clashes.empty();
  }

  std::vector<int> groups_in(const Clash& clash) const {
    std::vector<int> found;
    for (const Arc& arc : clash.ways_out) {
      for (int event : {arc.tail, arc.head}) {
        if (event != kOrigin) found.push_back(group_of_[problem_.job_of[event]]);
      }
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  void join(const std::vector<int>& parts) {
    if (parts.empty()) return board_.prove(kInfinity);  // a choice that nothing can meet
    Group& group = groups_[parts[0]];
    solver.engine.backtrack(0);
    for (int i = 1; i < count(parts); ++i) {
      const Group part = std::move(groups_[parts[i]]);
      for (int job : part.jobs) group_of_[job] = parts[0];
      group.jobs.insert(group.jobs.end(), part.jobs.begin(), part.jobs.end());
      group.total = solver.engine.objective.add_sum(group.total, part.total);
      group.bound += part.bound;
      group.entry = std::min(group.entry, part.entry);
    }
    const Value b0 = group.bound; const auto f0 = solver.engine.failures;
    optimise(group);
    if (TUNE(LOG, 0) && solver.engine.failures - f0 >= TUNE(LOG, 0)) std::printf("size %d bound %ld -> %ld total %ld best %ld fails %ld len %.1f\n", count(group.jobs), b0, group.bound, bound_, board_.cost(), solver.engine.failures - f0, 1.0 * solver.engine.total_size / solver.engine.failures), std::fflush(stdout);
  }

  void keep(const Group& group, const std::vector<Value>& times) {
    for (int job : group.jobs) {
      for (int e = problem_.first[job]; e <= problem_.last(job); ++e) {
        joint_.move(e, times[e]);
        solver.guide[e] = times[e];
      }
    }
  }

  // Close the gap from below with a cutoff whose margin doubles, and from above with each find.
  void optimise(Group& group) {
    solver.focus(group.jobs, group.total);
    Value best = kInfinity, margin = 0;
    std::shared_ptr<const Schedule> seen;
    while (true) {
      if (solver.bound() >= kInfinity) return board_.prove(kInfinity);
      if (solver.bound() > group.bound) {
        board_.prove(bound_ += solver.bound() - group.bound);
        group.bound = solver.bound();
      }
      if (const auto incumbent = board_.best(); incumbent != seen) {
        seen = incumbent;
        if (const Value cost = problem_.cost(group.jobs, seen->times); cost < best) {
          best = cost;
          if (TUNE(KEEPINC, 0) || best <= group.bound) keep(group, seen->times); else pending_ = seen;
        }
      }
      if (best <= group.bound || board_.solved()) break;
      const Value useful = std::min(best, board_.cost() - (bound_ - group.bound)) - 1;
      const Value cutoff = std::min(group.bound + margin, useful);
      const Answer answer = solver.solve(cutoff, 2000);
      if (answer == Answer::kFound) {
        best = problem_.cost(group.jobs, solver.times());
        keep(group, solver.times());
        pending_ = nullptr;
      } else if (answer == Answer::kNone) {
        solver.engine.assert_at_root({group.total, cutoff + 1});
        margin = std::min<Value>(std::max<Value>({Value(TUNE(GROW, 2) * margin), margin + 1, Value(group.bound * TUNE(STEP, 0.01))}), kInfinity);
      }
    }
    if (pending_ && problem_.cost(group.jobs, pending_->times) == best) keep(group, pending_->times);
    pending_ = nullptr;
  }

  std::shared_ptr<const Schedule> pending_;
  const Problem& problem_;
  Board& board_;
  Poll poll_;
  Conflicts joint_;  // of all the groups' optima together
  std::vector<Group> groups_;
  std::vector<int> group_of_;  // by job
  Value bound_ = 0;
};

}  // namespace linectl
