// The proof for a jam: an exact search on a window of the line, which grows from the jam's neck.
#pragma once

#include "board.hpp"
#include "jam/completion.hpp"
#include "jam/cutoffs.hpp"
#include "jam/levels/sweep.hpp"
#include "jam/levels/tower.hpp"
#include "jam/rest.hpp"
#include "jam/scope.hpp"
#include "jam/spell.hpp"

namespace linectl::jam {

// It raises a cutoff. Where a window has times under it, their conflicts say how to widen it, and
// the old window stays on as the new one's bound.
class Jam {
 public:
  // The schedule only shows where the jam is.
  Jam(const Problem& problem, Board& board, const Schedule& schedule, const Poll& poll)
      : problem_(problem), board_(board), poll_(poll) {
    if (problem.shift || !problem.routes.legs.empty()) return;
    std::vector<int> jobs = jammed_jobs(problem, schedule);
    if (jobs.empty()) return;
    take_jobs(jobs);
    // A poor schedule has delays long after the queue at the neck could be gone.
    const int all = count(jobs);
    while (count(jobs) > 1 && problem.entry[jobs.back()] > scope_->cleared) jobs.pop_back();
    if (count(jobs) < all) take_jobs(jobs);
    tower_.emplace(scope_->neck, turn_);
    open_ = scope_->neck >= 0 && add_level(kInfinity);
  }

  // False once it can raise the bound no further.
  bool is_open() const { return open_; }

  std::int64_t work() const { return work_ + (tower_ ? tower_->work() : 0); }

  void advance(std::int64_t patience) {
    for (const std::int64_t end = work() + patience; open_ && !board_.solved() && work() < end;) {
      try {
        attempt(end);
      } catch (const Tired&) {
        if (tower_->is_full()) tower_->make_room();
      } catch (const TooWide&) {
        open_ = false;
      }
    }
    if (!open_) board_.jammed = -1;
  }

 private:
  struct Tired {};

  static constexpr int kAhead = 4, kSwept = 5;  // levels; sweeps are poor on wider windows

  void take_jobs(const std::vector<int>& jobs) {
    solo_.emplace(problem_, problem_.entry[jobs[0]]);
    for (int job : jobs) solo_->add(job), poll_();
    scope_.emplace(*solo_);
  }

  void attempt(std::int64_t end) {
    if (count(solo_->jobs) != jobs_apart_) {
      rest_ = solve_rest(problem_, solo_->jobs, poll_);
      work_ += rest_.work;
      jobs_apart_ = count(solo_->jobs);
    }
    const Value known = std::min(board_.cost(), ceiling_);
    if (!(open_ = bound_ < known)) return;
    const Value cutoff =
        cutoffs_.choose(bound_, rest_.bound + tower_->next_optimum(), known, work());
    end_ = std::min(end, cutoffs_.deadline());
    Log log;
    const Value value = std::min(rest_.bound + tower_->solve(cutoff - rest_.bound, log), kInfinity);
    bound_ = std::max(bound_, std::min(rest_.bound + tower_->bound, kInfinity));
    board_.prove(bound_);
    board_.jammed = std::max(bound_, expected_);
    value < cutoff ? examine(log, value, cutoff) : cutoffs_.note_refuted(work());
  }

  // Times under the cutoff are a schedule, or nearly one and a reason to widen the window.
  void examine(const Log& log, Value value, Value cutoff) {
    Conflicts conflicts = conflicts_of(log);
    const std::vector<Value>& times = conflicts.times;
    const auto holds = [&](const Arc& arc) { return arc.slack(times) >= 0; };
    if (conflicts.lists().empty() &&
        std::all_of(problem_.arcs.begin(), problem_.arcs.end(), holds) &&
        std::equal(times.begin(), times.end(), problem_.latest.begin(), std::less_equal<>())) {
      board_.offer(settle(problem_, times, poll_));
    } else {
      plan(log, value);
    }
    if (board_.cost() < cutoff || (!following_ && widen(conflicts))) return;
    following_ = true;
    if (!scope_->follow(conflicts) || !add_level(kInfinity)) ceiling_ = value;
  }

  Conflicts conflicts_of(const Log& log) {
    Conflicts conflicts(problem_, poll_);
    conflicts.times = with_steps(rest_.times, *solo_, log);
    conflicts.focus(problem_.jobs_by_entry());
    work_ += 4 * problem_.events();
    return conflicts;
  }

  // From times in the top window, unless they leave out too much of the cost.
  void plan(const Log& log, Value value) {
    if ((levels_ < 3 && value < board_.cost() / 10 * 9) || value < board_.bound()) return;
    for (double outlook : {0.5, 2.0}) {
      if (auto schedule = complete(tower_->window(), log, outlook, work_, poll_)) {
        board_.suggest(schedule->times);
        board_.offer(std::move(*schedule));
      }
      if (levels_ < kAhead) return;
    }
  }

  // Add the next stretch, if one has many conflicts. Of two it takes that which a sweep finds
  // dearer. The first few are added at once, as their sweeps lead to good schedules.
  bool widen(Conflicts& conflicts) {
    const std::vector<Scope::Kept> ways = scope_->wider(conflicts);
    if (ways.empty()) return false;
    scope_->kept = ways[0];
    if (levels_ >= kSwept) return add_level(kInfinity);
    const auto sweep_of = [&](const Scope::Kept& kept, int width) {
      return sweep({*solo_, kept}, scope_->neck, board_.cost() - rest_.bound, width, work_, poll_);
    };
    Swept swept = sweep_of(ways[0], 6);
    if (count(ways) > 1 && levels_ < 3) {
      if (Swept other = sweep_of(ways[1], 6); other.cost > swept.cost)
        swept = other, scope_->kept = ways[1];
    }
    if (levels_ >= 2) {
      const Swept wider = sweep_of(scope_->kept, 12);
      if (wider.cost >= 0 && (swept.cost < 0 || wider.cost < swept.cost)) swept = wider;
    }
    if (swept.cost < 0) return add_level(kInfinity);
    if (!add_level(swept.cost)) return false;
    board_.jammed = expected_ = std::max(expected_, rest_.bound + swept.cost);
    plan(swept.log, rest_.bound + swept.cost);
    if (levels_ < kAhead && (levels_ < 3 || expected_ > board_.bound())) {
      Conflicts next = conflicts_of(swept.log);
      widen(next);
    }
    return true;
  }

  bool add_level(Value swept) {
    Window window(*solo_, scope_->kept);
    if (!window.usable) return false;
    tower_->add(std::move(window), !following_, swept);
    ++levels_;
    return true;
  }

  const Problem& problem_;
  Board& board_;
  const Poll& poll_;
  const Poll turn_ = [this] {
    poll_();
    if (work() >= end_ || tower_->is_full()) throw Tired{};
  };
  std::optional<Solo> solo_;
  std::optional<Scope> scope_;
  std::optional<Tower> tower_;
  Cutoffs cutoffs_;
  Rest rest_{};
  int jobs_apart_ = 0;  // from the rest
  int levels_ = 0;
  bool open_ = false;
  bool following_ = false;  // single conflicts, as no stretch has many
  Value bound_ = 0;
  Value expected_ = 0;         // the dearest that a sweep has found
  Value ceiling_ = kInfinity;  // no window that it can make has a higher optimum

  std::int64_t work_ = 0, end_ = 0;
};

}  // namespace linectl::jam
