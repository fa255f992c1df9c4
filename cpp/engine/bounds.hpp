// Integer variables known by their bounds, and the trail that says why each bound holds.
#pragma once

#include <cstdlib>

#include "problem.hpp"
#include "stack.hpp"

namespace linectl {

// A variable (even) or its negative (the next odd number), so that every bound is a lower bound.
using Var = int;

constexpr Var negative(Var var) { return var ^ 1; }

// An event's time less its offset. So along a job these never fall, and a hold-up gives a whole run
// of them the same bound.
constexpr Var time_var(int event) { return 2 * event; }

// From a variable to the next of its chain: earliest times pass forwards, and latest ones back.
constexpr int stride(Var var) { return var & 1 ? -2 : 2; }

// Rises along a chain.
constexpr int rank(Var var) { return var & 1 ? -var : var; }

// var >= value
struct Literal {
  Var var;
  Value value;

  Literal operator~() const { return {negative(var), 1 - value}; }
};

// A Boolean is a variable from 0 to 1. It is named by its Var if true, by the negative if false.
constexpr Literal truth(Var boolean) { return {boolean, 1 - (boolean & 1)}; }

using Literals = Stack<Literal>;

struct Reason {
  enum Kind : int {
    kGiven,    // a decision, or a fact at the root
    kEdge,     // a + gap, along an edge that Boolean b guards
    kBlocked,  // a + gap + b > 0 rules out an edge that this Boolean's negative guards
    kClause,   // clause a
    kCost,     // the times of job a
    kLatest,   // the limit on the cost of job a
    kSum,      // a + b
    kRival,    // leg a is taken instead
    kCutOff,   // all the legs after this one (if a) or before it are closed
    kLastLeg,  // all other legs at event a are closed
  } kind = kGiven;
  int a = 0, b = 0;
  Value gap = 0;
};

class Bounds {
 public:
  // The variables of a chain from `var` to `last` rose to `value`.
  struct Entry {
    Value value;
    Var var, last;
    int level, first_change;
    Reason reason;
  };

  // What an entry did to one variable.
  struct Change {
    Value before;
    int previous;  // the change that set `before`, or -1
    int entry;
  };

  // It starts with the events' times and the legs' flags.
  explicit Bounds(const Problem& problem) : problem_(problem), times_(time_var(problem.events())) {
    const int room = 2 * (problem.variables() + 3 * problem.jobs() + 64);
    for (auto* column : {&low_, &root_}) column->reserve(room), column->resize(times_);
    for (auto* column : {&top_, &end_}) column->reserve(room), column->resize(times_, -1);
    for (int job = 0; job < problem.jobs(); ++job) {
      const int first = problem.first[job], last = problem.last(job);
      Value least = -kInfinity, most = kInfinity;
      for (int e = first, back = last; e <= last; ++e, --back) {
        least = std::max(least, problem.earliest[e] - problem.offset[e]);
        if (problem.latest[back] < kInfinity)
          most = std::min(most, problem.latest[back] - problem.offset[back]);
        low_[time_var(e)] = least, end_[time_var(e)] = time_var(last);
        const Var latest = negative(time_var(back));
        low_[latest] = -most, end_[latest] = negative(time_var(first));
      }
    }
    root_ = low_;
    for (int leg = 0; leg < count(problem.routes.legs); ++leg) add(0, 1);
  }

  // It is a chain by itself.
  Var add(Value least, Value most) {
    for (Value value : {least, -most}) {
      end_.push_back(count(low_));
      low_.push_back(value);
      root_.push_back(value);
      top_.push_back(-1);
    }
    return count(low_) - 2;
  }

  int variables() const { return count(low_); }
  int time_variables() const { return times_; }
  bool is_time(Var var) const { return var < times_; }
  Var chain_end(Var var) const { return end_[var]; }

  Value low(Var var) const { return low_[var]; }
  Value high(Var var) const { return -low_[negative(var)]; }
  Value at_root(Var var) const { return root_[var]; }
  bool holds(Literal literal) const { return low_[literal.var] >= literal.value; }
  bool fails(Literal literal) const { return holds(~literal); }

