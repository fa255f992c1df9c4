// What one thread does: attempts at the proof, with turns for the improver in between.
#pragma once

#include "improver.hpp"
#include "prover.hpp"

namespace linectl {

// Turns are measured in counted work, never by the clock, so one thread always repeats itself.
class Worker {
 public:
  static constexpr std::int64_t kHeadStart = 300'000;  // of work; most proofs are over by then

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
      prover_.attempt(back      ? JoinOrder{true}
                      : round++ ? random_order()
                                : JoinOrder{},
                      static_cast<std::int64_t>(track.patience));
      track.work += prover_.work() - before;
      track.patience = std::min(track.patience * (back ? 3 : 1.3), 1e15);
    }
  }

  std::int64_t work() const { return prover_.work(); }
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
    const std::int64_t head_start = role_ == kAlone ? kHeadStart : -kHeadStart;
    while (improver_.work < (prover_.work() - head_start) * (role_ == kAlone ? 0.5 : 2)) {
      improver_.step();
      poll_();
    }
  }

  const Problem& problem_;
  Board& board_;
  const Role role_;
  Poll poll_;
  std::mt19937_64 random_;
  Improver improver_;
  Prover prover_;
};

}  // namespace linectl
