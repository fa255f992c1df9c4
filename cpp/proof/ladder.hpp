// The bound of all jobs together, for a jam in which no group's optimum is in reach.
#pragma once

#include "board.hpp"
#include "conflicts/settle.hpp"
#include "proof/exchange.hpp"

namespace linectl {

// Rung k is the jobs from the k-th on, in the order in which they end, and its cost is a part of
// the sum of each rung above it. The solver branches forwards, so a rung's bound stands for what it
// has yet to decide.
class Ladder {
 public:
  // With several threads, the first and the others search in different ways and trade clauses.
  enum Seat { kAlone, kFirst, kOther };

  Ladder(const Problem& problem, Board& board, Seat seat, const Poll& poll)
      : problem_(problem),
        board_(board),
        solver_(problem, poll),
        seat_(seat),
        poll_(poll),
        exchange_(solver_, board.lemmas),
        jobs_(problem.jobs_by_entry()),
        rungs_(jobs_.size()),
        unsolved_(count(jobs_) - 1) {
    std::stable_sort(jobs_.begin(), jobs_.end(), [&](int a, int b) {
      return problem.earliest[problem.last(a)] < problem.earliest[problem.last(b)];
    });
    solver_.dig_in();
    if (seat == kOther) solver_.reach *= 2;
    if (seat != kAlone) solver_.engine.noting = kLongestTraded;
    for (int k = 0; k < count(jobs_); ++k)
      totals_.push_back(solver_.engine.objective.of_job(jobs_[k]));
    for (int k = count(jobs_) - 2; k >= 0; --k)
      totals_[k] = solver_.engine.objective.sum(totals_[k], totals_[k + 1]);
  }

  // Spend some work on the lowest rungs that are not solved, and the rest on the top one.
  void climb(std::int64_t patience) {
    if (jobs_.empty()) return;
    const std::int64_t start = solver_.work();
    while (unsolved_ > 0 && raise(unsolved_, start + patience / (seat_ == kFirst ? 20 : 7)))
      --unsolved_;
    raise(0, std::max(start + patience, solver_.work() + patience / 4));
  }

  const Solver& solver() const { return solver_; }

 private:
  static constexpr int kRestart = 300, kTrade = 60;  // dead ends
  static constexpr int kLongestTraded = 24;          // literals
  static constexpr int kLeastStep = 5'000'000;       // of work

  // Its cutoff rises in steps. A short one costs nearly as much as a long one, so each should take
  // about as much work as all those before.
  struct Rung {
    Value best = kInfinity, margin = 0, cutoff = -1;
    std::int64_t work = 0, earlier = 0;  // on this cutoff, and on those before

    Value aim(Value bound) {
      if (!margin) margin = std::min(best - bound, bound) / 16 + 1;
      if (0 <= cutoff && cutoff < bound) {
        if (work <= std::max<std::int64_t>(earlier * 0.8, 20'000)) {
          margin = std::min(margin * 3 / 2 + 1, kInfinity);
        } else if (work > 2.5 * earlier) {
          margin = margin * 2 / 3 + 1;
        }
        earlier += std::exchange(work, 0);
      }
      if (cutoff < bound || cutoff >= best)
        cutoff = best - bound <= 2 * margin || best == kInfinity ? best - 1 : bound + margin;
      if (work > 4 * earlier + kLeastStep && best < kInfinity) {  // too long a step
        margin = (cutoff - bound) / 2 + 1;
        cutoff = std::min(bound + margin, cutoff);
        earlier += std::exchange(work, 0);
      }
      return cutoff;
    }
  };

  // Until the work reaches `end`. Returns whether the rung is solved.
  bool raise(int index, std::int64_t end) {
    Rung& rung = rungs_[index];
    const std::vector<int> jobs(jobs_.begin() + index, jobs_.end());
    const Var total = totals_[index];
    solver_.focus(jobs, total);
    while (!board_.solved()) {
      if (seat_ != kAlone) exchange_.trade(totals_);
      if (const auto best = board_.best())
        rung.best = std::min(rung.best, problem_.cost(jobs, best->times));
      if (solver_.bound() > board_.bound()) board_.prove(board_.climbed = solver_.bound());
      const Value bound = index ? solver_.bound() : board_.bound();
      if (bound >= rung.best) return true;
      if (solver_.work() >= end) break;
      const Value lead = index || seat_ != kOther ? -1 : board_.cutoff.load();
      const Value cutoff = bound <= lead && lead < rung.best ? lead : rung.aim(bound);
      if (!index && seat_ == kFirst) board_.cutoff = cutoff;
      const std::int64_t before = solver_.work();
      const Answer answer = solver_.solve(cutoff, seat_ == kAlone ? kRestart : kTrade);
      (cutoff == rung.cutoff ? rung.work : rung.earlier) += solver_.work() - before;
      if (answer == Answer::kFound) {
        rung.best = solver_.cost();
        if (!index) board_.offer(settle(problem_, solver_.times(), poll_));
      } else if (answer == Answer::kNone) {
        solver_.engine.assert_at_root({total, cutoff + 1});
        if (seat_ != kAlone) solver_.engine.noted.push_back({{total, cutoff + 1}});
      }
    }
    return false;
  }

  const Problem& problem_;
  Board& board_;
  Solver solver_;
  const Seat seat_;
  const Poll& poll_;
  Exchange exchange_;
  std::vector<int> jobs_;
  std::vector<Rung> rungs_;
  std::vector<Var> totals_;  // by rung
  int unsolved_;             // the lowest rung that is
};

}  // namespace linectl
