// Large neighbourhood search: free a part of a schedule, and search that part exactly.
#pragma once

#include <array>
#include <cstdio>

#include "board.hpp"
#include "construction.hpp"
#include "neighbourhoods.hpp"

namespace linectl {

class Improver {
 public:
  Improver(const Problem& problem, Board& board, std::uint64_t seed, Poll poll)
      : problem_(problem), board_(board), poll_(std::move(poll)), random_(seed) {}

  void step() {
    const auto best = board_.best();
    if (!best) return first_schedule();
    if (best->cost < best_seen_) {
      best_seen_ = best->cost;
      adopt(best);
    }
    if (const auto relaxed = board_.relaxed(); relaxed != repaired_ && work >= next_repair_) {
      return repair(relaxed);
    }
    search_neighbourhood();
  }

  std::int64_t work = 0;

 private:
  void first_schedule() {
    work += (patience_ *= 2) * 100;
    if (auto schedule = construct(problem_, patience_, poll_)) board_.offer(std::move(*schedule));
  }

  void adopt(std::shared_ptr<const Schedule> schedule) {
    work += 2 * problem_.events();
    current_.emplace(problem_, std::move(schedule));
    stale_ = 0;
  }

  // The prover's times are optimal for each group of jobs, so little may be left to decide.
  void repair(std::shared_ptr<const std::vector<Value>> relaxed) {
    repaired_ = std::move(relaxed);
    const Dive found = dive(problem_, problem_.jobs_by_entry(), *repaired_, patience_, poll_);
    work += found.work;
    next_repair_ = work + 4 * found.work;
    if (TUNE(LLOG, 0)) std::printf("repair %ld work %ld\n", found.times ? problem_.cost(problem_.jobs_by_entry(), *found.times) : -1, found.work);
    if (!found.times) return;
    board_.offer(settle(problem_, *found.times, listed_tracks(problem_, *found.times, poll_)));
  }

  void search_neighbourhood() {
    auto kind = static_cast<Neighbourhoods::Kind>(random_() % Neighbourhoods::kKinds);
    if (TUNE(KIND, -1) >= 0) kind = static_cast<Neighbourhoods::Kind>(TUNE(KIND, -1));
    const Slice slice = current_->cut(kind, sizes_[kind], random_);
    Solver solver(slice.problem, poll_);
    std::vector<int> jobs = slice.problem.jobs_by_entry();
    solver.focus(jobs, solver.chain(slice.movers));
    const Value before = slice.problem.cost(slice.movers, slice.current);
    if (TUNE(LGUIDE, 0)) solver.guide = slice.current;
    const std::int64_t patience = TUNE(PAT, 30) * (1 + stale_ / TUNE(STALE, 100));
    std::vector<Value> times;
    Value cost = before + 1;
    Answer answer;
    while ((answer = solver.solve(cost - 1, patience)) == Answer::kFound) {
      times = solver.guide = solver.times();
      cost = slice.problem.cost(slice.movers, times);
    }
    work += solver.work() + 3 * slice.problem.events() + problem_.events() / 8;
    double& size = sizes_[kind];
    size = std::clamp<double>(answer == Answer::kNone ? size * 1.05 : size / 1.05, 1, problem_.jobs());
    ++stale_; ++iter_;
    if (times.empty() || times == slice.current) return;
    const std::vector<int> tracks = listed_tracks(slice.problem, times, poll_);
    auto next = std::make_shared<const Schedule>(settle(problem_, slice.merge_times(times), slice.merge_tracks(tracks)));
    if (TUNE(LLOG, 0) && cost < before) std::printf("it %d kind %d size %.1f cost %ld work %ld\n", iter_, kind, size, next->cost, work);
    const int stale = next->cost < current_->schedule().cost ? 0 : stale_;
    best_seen_ = std::min(best_seen_, next->cost);
    board_.offer(*next);
    adopt(std::move(next));
    stale_ = stale;
  }

  const Problem& problem_;
  Board& board_;
  Poll poll_;
  std::mt19937_64 random_;
  std::int64_t patience_ = 1000, next_repair_ = 0;
  std::shared_ptr<const std::vector<Value>> repaired_;
  std::optional<Neighbourhoods> current_;
  Value best_seen_ = kInfinity;
  std::array<double, Neighbourhoods::kKinds> sizes_{3, 3, 3};
  int stale_ = 0, iter_ = 0;
};

}  // namespace linectl
