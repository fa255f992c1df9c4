// Propagation and learning: lazy clause generation over times, orders and costs.
#pragma once

#include "engine/activity.hpp"
#include "engine/clauses.hpp"
#include "engine/network.hpp"
#include "engine/objective.hpp"
#include "engine/router.hpp"

namespace linectl {

// Everything that it learns follows from the problem alone: a limit on the cost is a decision
// like any other. So the clauses stay true from one cutoff, and one group of jobs, to the next.
class Engine {
 public:
  explicit Engine(const Problem& problem)
      : bounds(with_times(problem)),
        objective(problem, bounds),
        router(problem, bounds),
        network_(problem, bounds),
        clauses_(bounds),
        clause_limit_(std::min(3000 + 200 * problem.jobs(), kMostClauses)),
        moved_flag_(problem.events(), false) {
    const Var always = add_boolean();
    for (const Arc& arc : problem.arcs) network_.add(always, arc);
    for (int leg = 0; leg < count(problem.routes.legs); ++leg) {
      problem.for_each_arc_of(leg,
                              [&](Arc arc) { network_.add(time_var(problem.flag(leg)), arc); });
    }
    for (int event = 0; event < problem.events() && consistent_; ++event) {
      const Var time = time_var(event);
      consistent_ = bounds.low(time) <= bounds.high(time) && network_.push_from(time) &&
                    network_.push_from(negative(time_var(problem.events() - 1 - event)));
    }
    assert_at_root(truth(always));
  }

  Engine(const Engine&) = delete;

  // False once the problem is proved to have no solution.
  bool consistent() const { return consistent_; }

  Var add_boolean() { return bounds.add(0, 1); }
  void add_arc(Var guard, Arc arc) { network_.add(guard, arc); }
  std::int64_t work() const { return work_ + clauses_.work + router.work; }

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
    clauses_.add(clause, count(clause));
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
    bounds.backtrack(level, [&](const Bounds::Entry& entry) {
      ++work_;
      if (network_.is_time(entry.var)) return note_move(entry.var);
      if (router.is_flag(entry.var)) router.note_change(entry.var);
    });
    network_.rewind();
    router.rewind();
    clauses_.rewind();
    objective.rewind();
    moved_head_ = std::min(moved_head_, bounds.size());
  }

  // At the root.
  void forget_old_clauses() {
    if (clauses_.size() < clause_limit_) return;
    clauses_.reduce(clause_limit_ / 2);
    clause_limit_ = std::min(clause_limit_ + 300, kMostClauses);
  }

