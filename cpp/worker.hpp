// What one thread does: attempts at the proof, with turns for the improver in between.
#pragma once

#include "heuristics/improver.hpp"
#include "jam/jam.hpp"
#include "proof/ladder.hpp"
#include "proof/prover.hpp"

namespace linectl {

// Turns are measured in counted work, never by the clock, so one thread always repeats itself.
class Worker {
 public:
  static constexpr double kHeadStart = 150'000;  // of work; most proofs are over by then

  // The lead worker joins groups backwards in time: the solver branches forwards, so what it has
  // yet to decide is mostly a group whose optimum it knows. That suits one dense knot. The others
  // join small groups that clash most, which suits a long day and gives better bounds on the way.
  // In a jam no part says much about the whole, so all climb a ladder of bounds. The lead also
  // searches the jam on a growing part of the line, and keeps to that while it has the best bound.
  enum Role { kAlone, kLead, kHelper };

  Worker(const Problem& problem, Board& board, Role role, std::uint64_t seed, const Poll& poll)
      : problem_(problem),
        board_(board),
        role_(role),
        poll_(poll),
        random_(seed),
        improver_(problem, board, seed, poll),
        prover_(problem, board, turns_) {}

  // Runs until the board is solved, or the poll throws.
  void run() {
    enum Track { kBackwards, kVaried, kWhole, kJam };
    const double own = role_ != kHelper;
    Shares shares({{own * 1}, {(role_ == kLead ? 0.25 : 1) * 1}, {1.0, 2e6}, {own, 7e5}}, 16);
    double patience[] = {300'000, 300'000, 1'000'000, 2'000'000};
    for (int round = 0; !board_.solved(); poll_()) {
      const int track = shares.next();
      const std::int64_t before = work(), limit = static_cast<std::int64_t>(patience[track]);
      if (track == kWhole) {
        ladder().climb(limit);
      } else if (track == kJam) {
        const bool leading = search_jam(limit);
        shares.charge(track, leading ? (work() - before) / 8 : 16 * (work() - before + limit), 0);
        patience[track] *= 1.1;
        continue;
      } else {
        prover_.attempt(
            track == kBackwards || !round++ ? JoinOrder{track == kBackwards} : random_order(),
            limit);
      }
      // Near the optimum, what is left is mostly a few knots, which the right groups keep apart.
      const bool climbing = is_climbing();
      const bool close = !climbing && board_.bound() > board_.cost() - board_.cost() / 32;
      const std::int64_t quarters = !close || track == kBackwards ? 4 : track == kVaried ? 1 : 32;
      shares.charge(track, (work() - before) * quarters / 4, track == kWhole && climbing);
      patience[track] = std::min(patience[track] * (track == kBackwards ? 3 : 1.3), 1e15);
    }
  }

  template <class Visit>
  void for_each_solver(Visit visit) const {
    visit(prover_.solver);
    if (ladder_) visit(ladder_->solver());
  }

 private:
  std::int64_t work() const {
    return prover_.work() + (ladder_ ? ladder_->solver().work() : 0) + (jam_ ? jam_->work() : 0);
  }

  // Returns whether it has the best bound, and can go on.
  bool search_jam(std::int64_t patience) {
    const auto best = board_.best();
    if (!best) return false;
    if (!jam_) jam_.emplace(problem_, board_, *best, turns_);
    jam_->advance(patience);
    return jam_->is_open() && is_jammed();
  }

  bool is_jammed() const { return board_.jammed >= board_.bound(); }

  bool is_climbing() const { return board_.climbed >= board_.bound(); }

  Ladder& ladder() {
    const auto seat = role_ == kAlone  ? Ladder::kAlone
                      : role_ == kLead ? Ladder::kFirst
                                       : Ladder::kOther;
    return ladder_ ? *ladder_ : ladder_.emplace(problem_, board_, seat, turns_);
  }

  JoinOrder random_order() {
    const double size = random_.between(1, 5), lateness = std::max(0.0, random_.between(-1, 2));
    return {false, size, lateness / (problem_.mean_duration() + 1)};
  }

  // Of the improver's work to the prover's. It is more while the proof is far off.
  double share() const {
    if (role_ != kAlone && is_jammed()) return role_ == kLead ? 0 : 20;
    const bool far = work() > 3'000'000 && board_.bound() < board_.cost() - board_.cost() / 4;
    const double usual = role_ == kLead ? 0 : role_ == kAlone ? 0.5 : is_climbing() ? 0.7 : 2;
    const double idle = improver_.idleness();
    if (role_ == kHelper) return std::max((far ? 6 : usual) / (1 + idle * idle), far ? 1.5 : 0.15);
    return std::max((far ? 2 : usual) / (1 + 4 * idle * idle), usual / 5);
  }

  void take_turns() {
    poll_();
    const std::int64_t done = work();
    if (done < shared_ + 2'000) return;
    allowance_ += share() * static_cast<double>(done - std::exchange(shared_, done));
    for (; static_cast<double>(improver_.work) < allowance_; poll_()) improver_.step();
  }

  const Problem& problem_;
  Board& board_;
  const Role role_;
  Poll poll_;
  const Poll turns_ = [this] { take_turns(); };
  Random random_;
  Improver improver_;
  Prover prover_;
  std::optional<Ladder> ladder_;
  std::optional<jam::Jam> jam_;
  std::int64_t shared_ = 0;  // the prover's work for which the improver has had its share
  double allowance_ = role_ == kHelper ? 2 * kHeadStart : -kHeadStart;
};

}  // namespace linectl
