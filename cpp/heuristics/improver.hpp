// Better schedules: sweeps for new ones, large neighbourhood search to polish them, and kicks.
#pragma once

#include "board.hpp"
#include "heuristics/beam.hpp"
#include "heuristics/cancelling.hpp"
#include "heuristics/favour.hpp"
#include "heuristics/rolling.hpp"
#include "heuristics/walk.hpp"
#include "shares.hpp"

namespace linectl {

class Improver {
 public:
  Improver(const Problem& problem, Board& board, std::uint64_t seed, Poll poll)
      : problem_(problem),
        board_(board),
        poll_(std::move(poll)),
        random_(seed),
        polish_(problem, random_, poll_),
        shares_({{0.1},
                 {1, 1},
                 {0.15, 30.0 * problem.events()},
                 {0.1, 300.0 * problem.events()},
                 {0.15, 300.0 * problem.events()},
                 {problem.optional.empty() ? 0.0 : 1.0, 1000.0 * problem.events()},
                 {0.4, 6e7}},
                3) {}

  void step() {
    const auto best = board_.best();
    if (!best) return first_schedule();
    if (!base_ || best->cost < base_->cost) rebase(best);
    if (trial_) return polish_trial();
    started_ = work;
    gain_ = 0;
    if (work >= next_repair_ && board_.relaxed() != repaired_) return repair();
    switch (activity_ = shares_.next()) {
      case kSweep:
        sweep();
        break;
      case kWalk:
        if (walk_.is_over()) start_round();
        walk_.wander(polish_);
        offer(walk_.best());
        break;
      case kRoll:
        roll();
        break;
      case kBeamKick:
        kick_with_beam();
        break;
      case kRollKick:
        kick_with_roll();
        break;
      case kThorough:
        walk_.move(thorough_, 0);
        offer(walk_.best());
        break;
      case kCancel:
        cancel_or_reinstate();
        break;
    }
    if (!trial_) charge();
  }

  // How long it has found nothing better, against how long it took to get there.
  double idleness() const {
    return static_cast<double>(work - improved_at_) / (static_cast<double>(improved_at_) + 2e7);
  }

  std::int64_t work = 0;

 private:
  enum Activity { kSweep, kWalk, kRoll, kBeamKick, kRollKick, kCancel, kThorough };

  void charge() { shares_.charge(activity_, work - started_, gain_); }

  void first_schedule() {
    work += (patience_ *= 2) * 100;
    if (auto schedule = construct(problem_, patience_, poll_)) board_.offer(std::move(*schedule));
  }

  void rebase(Shared schedule) {
    if (!base_ || schedule->cost < base_->cost) {
      improved_at_ = work;
      if (!apart_) walk_.restart(schedule);
    }
    base_ = std::move(schedule);
    around_base_.reset();
  }

  Neighbourhoods& around_base() {
    if (!around_base_) around_base_.emplace(problem_, base_, *base_, work);
    return *around_base_;
  }

  Shared offer(Schedule found) { return offer(std::make_shared<const Schedule>(std::move(found))); }

  Shared offer(Shared schedule) {
    if (schedule->cost < base_->cost) {
      gain_ += 1 - static_cast<double>(schedule->cost) / static_cast<double>(base_->cost);
      board_.offer(*schedule);
    }
    if (schedule->cost <= base_->cost && schedule != base_) rebase(schedule);
    return schedule;
  }

  // Polish a new schedule where it differs, if it costs at most this share more than the best.
  void try_out(Schedule found, double excess) {
    const Shared before = base_, schedule = offer(std::move(found));
    if (schedule->times == before->times || static_cast<double>(schedule->cost - before->cost) >
                                                excess * static_cast<double>(before->cost))
      return;
    trial_.emplace(problem_, schedule, *base_, work);
    stale_ = 0;
  }

