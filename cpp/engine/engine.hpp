// Propagation and learning: lazy clause generation over times, orders and costs.
#pragma once

#include "engine/analysis.hpp"
#include "engine/network.hpp"

namespace linectl {

// Everything that it learns follows from the problem alone: a limit on the cost is a decision
// like any other. So the clauses stay true from one cutoff, and one group of jobs, to the next.
class Engine {
 public:
  explicit Engine(const Problem& problem)
      : bounds(problem),
        objective(problem, bounds),
        router(problem, bounds),
        problem_(problem),
        network_(problem, bounds),
        clauses_(bounds),
        clause_limit_(std::min(3000 + 200 * problem.jobs(), kMostClauses)),
        moves_(problem.jobs()) {
    const Var always = add_boolean();
    for (const Arc& arc : problem.arcs) network_.add(always, arc);
    for (int leg = 0; leg < count(problem.routes.legs); ++leg) {
      problem.for_each_arc_of(leg,
                              [&](Arc arc) { network_.add(time_var(problem.flag(leg)), arc); });
    }
    for (int event = 0; event < problem.events(); ++event) {
      const Var time = time_var(event);
      consistent_ = consistent_ && bounds.low(time) <= bounds.high(time);
      if (bounds.earliest(event) > problem.earliest[event]) note_move(time, time);
    }
    if (consistent_) network_.block_arcs();
    assert_at_root(truth(always));
  }

  Engine(const Engine&) = delete;

  // False once the problem is proved to have no solution.
  bool consistent() const { return consistent_; }

  Var add_boolean() { return bounds.add(0, 1); }
  void add_arc(Var guard, Arc arc) { network_.add(guard, arc); }
  std::int64_t work() const {
    return work_ + (undone_ + network_.work) / 4 + analysis_.work + clauses_.work + router.work;
  }

  // From now on, a limit on a job's cost limits its times, and latest times pass from job to job.
  void look_back() { objective.limits_times = network_.backwards = true; }

  void assert_at_root(Literal literal) {
    backtrack(0);
    consistent_ = consistent_ && bounds.raise(literal, {}) && propagate();
  }

  // At the root: take over a true clause.
  void adopt(std::vector<Literal> clause) {
    const auto holds = [&](Literal literal) { return bounds.holds(literal); };
    if (!consistent_ || std::any_of(clause.begin(), clause.end(), holds)) return;
    clause.erase(
        std::remove_if(clause.begin(), clause.end(), [&](Literal l) { return bounds.fails(l); }),
        clause.end());
    std::sort(clause.begin(), clause.end(), [](Literal a, Literal b) { return a.var > b.var; });
    const auto same = [](Literal a, Literal b) { return a.var / 2 == b.var / 2; };
    if (std::adjacent_find(clause.begin(), clause.end(), same) != clause.end()) return;
    if (count(clause) == 1) return assert_at_root(clause[0]);
    if (clause.empty()) return void(consistent_ = false);
    clauses_.add(clause);
  }

  // Open a level, and learn nothing. After false, the caller must backtrack.
  bool assume(Literal literal) {
    bounds.open_level();
    return bounds.raise(literal, {}) && propagate_structure();
  }

  // Both learn from any conflicts and jump back, until the bounds are consistent again.
  void decide(Literal literal) {
    bounds.open_level();
    bounds.raise(literal, {});
    settle();
  }

  // All of a true clause's literals fail, but for the first at most.
  void enforce(std::vector<Literal> clause) {
    if (clause.empty() || bounds.fails(clause[0])) {
      bounds.conflict.clear();
      for (Literal literal : clause) bounds.conflict.push_back(~literal);
      learn();
    } else {
      clause.erase(std::remove_if(clause.begin() + 1, clause.end(),
                                  [&](Literal l) { return bounds.cause(~l) < 0; }),
                   clause.end());
      imply(clause);
    }
    settle();
  }

  void backtrack(int level) {
    const int changes = bounds.changes();
    bounds.backtrack(level, [&](const Bounds::Entry& entry) {
      ++work_;
      if (bounds.is_time(entry.var)) return note_move(entry.var, entry.last);
      if (router.is_flag(entry.var)) router.note_change(entry.var);
    });
    undone_ += changes - bounds.changes();
    rewind();
  }

