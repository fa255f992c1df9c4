// From a dead end to a clause that rules it out, with all that are like it.
#pragma once

#include "engine/activity.hpp"
#include "engine/clauses.hpp"
#include "engine/objective.hpp"
#include "engine/router.hpp"

namespace linectl {

class Analysis {
 public:
  Analysis(Bounds& bounds, Clauses& clauses, Objective& objective, const Router& router)
      : bounds_(bounds), clauses_(clauses), objective_(objective), router_(router) {}

  // Resolve the bounds' conflict back to its first unique implication point, whose opposite comes
  // first in the clause. The clause is empty if the conflict holds at the root.
  std::vector<Literal> lesson(Activity& activity) {
    ++lessons_;
    activity.start_dead_end(bounds_.variables());
    if (count(needed_) < bounds_.size()) {
      needed_.resize(bounds_.size(), kUnseen);
      hopeless_.resize(bounds_.size());
    }
    last_kept_.resize(bounds_.variables(), -1);
    Literals& conflict = bounds_.conflict;
    if (bounds_.crossed()) explain(bounds_.size() - 1, ~conflict[0], conflict);
    int position = -1, open = 0;
    for (Literal literal : conflict) position = std::max(position, bounds_.cause(literal));
    if (position < 0) return {};
    const int level = bounds_[position].level;
    const auto take = [&](Literal literal) {
      const int cause = bounds_.cause(literal);
      if (cause < 0) return;
      const Bounds::Entry& entry = bounds_[cause];
      activity.note(literal.var);
      if (entry.reason.kind == Reason::kClause) clauses_.mark_used(entry.reason.a);
      if (entry.level < level) return keep(literal);
      Literal& needed = needed_[cause];
      open += needed.var < 0;
      if (needed.var < 0 || rank(literal.var) < rank(needed.var)) needed.var = literal.var;
      needed.value = std::max(needed.value, literal.value);
    };
    for (Literal literal : conflict) take(literal);
    for (;; --position) {
      if (needed_[position].var < 0) continue;
      const Literal point = std::exchange(needed_[position], kUnseen);
      if (--open == 0) return shortest_clause(point);
      stack_.clear();
      explain(position, point, stack_);
      for (Literal literal : stack_) take(literal);
      ++work;
    }
  }

  std::int64_t work = 0;

 private:
  static constexpr Literal kUnseen{-1, std::numeric_limits<Value>::min()};

  struct Kept {
    Literal literal;
    int previous;  // on its chain, or -1
  };

  // Append literals that held before `position` and imply `literal`, as weak as they can be.
  void explain(int position, Literal literal, Literals& out) {
    const Reason& reason = bounds_[position].reason;
    switch (reason.kind) {
      case Reason::kEdge:
        out.push_back(truth(reason.b));
        return out.push_back({reason.a, literal.value - reason.gap});
      case Reason::kBlocked:
        return explain_sum(reason.a, reason.b, 1 - reason.gap, position, out);
      case Reason::kLatest:
        return objective_.explain_latest(reason.a, literal.value, out);
      case Reason::kSum:
        return explain_sum(reason.a, reason.b, literal.value, position, out);
      case Reason::kClause:
        return clauses_.explain(reason.a, bounds_[position].var, out);
      case Reason::kCost:
        return objective_.explain_cost(reason.a, literal.value, position, out);
      case Reason::kRival:
      case Reason::kCutOff:
      case Reason::kLastLeg:
        return router_.explain(reason, literal.var, out);
      case Reason::kGiven:
        return;
    }
  }

  // a + b >= needed. Spare units first take back whole changes, the newest first.
  void explain_sum(Var a, Var b, Value needed, int position, Literals& out) const {
    int last[2] = {bounds_.change_before(a, position), bounds_.change_before(b, position)};
    Literal part[2] = {{a, bounds_.low_before(a, position)}, {b, bounds_.low_before(b, position)}};
    Value spare = part[0].value + part[1].value - needed;
    const auto open = [&](int i) { return part[i].value > bounds_.at_root(part[i].var); };
    const auto take_back = [&](int i) {
      if (!open(i) || part[i].value - bounds_.change(last[i]).before > spare) return false;
      spare -= part[i].value - bounds_.change(last[i]).before;
      part[i].value = bounds_.change(last[i]).before;
      last[i] = bounds_.change(last[i]).previous;
      return true;
    };
    while (spare > 0 && (take_back(last[1] > last[0]) || take_back(last[1] <= last[0]))) {
    }
    const int i = (a ^ b) & 1 ? b & 1 : last[1] > last[0];  // an upper bound, else the newer
    part[open(i) ? i : !i].value -= spare;
    for (Literal literal : part) out.push_back(literal);
  }

  // It leaves out each kept literal that the others imply.
  std::vector<Literal> shortest_clause(Literal point) {
    const int earlier = kept_.size();
    std::vector<Literal> clause{~point};
    clause.reserve(earlier + 1);
    keep(point);
    for (int i = 0; i < earlier; ++i) {
      const Literal literal = kept_[i].literal;
      kept_[i].literal.value = kUnseen.value;
      if (implied(literal, 0)) continue;
      kept_[i].literal = literal;
      clause.push_back(~literal);
    }
    for (const Kept& kept : kept_) last_kept_[bounds_.chain_end(kept.literal.var)] = -1;
    kept_.clear();
    return clause;
  }

  // Whether a literal that is kept for the new clause says as much.
  bool is_kept(Literal literal) const {
    for (int i = last_kept_[bounds_.chain_end(literal.var)]; i >= 0; i = kept_[i].previous) {
      const Literal kept = kept_[i].literal;
      if (kept.value >= literal.value && rank(kept.var) <= rank(literal.var)) return true;
    }
    return false;
  }

  void keep(Literal literal) {
    if (is_kept(literal)) return;
    kept_.push_back(
        {literal, std::exchange(last_kept_[bounds_.chain_end(literal.var)], kept_.size())});
  }

  // Whether the kept literals imply this one.
  bool implied(Literal literal, int depth) {
    if (is_kept(literal)) return true;
    const int position = bounds_.cause(literal);
    if (position < 0) return true;
    if (depth > 100 || hopeless_[position] == lessons_) return false;
    bool all = bounds_[position].reason.kind != Reason::kGiven;
    const int begin = count(stack_);
    explain(position, literal, stack_);
    for (int i = begin; all && i < count(stack_); ++i) all = implied(stack_[i], depth + 1);
    stack_.resize(begin);
    ++work;
    if (!all) hopeless_[position] = lessons_;
    return all;
  }

  Bounds& bounds_;
  Clauses& clauses_;
  Objective& objective_;
  const Router& router_;
  std::int64_t lessons_ = 0;
  std::vector<Literal> needed_;         // by trail position, on the conflict's level
  Stack<Kept> kept_;                    // on earlier levels
  std::vector<int> last_kept_;          // by the end of a chain
  std::vector<std::int64_t> hopeless_;  // by trail position: the lesson that found it not implied
  Literals stack_;
};

}  // namespace linectl