  void polish_trial() {
    ++stale_;
    if (auto found = polish_.move(*trial_, 0, work)) {
      if (found->cost < trial_->schedule()->cost) stale_ = 0;
      const Shared schedule = offer(std::move(*found));
      trial_.emplace(problem_, schedule, *base_, work);
    }
    if (trial_->schedule()->cost > base_->cost && stale_ < trial_->changed_jobs() * 0.5 + 5) return;
    trial_.reset();
    charge();
  }

  Beam::Style random_style(int width) {
    return {width,
            random_.between(0.6, 1.4),
            problem_.mean_duration() * random_.scale(0.4, 12) + 1,
            {}};
  }

  // Plan everything anew. Which jobs are cancelled stays as it is.
  template <class Plan>
  std::optional<Schedule> plan_all(Plan plan) {
    if (problem_.optional.empty()) {
      const auto times = plan(problem_);
      return times ? std::optional(settle(problem_, *times, poll_)) : std::nullopt;
    }
    return plan_part(around_base().after(0, problem_.jobs()), plan);
  }

  template <class Plan>
  std::optional<Schedule> plan_part(const Slice& slice, Plan plan) {
    const auto times = plan(slice.problem);
    work += slice.work() + 4 * problem_.events();
    return times ? std::optional(slice.merged(*times, poll_)) : std::nullopt;
  }

  auto by_beam(Beam::Style style) {
    return [this, style](const Problem& problem) {
      Beam beam(problem, style, poll_);
      auto times = beam.run();
      work += beam.work();
      overwhelmed_ = beam.overwhelmed();
      return times;
    };
  }

  auto by_roll(double patience) {
    return [this, patience](const Problem& problem) {
      const double outlook = problem_.mean_duration() * 0.4 * random_.scale(0.5, 2) + 1;
      RollingHorizon horizon(problem, outlook, static_cast<int>(patience), poll_);
      auto times = horizon.run(std::max<std::int64_t>(work, 1e7));
      work += horizon.work();
      return times;
    };
  }

  // Rounds get longer while they gain, and each has a heat of its own. After one that found
  // nothing, the best schedule may have its big decisions wrong, so the next starts elsewhere. It
  // keeps an advantage that its start has, or it would soon be back at the best.
  void start_round() {
    board_.pool.admit(problem_, base_);
    if (apart_) blender_.enrich(board_.pool, walk_.best());
    offer(board_.pool.schedules()[0]);
    const bool stuck = base_->cost == std::exchange(before_round_, base_->cost);
    const Shared start = stuck ? elsewhere() : base_;
    apart_ = start != base_;
    round_ = std::min(round_ * 1.2, stuck ? 3.0 : 30.0);
    const double cost = static_cast<double>(base_->cost),
                 gap = std::max(cost - static_cast<double>(board_.bound()), 0.0);
    const double moves = round_ * random_.scale(0.5, 2) * std::min(problem_.jobs(), 30);
    walk_.start(start, static_cast<int>(moves), random_.scale(0.75, 7.5) * std::sqrt(cost * gap),
                apart_ ? blender_.advantage(*start, *base_) : Limit{});
  }

  Shared elsewhere() {
    const double draw = random_.between(0, 1);
    if (draw < 0.4) {
      if (auto fresh = plan_all(by_roll(random_.scale(30, 150)))) return offer(std::move(*fresh));
    }
    const Shared drawn = board_.pool.draw();
    return draw < 0.7 ? offer(favour_one_job(problem_, drawn, random_, work, poll_)) : drawn;
  }

  // The whole problem, with a beam that widens each time.
  void sweep() {
    Beam::Style style{width_, width_ > 1 ? 1.0 : 0.0, 2 * problem_.mean_duration() + 1, {}};
    if (width_ > 16) style = random_style(width_);
    width_ = std::min(width_ * 3 + 1, 3000);
    if (!jammed_) {
      if (auto found = plan_all(by_beam(style))) return void(offer(std::move(*found)));
      if (!(jammed_ = overwhelmed_)) return;
    }
    // In overlapping windows instead, which narrow where the beam does not get through.
    for (double passed = 0, size = 16; passed < problem_.jobs();) {
      auto found = plan_part(around_base().after(passed, size), by_beam(style));
      const bool better = found && found->cost < base_->cost;
      if (better) offer(std::move(*found));
      if (better || size <= 4) passed += size / 2;
      size = std::clamp(better ? size * 1.3 : size / 2, 4.0, 32.0);
    }
  }

