// The proof for a jam: an exact search on a window of the line, which grows from the jam's neck.
#pragma once

#include "board.hpp"
#include "jam/rest.hpp"
#include "jam/scope.hpp"
#include "jam/spell.hpp"
#include "jam/tower.hpp"

namespace linectl::jam {

// It raises a cutoff. Where a window has times under it, their conflicts say how to widen it, and
// the old window stays on as the new one's bound.
class Jam {
 public:
  // The schedule only shows where the jam is.
  Jam(const Problem& problem, Board& board, const Schedule& schedule, const Poll& poll)
      : problem_(problem), board_(board), poll_(poll) {
    if (problem.shift || !problem.routes.legs.empty()) return;
    const std::vector<int> jobs = jammed_jobs(problem, schedule);
    if (jobs.empty()) return;
    solo_.emplace(problem, problem.entry[jobs[0]]);
    for (int job : jobs) solo_->add(job);
    scope_.emplace(*solo_);
    tower_.emplace(scope_->neck, turn_);
    open_ = scope_->neck >= 0 && add_level();
  }

  // False once it can raise the bound no further.
  bool is_open() const { return open_; }

  std::int64_t work() const { return work_ + (tower_ ? tower_->work() : 0); }

  void advance(std::int64_t patience) {
    for (const std::int64_t end = work() + patience; open_ && !board_.solved() && work() < end;) {
      try {
        choose_cutoff();
        end_ = std::min(end, started_ + allowance());
        if (open_) attempt();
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

  static constexpr double kLongestStep = 0.06;  // of the cutoff, as a share of the best cost
  static constexpr double kGrowth = 2.5;        // of the work, from one cutoff to the next
  static constexpr std::int64_t kEarly = 5'000'000, kTrial = 300'000;  // of work

  // The work after which a step counts as too long.
  std::int64_t allowance() const { return 4 * started_ + 2'000'000; }

  void choose_cutoff() {
    const Value known = std::min(board_.cost(), ceiling_);
    open_ = bound_ < known;
    const bool too_far = cutoff_ > bound_ && work() >= started_ + allowance();
    if (too_far) step_ = static_cast<double>(cutoff_ - bound_) / static_cast<double>(known) / 2;
    if (too_far || cutoff_ <= bound_) {
      const auto step = static_cast<Value>(step_ * static_cast<double>(known)) + 1;
      cutoff_ = known - bound_ <= step + step / 2 ? known : bound_ + step;
      started_ = work();
    }
    cutoff_ = std::min(cutoff_, known);
  }

  void attempt() {
    if (count(solo_->jobs) != jobs_apart_) {
      rest_ = solve_rest(problem_, solo_->jobs, poll_);
      work_ += rest_.work;
      jobs_apart_ = count(solo_->jobs);
    }
    Log log;
    const Value value =
        std::min(rest_.bound + tower_->solve(cutoff_ - rest_.bound, log), kInfinity);
    if (value < cutoff_) return examine(log, value);
    board_.prove(board_.jammed = bound_ = value);
    const double spent = static_cast<double>(work() - started_) + 100'000;
    const double growth = std::max(spent / std::exchange(spent_, spent), 1.01);
    step_ =
        std::min(kLongestStep, step_ * std::clamp(std::log(kGrowth) / std::log(growth), 0.4, 1.3));
  }

  // The jobs' times in the window, and as if alone outside it.
  Sketch sketch_of(const Log& log) const {
    std::vector<Time> made(solo_->events.size(), -kNever);
    Sketch sketch{rest_.times, {}};
    for (const auto& [step, time] : log) {
      made[step] = time;
      if (tower_->window().steps[step].resource >= 0)
        sketch.uses.push_back(solo_->events[step].use);
    }
    for (int job = 0; job < count(solo_->jobs); ++job) {
      const int first = solo_->first[job], last = solo_->last(job);
      Time time = -kNever;
      for (int e = first; e <= last; time += solo_->events[e++].gap) {
        time = std::max({time, made[e], solo_->events[e].soonest});
        sketch.times[solo_->events[e].whole] = solo_->start + time;
      }
      const Solo::Event& entry = solo_->events[first];  // it need not stand in its first station
      if (made[first] == -kNever && entry.own.is_zero() && entry.latest == kNever && first < last)
        sketch.times[entry.whole] = sketch.times[entry.whole + 1] - entry.gap;
    }
    return sketch;
  }

  // Times under the cutoff are a schedule, or a sketch of one and a reason to widen the window.
  void examine(const Log& log, Value value) {
    Sketch sketch = sketch_of(log);
    Conflicts conflicts(problem_, poll_);
    const std::vector<Value>& times = conflicts.times = sketch.times;
    conflicts.focus(problem_.jobs_by_entry());
    work_ += 4 * problem_.events();
    const auto holds = [&](const Arc& arc) { return arc.slack(times) >= 0; };
    if (conflicts.lists().empty() &&
        std::all_of(problem_.arcs.begin(), problem_.arcs.end(), holds) &&
        std::equal(times.begin(), times.end(), problem_.latest.begin(), std::less_equal<>())) {
      board_.offer(settle(problem_, times, poll_));
    } else if (value > board_.cost() / 4 * 3) {
      board_.suggest(std::move(sketch));
    }
    if (board_.cost() >= cutoff_ && !(widen(conflicts) && add_level())) ceiling_ = value;
  }

  // By whole stretches while one has many conflicts, and then by the uses that are in any.
  bool widen(Conflicts& conflicts) {
    const auto ways = following_ ? std::vector<Scope::Kept>{} : scope_->wider(conflicts);
    if ((following_ = ways.empty())) return scope_->follow(conflicts);
    const auto reach = [&](const Scope::Kept& kept) {
      Window window(*solo_, kept);
      const Value step = board_.cost() / 40 + 1;
      return window.usable ? tower_->try_out(std::move(window), bound_ - rest_.bound, step, kTrial)
                           : -kInfinity;
    };
    scope_->kept = ways[count(ways) > 1 && work() < kEarly && reach(ways[1]) > reach(ways[0])];
    return true;
  }

  bool add_level() {
    Window window(*solo_, scope_->kept);
    if (!window.usable) return false;
    tower_->add(std::move(window), !following_);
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
  Rest rest_{};
  int jobs_apart_ = 0;  // from the rest
  bool open_ = false, following_ = false;
  Value bound_ = 0, cutoff_ = 0;
  Value ceiling_ = kInfinity;                 // no window that it can make has a higher optimum
  double step_ = kLongestStep, spent_ = 1e9;  // and the work of the last
  std::int64_t work_ = 0, started_ = 0, end_ = 0;
};

}  // namespace linectl::jam
