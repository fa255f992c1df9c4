// Better schedules: beam searches for new ones, and large neighbourhood search to polish them.
#pragma once

#include <array>

#include "board.hpp"
#include "heuristics/beam.hpp"
#include "heuristics/construction.hpp"
#include "heuristics/neighbourhoods.hpp"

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
      adopt(base_ = best);
    }
    if (best_seen_ < std::exchange(last_best_, best_seen_)) improved_at_ = work;
    if (work >= next_sweep_) return sweep();
    if (work >= next_repair_ && board_.relaxed() != repaired_) return repair();
    if (stale_ < current_->changed_jobs() / 2 + 5) return polish();
    kick();
  }

  // Whether it has long found nothing better.
  bool exhausted() const { return work > 4 * improved_at_ + 150'000'000; }

  std::int64_t work = 0;

 private:
  using Kind = Neighbourhoods::Kind;

  double between(double least, double most) {
    return std::uniform_real_distribution<>(least, most)(random_);
  }

  void first_schedule() {
    work += (patience_ *= 2) * 100;
    if (auto schedule = construct(problem_, patience_, poll_)) board_.offer(std::move(*schedule));
  }

  void adopt(std::shared_ptr<const Schedule> schedule) {
    work += 2 * problem_.events();
    current_.emplace(problem_, std::move(schedule), *base_);
    stale_ = 0;
  }

  void adopt(const Slice& slice, const std::vector<Value>& times) {
    const std::vector<int> tracks = listed_tracks(slice.problem, times, poll_);
    auto next = std::make_shared<const Schedule>(
        settle(problem_, slice.merge_times(times), slice.merge_tracks(tracks)));
    work += 4 * problem_.events();
    if (next->cost <= base_->cost) base_ = next;
    if (next->cost < best_seen_) board_.offer(*next), best_seen_ = next->cost;
    adopt(std::move(next));
  }

  Beam::Style random_style(int width) {
    return {
        width, between(0.6, 1.4), problem_.mean_duration() * std::exp(between(-1, 2.5)) + 1, {}};
  }

  // The whole problem, with a beam that widens each time. It gets fewer turns if it stops paying.
  void sweep() {
    const Value before = board_.cost();
    const std::int64_t started = work;
    Beam::Style style{width_, width_ > 1 ? 1.0 : 0.0, 2 * problem_.mean_duration() + 1, {}};
    if (width_ > 16) style = random_style(width_);
    std::optional<std::vector<Value>> times;
    if (!jammed_) {
      Beam beam(problem_, style, poll_);
      if ((times = beam.run())) board_.offer(settle(problem_, *times, poll_));
      work += beam.work();
      jammed_ = beam.overwhelmed();
    }
    if (!times) march(style);
    next_sweep_ = work + (work - started) * (board_.cost() < before ? 1 : 12);
    width_ = std::min(width_ * 3 + 1, 3000);
  }

  // A sweep in overlapping windows, which narrow where the beam does not get through.
  void march(const Beam::Style& style) {
    adopt(base_);
    for (double passed = 0, size = 16; passed < problem_.jobs();) {
      const Slice slice = current_->after(passed, size);
      const auto times = replan(slice, style);
      const auto cost = [&](const auto& at) { return slice.problem.cost(slice.movers, at); };
      const bool better = times && cost(*times) < cost(slice.current);
      if (better) adopt(slice, *times);
      if (better || size <= 4) passed += size / 2;
      size = std::clamp(better ? size * 1.3 : size / 2, 4.0, 32.0);
    }
  }

  std::optional<std::vector<Value>> replan(const Slice& slice, Beam::Style style) {
    Beam beam(slice.problem, std::move(style), poll_);
    auto times = beam.run();
    work += beam.work() + 3 * slice.problem.events() + problem_.events() / 8;
    return times;
  }

  // The prover's times are optimal for each group of jobs, so little may be left to decide.
  void repair() {
    repaired_ = board_.relaxed();
    const Dive found = dive(problem_, problem_.jobs_by_entry(), *repaired_, 100, poll_);
    work += found.work;
    next_repair_ = work + 10 * found.work;
    if (found.times) board_.offer(settle(problem_, *found.times, poll_));
  }

  // Leave a local optimum: plan a large part again, with some jobs counting more than they should.
  void kick() {
    adopt(base_);
    const double size = std::min(problem_.jobs(), 40) * between(0.3, 2);
    const Slice slice = current_->cut(Neighbourhoods::kWindow, size, random_);
    Beam::Style style = random_style(static_cast<int>(std::exp(between(1, 3.5))));
    std::lognormal_distribution<> noise(0, between(0.01, 1.2));
    for (int job = 0; job < slice.problem.jobs(); ++job) style.weights.push_back(noise(random_));
    const auto times = replan(slice, std::move(style));
    if (times) adopt(slice, *times);
    const Value cost = current_->schedule()->cost;
    const bool promising =
        times && *times != slice.current && cost <= base_->cost + base_->cost / 8;
    if (!promising) stale_ = std::numeric_limits<int>::max();
  }

  // Search a small part exactly. It grows while the searches finish, and shrinks when they do not.
  void polish() {
    const auto kind = static_cast<Kind>(random_() % Neighbourhoods::kKinds);
    Slice slice = current_->cut(kind, sizes_[kind], random_);
    if (!slice.reversals.empty() && between(0, 1) < 0.7) {
      slice.problem.arcs.push_back(slice.reversals[random_() % slice.reversals.size()]);
    }
    Solver solver(slice.problem, poll_);
    solver.focus(slice.problem.jobs_by_entry(), solver.chain(slice.movers));
    const Value before = slice.problem.cost(slice.movers, slice.current);
    std::vector<Value> times;
    Answer answer;
    for (Value cutoff = before; (answer = solver.solve(cutoff, 30)) == Answer::kFound;) {
      times = solver.guide = solver.times();
      cutoff = slice.problem.cost(slice.movers, times) - 1;
    }
    work += solver.work() + 3 * slice.problem.events() + problem_.events() / 8;
    double& size = sizes_[kind];
    size =
        std::clamp<double>(answer == Answer::kNone ? size * 1.05 : size / 1.05, 1, problem_.jobs());
    const int stale = ++stale_;
    if (times.empty() || times == slice.current) return;
    const Value cost = current_->schedule()->cost;
    adopt(slice, times);
    if (current_->schedule()->cost == cost) stale_ = stale;
  }

  const Problem& problem_;
  Board& board_;
  Poll poll_;
  std::mt19937_64 random_;
  std::int64_t patience_ = 1000, next_sweep_ = 0, next_repair_ = 0, improved_at_ = 0;
  std::shared_ptr<const std::vector<Value>> repaired_;
  std::shared_ptr<const Schedule> base_;  // as good as the best; kicks start from it
  std::optional<Neighbourhoods> current_;
  Value best_seen_ = kInfinity, last_best_ = kInfinity;
  std::array<double, Neighbourhoods::kKinds> sizes_{4, 2, 2};
  int stale_ = 0, width_ = 1;
  bool jammed_ = false;
};

}  // namespace linectl