  // At the root: drop the trail, and the clauses of least use if there are many.
  void tidy_up() {
    note_moves();
    bounds.clear_trail();
    rewind();
    if (clauses_.size() < clause_limit_) return;
    clauses_.reduce(clause_limit_ / 2);
    clause_limit_ = std::min(clause_limit_ + 300, kMostClauses);
  }

  // Show each event whose earliest time may have changed since the last call, and such flags.
  template <class Visit>
  void for_each_move(Visit visit) {
    note_moves();
    for (int job : moved_) {
      const Move move = std::exchange(moves_[job], {});
      for (int event = move.first; event <= move.last; ++event)
        visit(event, bounds.earliest(event));
    }
    moved_.clear();
    router.for_each_pick(visit);
  }

  // Show each Boolean that holds above the root, with the first event that it holds back.
  template <class Visit>
  void for_each_order(Visit visit) const {
    for (int position = bounds.size() - 1; position >= 0 && bounds[position].level; --position) {
      const Var var = bounds[position].var;
      const int event = router.is_flag(var) ? router.start_of(var) : network_.first_held(var);
      if (event >= 0) visit(var, event);
    }
  }

  Bounds bounds;
  Objective objective;
  Router router;
  Activity activity;
  std::int64_t failures = 0;
  int noting = 0;  // learned clauses of up to this many literals are noted
  std::vector<std::vector<Literal>> noted;

 private:
  // The events of a job that may have moved lie between these.
  struct Move {
    int first = std::numeric_limits<int>::max(), last = -1;
  };

  void note_move(Var first, Var last) {
    if (first & 1) return;
    const int job = problem_.job_of[first / 2];
    Move& move = moves_[job];
    if (move.last < 0) moved_.push_back(job);
    move = {std::min(move.first, first / 2), std::max(move.last, last / 2)};
  }

  void note_moves() {
    for (; moved_head_ < bounds.size(); ++moved_head_) {
      const Bounds::Entry& entry = bounds[moved_head_];
      if (bounds.is_time(entry.var)) note_move(entry.var, entry.last);
    }
  }

  void rewind() {
    network_.rewind();
    router.rewind();
    clauses_.rewind();
    objective.rewind();
    moved_head_ = std::min(moved_head_, bounds.size());
  }

  bool propagate_structure() {
    while (network_.propagate()) {
      if (router.settled()) return true;
      if (!router.propagate()) return false;
    }
    return false;
  }

  bool propagate() {
    while (propagate_structure()) {
      if (!clauses_.settled()) {
        if (!clauses_.propagate()) return false;
        continue;
      }
      if (!objective.propagate()) return false;
      if (clauses_.settled()) return true;
    }
    return false;
  }

  void settle() {
    while (consistent_ && !propagate()) learn();
  }

  void learn() {
    ++failures;
    std::vector<Literal> clause = analysis_.lesson(activity);
    if (clause.empty()) return void(consistent_ = false);
    if (count(clause) <= noting) noted.push_back(clause);
    imply(clause);
  }

  // Jump back to where all but the clause's first literal fail, and make that one hold.
  void imply(std::vector<Literal>& clause) {
    int target = 0;
    for (int i = 1; i < count(clause); ++i) {
      const int level = bounds[bounds.cause(~clause[i])].level;
      if (level <= target) continue;
      target = level;
      std::swap(clause[1], clause[i]);
    }
    backtrack(target);
    bounds.raise(clause[0],
                 count(clause) > 1 ? Reason{Reason::kClause, clauses_.add(clause)} : Reason{});
  }

  static constexpr int kMostClauses = 100'000;

  const Problem& problem_;
  Network network_;
  Clauses clauses_;
  Analysis analysis_{bounds, clauses_, objective, router};
  bool consistent_ = true;
  int clause_limit_;  // grows with the jobs, since groups that are set aside want theirs again
  std::int64_t work_ = 0, undone_ = 0;

  std::vector<Move> moves_;  // by job
  Stack<int> moved_;         // jobs
  int moved_head_ = 0;
};

}  // namespace linectl
