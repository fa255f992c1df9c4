// What one thread does: attempts at the proof, with turns for the improver in between.
#pragma once

#include "heuristics/improver.hpp"
#include "jam/jam.hpp"
#include "proof/attempts.hpp"
#include "proof/ladder.hpp"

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
        improver_(problem, board, seed, poll),
        prover_(problem, board, turns_),
        attempts_(problem, prover_, seed) {}

  // Runs until the board is solved, or the poll throws.
  void run() {
    enum Track { kBackwards, kVaried, kWhole, kJam };
    const double own = role_ != kHelper;
    Shares shares({{own}, {role_ == kLead ? 0.25 : 1, 2}, {1.0, 2e6}, {own, 1}}, 16);
    double backwards = 300'000, whole = 1'000'000, jam = 2'000'000;  // their patience
    for (; !board_.solved(); poll_()) {
      const int track = shares.next();
      const std::int64_t before = work();
      const auto spent = [&] { return work() - before; };
      if (track == kBackwards) {
        const bool best = prover_.attempt({true}, grow(backwards, 3)) >= attempts_.best_bound;
        shares.charge(track, spent() * (is_close() && !best ? 8 : 1), 0);
      } else if (track == kVaried) {
        attempts_.make_one();
        shares.charge(track, spent() / (is_close() ? 4 : 1), 0);
      } else if (track == kWhole) {
        ladder().climb(grow(whole, 1.3));
        shares.charge(track, spent() * (is_close() ? 8 : 1),
                      is_climbing() || (role_ == kHelper && is_jammed()));
      } else if (!is_far() && !is_jammed() && work() < kEarly) {
        shares.charge(track, kEarly / 20, 0);
      } else {
        const std::int64_t patience = grow(jam, 1.1);
        const bool leading = search_jam(patience);
        shares.charge(track, leading ? spent() / 8 : 16 * (spent() + patience), 0);
      }
    }
  }

  template <class Visit>
  void for_each_solver(Visit visit) const {
    visit(prover_.solver);
    if (ladder_) visit(ladder_->solver());
  }

 private:
  // Of work. Until then, only a wide gap is taken for a jam.
  static constexpr std::int64_t kEarly = 10'000'000;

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

  // With routes, bounds rise more slowly and plans improve for longer.
  bool is_far() const {
    return board_.bound() < board_.cost() - board_.cost() / (problem_.routes.legs.empty() ? 4 : 10);
  }

  // Near the optimum, what is left is mostly a few knots, which the right groups keep apart.
  bool is_close() const {
    return !is_climbing() && !is_jammed() && board_.bound() > board_.cost() - board_.cost() / 32;
  }

  static std::int64_t grow(double& patience, double factor) {
    return static_cast<std::int64_t>(std::exchange(patience, std::min(patience * factor, 1e15)));
  }

  bool is_climbing() const { return board_.climbed >= board_.bound(); }

  Ladder& ladder() {
    const auto seat = role_ == kAlone  ? Ladder::kAlone
                      : role_ == kLead ? Ladder::kFirst
                                       : Ladder::kOther;
    return ladder_ ? *ladder_ : ladder_.emplace(problem_, board_, seat, turns_);
  }

  // Of the improver's work to the prover's. It is more while the proof is far off, and nearly all
  // if that stays so. Beside the search of a jam, the helpers polish its plans and then climb.
  double share() const {
    const double idle = improver_.idleness();
    if (role_ != kAlone && is_jammed())
      return role_ == kLead ? 0 : 0.3 + 4 / (1 + 16 * idle * idle);
    const bool far = work() > 3'000'000 && is_far();
    if (far && work() > 3 * kEarly && !is_jammed()) return role_ == kHelper ? 20 : 6;
    const double usual = role_ == kLead                ? 0
                         : role_ == kAlone             ? 0.5
                         : is_climbing() || is_close() ? 0.7
                                                       : 2;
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
  Improver improver_;
  Prover prover_;
  Attempts attempts_;
  std::optional<Ladder> ladder_;
  std::optional<jam::Jam> jam_;
  std::int64_t shared_ = 0;  // the prover's work for which the improver has had its share
  double allowance_ = role_ == kHelper ? 2 * kHeadStart : -kHeadStart;
};

}  // namespace linectl