  void roll() {
    roll_patience_ = std::min(roll_patience_ * 1.5, 200.0);
    auto found = plan_all(by_roll(roll_patience_ * random_.scale(0.5, 2)));
    if (found) try_out(std::move(*found), 0.15);
  }

  Slice large_window() {
    const double size = std::min(problem_.jobs(), 40) * random_.between(0.3, 2);
    return around_base().cut(Neighbourhoods::kWindow, size, random_);
  }

  // Leave a local optimum: plan a large part again, with some jobs counting more than they should.
  void kick_with_beam() {
    const Slice slice = large_window();
    Beam::Style style = random_style(static_cast<int>(random_.scale(3, 33)));
    std::lognormal_distribution<> noise(0, random_.between(0.01, 1.2));
    for (int job = 0; job < slice.problem.jobs(); ++job) style.weights.push_back(noise(random_));
    if (auto found = plan_part(slice, by_beam(style))) try_out(std::move(*found), 0.125);
  }

  // The same with a rolling horizon, in which one job that now waits must go first.
  void kick_with_roll() {
    Slice slice = large_window();
    if (!slice.reversals.empty())
      slice.problem.arcs.push_back(slice.reversals[random_.below(count(slice.reversals))]);
    if (auto found = plan_part(slice, by_roll(random_.scale(15, 100))))
      try_out(std::move(*found), 0.125);
  }

  // The orders that suited the old set of jobs may not suit the new one, so it often gets a sweep.
  void cancel_or_reinstate() {
    const Dive found = reconsider(problem_, *base_, random_, poll_);
    work += found.work + 4 * problem_.events();
    if (!found.times) return;
    const auto changed = std::make_shared<const Schedule>(settle(problem_, *found.times, poll_));
    std::optional<Schedule> swept;
    if (changed->cost >= base_->cost && random_.between(0, 1) < 0.5) {
      Neighbourhoods view(problem_, changed, *changed, work);
      swept = plan_part(view.after(0, problem_.jobs()), by_roll(random_.scale(15, 60)));
    }
    try_out(swept && swept->cost < changed->cost ? *swept : *changed, 0.125);
  }

  // The prover's times are optimal for each group of jobs, so little may be left to decide.
  void repair() {
    repaired_ = board_.relaxed();
    const Dive found = dive(problem_, problem_.jobs_by_entry(), *repaired_, 100, poll_);
    work += found.work;
    next_repair_ = work + 10 * found.work;
    activity_ = kRoll;
    if (found.times) try_out(settle(problem_, *found.times, poll_), 0.02);
  }

  const Problem& problem_;
  Board& board_;
  Poll poll_;
  Random random_;
  Polish polish_, thorough_{problem_, random_, poll_, true};
  Blender blender_{problem_, random_, work, poll_};
  Walk walk_{problem_, blender_, random_, work};
  Shares shares_;
  Shared base_;  // as good as the best; kicks start from it
  std::optional<Neighbourhoods> around_base_, trial_;
  std::shared_ptr<const std::vector<Value>> repaired_;
  std::int64_t patience_ = 1000, next_repair_ = 0, improved_at_ = 0;
  std::int64_t started_ = 0;  // the activity, which lasts until its trial is over
  int activity_ = 0, stale_ = 0, width_ = 1;
  double gain_ = 0, round_ = 4, roll_patience_ = 30;
  Value before_round_ = kInfinity;
  bool apart_ = false;  // whether the walk keeps to its own start when the best schedule improves
  bool overwhelmed_ = false, jammed_ = false;
};

}  // namespace linectl