  // Show each event whose earliest time may have changed since the last call, and such flags.
  template <class Visit>
  void for_each_move(Visit visit) {
    for (; moved_head_ < bounds.size(); ++moved_head_) {
      if (network_.is_time(bounds[moved_head_].var)) note_move(bounds[moved_head_].var);
    }
    for (int event : moved_) {
      moved_flag_[event] = false;
      visit(event, bounds.low(time_var(event)));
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
  static Bounds with_times(const Problem& problem) {
    Bounds times;
    times.reserve(problem.variables() + 3 * problem.jobs() + 64);
    for (int e = 0; e < problem.events(); ++e) times.add(problem.earliest[e], problem.latest[e]);
    for (int leg = 0; leg < count(problem.routes.legs); ++leg) times.add(0, 1);
    return times;
  }

  void note_move(Var var) {
    if (var & 1 || moved_flag_[var / 2]) return;
    moved_flag_[var / 2] = true;
    moved_.push_back(var / 2);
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

  // Append literals that held before `position` and imply `literal`, as weak as they can be.
  void explain(int position, Literal literal, std::vector<Literal>& out) {
    const Reason& reason = bounds[position].reason;
    switch (reason.kind) {
      case Reason::kEdge:
        if (reason.b >= 0) out.push_back(truth(reason.b));
        return out.push_back({reason.a, literal.value - reason.gap});
      case Reason::kBlocked:
        return explain_sum(reason.a, reason.b, 1 - reason.gap, position, out);
      case Reason::kSum:
        return explain_sum(reason.a, reason.b, literal.value, position, out);
      case Reason::kClause:
        return clauses_.explain(reason.a, literal.var, out);
      case Reason::kCost:
        return objective.explain_cost(reason.a, literal.value, position, out);
      case Reason::kRival:
      case Reason::kCutOff:
      case Reason::kLastLeg:
        return router.explain(reason, literal.var, out);
      case Reason::kGiven:
        return;
    }
  }

  // a + b >= needed. Spare units first take back whole entries, the newest first.
  void explain_sum(Var a, Var b, Value needed, int position, std::vector<Literal>& out) const {
    int entry[2] = {bounds.entry_before(a, position), bounds.entry_before(b, position)};
    Literal part[2] = {{a, bounds.low_before(a, position)}, {b, bounds.low_before(b, position)}};
    Value spare = part[0].value + part[1].value - needed;
    const auto open = [&](int i) { return part[i].value > bounds.at_root(part[i].var); };
    const auto take_back = [&](int i) {
      if (!open(i) || part[i].value - bounds[entry[i]].before > spare) return false;
      spare -= part[i].value - bounds[entry[i]].before;
      part[i].value = bounds[entry[i]].before;
      entry[i] = bounds[entry[i]].previous;
      return true;
    };
    while (spare > 0 && (take_back(entry[1] > entry[0]) || take_back(entry[1] <= entry[0]))) {
    }
    const int i = (a ^ b) & 1 ? b & 1 : entry[1] > entry[0];  // an upper bound, else the newer
    part[open(i) ? i : !i].value -= spare;
    out.insert(out.end(), part, part + 2);
  }

  // Resolve the conflict back to its first unique implication point, and assert the opposite.
  void learn() {
    ++failures;
    activity.start_dead_end(bounds.variables());
    needed_.resize(bounds.size(), kUnseen);
    kept_.resize(bounds.variables(), kUnseen);
    if (bounds.crossed()) explain(bounds.size() - 1, ~bounds.conflict[0], bounds.conflict);
    int position = -1, open = 0;
    for (Literal literal : bounds.conflict) position = std::max(position, bounds.cause(literal));
    if (position < 0) {
      consistent_ = false;
      return;
    }
    const int level = bounds[position].level;
    std::vector<Var> earlier;
    const auto take = [&](Literal literal) {
      const int cause = bounds.cause(literal);
      if (cause < 0) return;
      activity.note(literal.var);
      Value& value = bounds[cause].level == level ? needed_[cause] : kept_[literal.var];
      if (value == kUnseen) {
        bounds[cause].level == level ? void(++open) : earlier.push_back(literal.var);
      }
      value = std::max(value, literal.value);
    };
    for (Literal literal : bounds.conflict) take(literal);
    Literal point{};
    for (;; --position) {
      if (needed_[position] == kUnseen) continue;
      point = {bounds[position].var, std::exchange(needed_[position], kUnseen)};
      if (--open == 0) break;
      const Reason& reason = bounds[position].reason;
      if (reason.kind == Reason::kClause) clauses_.mark_used(reason.a);
      stack_.clear();
      explain(position, point, stack_);
      for (Literal literal : stack_) take(literal);
      ++work_;
    }
    std::vector<Literal> clause{~point};
    kept_[point.var] = point.value;
    hopeless_.resize(bounds.size(), 0);
    for (Var var : earlier) {
      if (var == point.var) continue;
      const Literal literal{var, std::exchange(kept_[var], kUnseen)};
      if (implied(literal, 0)) continue;
      kept_[var] = literal.value;
      clause.push_back(~literal);
    }
    for (Literal literal : clause) kept_[negative(literal.var)] = kUnseen;
    if (count(clause) <= noting) noted.push_back(clause);
    imply(clause);
  }

  // Whether the literals kept for the new clause imply this one.
  bool implied(Literal literal, int depth) {
    if (kept_[literal.var] >= literal.value) return true;
    const int position = bounds.cause(literal);
    if (position < 0) return true;
    if (depth > 100 || hopeless_[position] == failures) return false;
    bool all = bounds[position].reason.kind != Reason::kGiven;
    const int begin = count(stack_);
    explain(position, literal, stack_);
    for (int i = begin; all && i < count(stack_); ++i) all = implied(stack_[i], depth + 1);
    stack_.resize(begin);
    ++work_;
    if (!all) hopeless_[position] = failures;
    return all;
  }

  // Jump back to where all but the clause's first literal fail, and make that one hold.
  void imply(std::vector<Literal>& clause) {
    levels_.clear();
    int target = 0;
    for (int i = 1; i < count(clause); ++i) {
      levels_.push_back(bounds[bounds.cause(~clause[i])].level);
      if (levels_.back() <= target) continue;
      target = levels_.back();
      std::swap(clause[1], clause[i]);
    }
    backtrack(target);
    Reason reason;
    if (count(clause) > 1) {
      std::sort(levels_.begin(), levels_.end());
      const auto distinct = std::unique(levels_.begin(), levels_.end()) - levels_.begin();
      reason = {Reason::kClause, clauses_.add(clause, static_cast<int>(distinct))};
    }
    bounds.raise(clause[0], reason);
  }

  static constexpr int kMostClauses = 100'000;
  static constexpr Value kUnseen = std::numeric_limits<Value>::min();

  Network network_;
  Clauses clauses_;
  bool consistent_ = true;
  int clause_limit_;  // grows with the jobs, since groups that are set aside want theirs again
  std::int64_t work_ = 0;

  std::vector<int> moved_;
  std::vector<char> moved_flag_;
  int moved_head_ = 0;

  std::vector<Value> needed_;           // by trail position, on the conflict's level
  std::vector<Value> kept_;             // by Var, on earlier levels
  std::vector<std::int64_t> hopeless_;  // by trail position: the failure that found it not implied
  std::vector<Literal> stack_;
  std::vector<int> levels_;
};

}  // namespace linectl
