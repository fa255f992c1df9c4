// The proof: solve groups of jobs apart, and join two groups only when their optima clash.
#pragma once

#include "board.hpp"
#include "conflicts/settle.hpp"
#include "engine/solver.hpp"
#include "proof/clashes.hpp"

namespace linectl {

// A joined group's cost is the sum of its parts' variables, which keep their proved bounds.
class Prover {
 public:
  Prover(const Problem& problem, Board& board, const Poll& poll)
      : solver(problem, poll), problem_(problem), board_(board), poll_(poll) {
    solver.seasoning = kHard / 2;
  }

  // Start from every job alone, and join groups until none clash. A group that takes more work
  // than `patience` is set aside, and only adds to the bound. If none is, the board is solved.
  // Returns the bound that this attempt gives.
  Value attempt(const JoinOrder& order, std::int64_t patience) {
    solver.engine.backtrack(0);
    if (!solver.engine.consistent()) return board_.prove(kInfinity), kInfinity;
    Partition partition = each_alone();
    board_.prove(partition.bound());
    Clashes clashes(problem_, partition);
    const auto add = [&](Var one, Var other) { return solver.engine.objective.sum(one, other); };
    bool whole = true;
    std::vector<Clash> next;  // at first, the jobs that have yet to choose their routes
    for (int job = 1; job < problem_.jobs(); ++job) {
      if (problem_.first_leg[job] < problem_.first_leg[job + 1]) next.push_back({job});
    }
    for (; !next.empty() || !(next = clashes.next(order)).empty(); next.clear()) {
      work_ += std::exchange(clashes.work, 0) + std::exchange(partition.joint.work, 0);
      for (const Clash& clash : next) {
        if (clash.empty()) board_.prove(kInfinity);
        if (board_.solved()) return partition.bound();
        poll_();
        Group& group = partition.join(clash, add);
        recall(partition, group);
        if (group.best > group.bound) {
          const std::int64_t size = count(group.jobs);
          optimise(partition, group, solver.work() + patience + 100 * size * size);
          remember(partition, group);
        }
        group.set_aside = group.best > group.bound;
        whole = whole && !group.set_aside;
      }
    }
    const std::vector<Value>& times = partition.joint.times;
    if (!whole) {
      board_.suggest(times);
    } else if (!board_.solved()) {
      board_.offer(settle(problem_, times, poll_));
      if (!board_.solved()) throw std::logic_error("the groups' optima do not add up");
    }
    return partition.bound();
  }

  std::int64_t work() const { return work_ + solver.work(); }

  Solver solver;

 private:
  struct Memory {
    std::vector<int> jobs;
    Value bound;
    std::vector<Value> times;  // of the jobs' events, if any were found
  };

  static constexpr std::int64_t kMostRemembered = 4'000'000;  // times
  static constexpr int kRestart = 300, kFirstTry = 5;         // dead ends

  static constexpr int kEasy = 300;  // dead ends; until then dominance costs more than it saves

  static constexpr int kHard = 3000;  // from then on, longer steps and activity pay

  Partition each_alone() {
    const Engine& engine = solver.engine;
    std::vector<Value> times(problem_.variables());
    for (int e = 0; e < problem_.events(); ++e) times[e] = engine.bounds.earliest(e);
    std::vector<Group> groups;
    for (std::uint64_t job = 0, key = 1; job < std::uint64_t(problem_.jobs()); ++job) {
      key = (key ^ key >> 29) * 0x9E3779B97F4A7C15 + 1;
      const Var total = engine.objective.of_job(int(job));
      groups.push_back({{int(job)}, key, total, engine.bounds.low(total)});
    }
    work_ += problem_.events();
    return {problem_, std::move(groups), std::move(times), poll_};
  }

  void recall(Partition& partition, Group& group) {
    const auto found = memory_.find(group.key);
    if (found == memory_.end() || found->second.jobs != group.jobs) return;
    partition.raise(group, found->second.bound);
    solver.engine.assert_at_root({group.total, group.bound});
    board_.prove(partition.bound());
    auto time = found->second.times.begin();
    if (time != found->second.times.end())
      partition.take_times(group, [&](int) { return *time++; });
    work_ += count(found->second.times);
  }

  void remember(const Partition& partition, const Group& group) {
    if (remembered_ > kMostRemembered) memory_.clear(), remembered_ = 0;
    Memory& memory = memory_[group.key] = {group.jobs, group.bound, {}};
    if (group.best == kInfinity) return;
    problem_.for_each_event(group.jobs,
                            [&](int e) { memory.times.push_back(partition.joint.times[e]); });
    remembered_ += count(memory.times);
  }

  // Close a group's gap until the work reaches `end`: from below with a cutoff whose margin
  // grows, and from above with each find.
  void optimise(Partition& partition, Group& group, std::int64_t end) {
    const auto follow = [&] {
      problem_.for_each_event(group.jobs,
                              [&](int e) { solver.guide[e] = partition.joint.times[e]; });
    };
    if (solver.engine.failures > kEasy) solver.orders.keep_like_jobs_in_order();
    solver.focus(group.jobs, group.total);
    follow();
    Shared incumbent;
    Value margin = 0, incumbent_cost = kInfinity;
    while (solver.bound() < kInfinity) {
      partition.raise(group, solver.bound());
      board_.prove(partition.bound());
      if (board_.best() != incumbent) {
        incumbent = board_.best();
        incumbent_cost = problem_.cost(group.jobs, incumbent->times);
      }
      if (incumbent_cost <= group.bound && group.best > group.bound) {
        partition.take_times(group, [&](int e) { return incumbent->times[e]; });
      }
      if (group.best <= group.bound || board_.solved() || solver.work() >= end) return;
      const Value others = partition.bound() - group.bound;
      const Value known = std::min({group.best, incumbent_cost, board_.cost() - others});
      // A small step costs nearly as much to prove as a large one, so none is left for the end.
      const Value cutoff = known - group.bound <= 3 * margin ? known - 1 : group.bound + margin;
      const Answer answer = solver.solve(cutoff, margin ? kRestart : kFirstTry);
      if (answer == Answer::kFound) {
        partition.take_times(group, [&](int e) { return solver.times()[e]; });
        follow();
      } else if (answer == Answer::kNone) {
        solver.engine.assert_at_root({group.total, cutoff + 1});
      }
      if (answer == Answer::kNone || !margin) {
        const Value least = group.bound / (solver.engine.failures < kHard ? 32 : 16) + 1;
        margin = std::min(std::max(2 * margin, least), kInfinity);
      }
    }
    board_.prove(kInfinity);
  }

  const Problem& problem_;
  Board& board_;
  Poll poll_;
  std::unordered_map<std::uint64_t, Memory> memory_;  // by Group::key
  std::int64_t remembered_ = 0, work_ = 0;
};

}  // namespace linectl
