// What one thread does: attempts at the proof, with turns for the improver in between.
#pragma once

#include <random>

#include "heuristics/improver.hpp"
#include "proof/prover.hpp"

namespace linectl {

// Turns are measured in counted work, never by the clock, so one thread always repeats itself.
class Worker {
 public:
  static constexpr double kHeadStart = 150'000;  // of work; most proofs are over by then

  // The lead worker joins groups backwards in time: the solver branches forwards, so what it has
  // yet to decide is mostly a group whose optimum it knows. That suits one dense knot. The others
  // join small groups that clash most, which suits a long day and gives better bounds on the way.
  enum Role { kAlone, kLead, kHelper };

  Worker(const Problem& problem, Board& board, Role role, std::uint64_t seed, const Poll& poll)
      : problem_(problem),
        board_(board),
        role_(role),
        poll_(poll),
        random_(seed),
        improver_(problem, board, seed, poll),
        prover_(problem, board, [this] { take_turns(); }) {}

  // Runs until the board is solved, or the poll throws.
  void run() {
    struct Track {
      std::int64_t work = 0;
      double patience = 300'000;
    } backwards, varied;
    for (int round = 0; !board_.solved(); poll_()) {
      const bool back =
          role_ != kHelper && backwards.work <= varied.work * (role_ == kLead ? 4 : 1);
      Track& track = back ? backwards : varied;
      const std::int64_t before = prover_.work();
      const JoinOrder order = back || !round++ ? JoinOrder{back} : random_order();
      prover_.attempt(order, static_cast<std::int64_t>(track.patience));
      track.work += prover_.work() - before;
      track.patience = std::min(track.patience * (back ? 3 : 1.3), 1e15);
    }
  }

  const Solver& solver() const { return prover_.solver; }

 private:
  JoinOrder random_order() {
    const auto between = [&](double least, double most) {
      return std::uniform_real_distribution<>(least, most)(random_);
    };
    const double size = between(1, 5), lateness = std::max(0.0, between(-1, 2));
    return {false, size, lateness / (problem_.mean_duration() + 1)};
  }

  void take_turns() {
    poll_();
    if (role_ == kLead) return;
    const double share = (role_ == kAlone ? 0.5 : 2) * (improver_.exhausted() ? 0.2 : 1);
    allowance_ +=
        share * static_cast<double>(prover_.work() - std::exchange(shared_, prover_.work()));
    for (; static_cast<double>(improver_.work) < allowance_; poll_()) improver_.step();
  }

  const Problem& problem_;
  Board& board_;
  const Role role_;
  Poll poll_;
  std::mt19937_64 random_;
  Improver improver_;
  Prover prover_;
  std::int64_t shared_ = 0;  // the prover's work for which the improver has had its share
  double allowance_ = role_ == kAlone ? -kHeadStart : 2 * kHeadStart;
};

}  // namespace linectl