  // On the clock. These go for flags too.
  Value earliest(int event) const { return low(time_var(event)) + problem_.offset[event]; }
  Literal not_before(int event, Value time) const {
    return {time_var(event), time - problem_.offset[event]};
  }

  int level() const { return count(level_starts_); }
  int size() const { return trail_.size(); }
  int changes() const { return changes_.size(); }
  const Entry& operator[](int position) const { return trail_[position]; }
  const Change& change(int index) const { return changes_[index]; }
  int latest_entry(Var var) const { return changes_[top_[var]].entry; }

  // The last change of `var` before a position on the trail, or -1.
  int change_before(Var var, int position) const {
    int index = top_[var];
    while (index >= 0 && changes_[index].entry >= position) index = changes_[index].previous;
    return index;
  }

  Value low_before(Var var, int position) const {
    Value value = low_[var];
    for (int index = top_[var]; index >= 0 && changes_[index].entry >= position;
         index = changes_[index].previous)
      value = changes_[index].before;
    return value;
  }

  // The entry that first made a literal hold, or -1 if it holds at the root.
  int cause(Literal literal) const {
    if (root_[literal.var] >= literal.value) return -1;
    int index = top_[literal.var];
    while (changes_[index].before >= literal.value) index = changes_[index].previous;
    return changes_[index].entry;
  }

  // Returns false if the variable has no value left. `conflict` is then the bound that it crossed.
  bool raise(Var var, Value value, const Reason& reason) {
    if (value <= low_[var]) return true;
    Entry& entry = *trail_.room(1);  // by field, as a wide copy would wait for the narrow writes
    entry.reason.kind = reason.kind, entry.reason.a = reason.a, entry.reason.b = reason.b;
    entry.reason.gap = reason.gap;
    return record(entry, var, value);
  }

  bool raise(Literal literal, const Reason& reason) {
    return raise(literal.var, literal.value, reason);
  }

  void open_level() { level_starts_.push_back(size()); }

  // Undo the levels above `target`, showing each undone entry to `undone`.
  template <class Visit>
  void backtrack(int target, Visit undone) {
    if (level() <= target) return;
    for (const int start = level_starts_[target]; size() > start; trail_.pop_back()) {
      const Entry& entry = trail_.back();
      const int step = stride(entry.var);
      const Change *change = &changes_[entry.first_change], *end = changes_.end();
      for (Var var = entry.var; change != end; ++change, var += step)
        low_[var] = change->before, top_[var] = change->previous;
      changes_.resize(entry.first_change);
      undone(entry);
    }
    level_starts_.resize(target);
  }

  // At the root. Nothing there needs a reason.
  void clear_trail() {
    for (const Entry& entry : trail_) {
      const int step = stride(entry.var);
      for (Var var = entry.var; var != entry.last + step; var += step) top_[var] = -1;
    }
    trail_.clear();
    changes_.clear();
  }

  bool crossed() const { return size() && trail_.back().value > high(trail_.back().var); }

  Literals conflict;  // these all hold, and cannot

 private:
  // The other bound passes along the chain the other way, so only the first variable can cross it.
  bool record(Entry& entry, Var var, Value value) {
    const bool fits = value <= high(var);
    const int step = stride(var), position = size();
    const Var end = fits ? end_[var] : var;
    int index = changes();
    entry.value = value, entry.var = var, entry.level = level(), entry.first_change = index;
    for (Change* change = changes_.room(std::abs(end - var) / 2 + 1);; var += step) {
      *change++ = {std::exchange(low_[var], value), std::exchange(top_[var], index++), position};
      if (var == end || low_[var + step] >= value) break;
    }
    entry.last = var;
    changes_.resize(index);
    trail_.resize(position + 1);
    if (level_starts_.empty()) {
      for (Var own = entry.var; own != var + step; own += step) root_[own] = value;
    }
    if (fits) return true;
    conflict.clear();
    conflict.push_back({negative(var), low_[negative(var)]});
    return false;
  }

  const Problem& problem_;
  const Var times_;
  std::vector<Value> low_, root_;
  std::vector<int> top_;  // by Var: its last change, or -1
  std::vector<Var> end_;  // by Var: the last of its chain
  Stack<Entry> trail_;
  Stack<Change> changes_;
  std::vector<int> level_starts_;
};

}  // namespace linectl
