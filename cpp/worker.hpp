// What one thread does: attempts at the proof, with turns for the improver in between.
#pragma once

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
  // In a jam no part says much about the whole, so the lead also presses on all jobs at once.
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
    enum Track { kBackwards, kVaried, kWhole };
    const double own = role_ != kHelper;
    Shares shares({{own * 1}, {(role_ == kLead ? 0.25 : 1) * 1}, {own * 0.25, 2e6}}, 20);
    double patience[] = {300'000, 300'000, 1'000'000};
    for (int round = 0; !board_.solved(); poll_()) {
      const int track = shares.next();
      const std::int64_t before = prover_.work(),
                         limit = static_cast<std::int64_t>(patience[track]);
      if (track == kWhole) {
        prover_.press(limit);
      } else {
        prover_.attempt(
            track == kBackwards || !round++ ? JoinOrder{track == kBackwards} : random_order(),
            limit);
      }
      const bool close = track == kVaried && board_.bound() > board_.cost() - board_.cost() / 32;
      shares.charge(track, (prover_.work() - before) / (close ? 4 : 1),
                    track == kWhole && prover_.leads() ? 1 : 0);
      patience[track] = std::min(patience[track] * (track == kBackwards ? 3 : 1.3), 1e15);
    }
  }

  const Solver& solver() const { return prover_.solver; }

 private:
  JoinOrder random_order() {
    const double size = random_.between(1, 5), lateness = std::max(0.0, random_.between(-1, 2));
    return {false, size, lateness / (problem_.mean_duration() + 1)};
  }

  // Of the improver's work to the prover's. It is more while the proof is far off.
  double share() const {
    const bool far =
        prover_.work() > 3'000'000 && board_.bound() < board_.cost() - board_.cost() / 5;
    const double usual = role_ == kLead ? 0 : role_ == kAlone ? 0.5 : 2;
    const double idle = improver_.idleness();
    if (role_ == kHelper) return far ? 6 : std::max(usual / (1 + idle * idle / 4), 0.4);
    return std::max((far ? 2 : usual) / (1 + 4 * idle * idle), usual / 5);
  }

  void take_turns() {
    poll_();
    const std::int64_t work = prover_.work();
    if (work < shared_ + 2'000) return;
    allowance_ += share() * static_cast<double>(work - std::exchange(shared_, work));
    for (; static_cast<double>(improver_.work) < allowance_; poll_()) improver_.step();
  }

  const Problem& problem_;
  Board& board_;
  const Role role_;
  Poll poll_;
  Random random_;
  Improver improver_;
  Prover prover_;
  std::int64_t shared_ = 0;  // the prover's work for which the improver has had its share
  double allowance_ = role_ == kHelper ? 2 * kHeadStart : -kHeadStart;
};

}  // namespace linectl
