// Integer variables known by their bounds, and the trail that says why each bound holds.
#pragma once

#include "problem.hpp"

namespace linectl {

// A variable (even) or its negative (the next odd number), so that every bound is a lower bound.
using Var = int;

constexpr Var negative(Var var) { return var ^ 1; }
constexpr Var time_var(int event) { return 2 * event; }

// var >= value
struct Literal {
  Var var;
  Value value;

  Literal operator~() const { return {negative(var), 1 - value}; }
};

// A Boolean is a variable from 0 to 1. It is named by its Var if true, by the negative if false.
constexpr Literal truth(Var boolean) { return {boolean, 1 - (boolean & 1)}; }

struct Reason {
  enum Kind : int {
    kGiven,    // a decision, or a fact at the root
    kEdge,     // a + gap, along an edge that Boolean b guards (-1: none)
    kBlocked,  // a + gap + b > 0 rules out an edge that this Boolean's negative guards
    kClause,   // clause a
    kCost,     // the times of job a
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
  struct Entry {
    Value value, before;
    Var var;
    int previous;  // the entry that set `before`, or -1
    int level;
    Reason reason;
  };

  void reserve(int variables) {
    for (auto* column : {&low_, &root_}) column->reserve(2 * variables);
    top_.reserve(2 * variables);
  }

  Var add(Value least, Value most) {
    for (Value value : {least, -most}) {
      low_.push_back(value);
      root_.push_back(value);
      top_.push_back(-1);
    }
    return count(low_) - 2;
  }

  int variables() const { return count(low_); }
  Value low(Var var) const { return low_[var]; }
  Value high(Var var) const { return -low_[negative(var)]; }
  Value at_root(Var var) const { return root_[var]; }
  bool holds(Literal literal) const { return low_[literal.var] >= literal.value; }
  bool fails(Literal literal) const { return holds(~literal); }

  int level() const { return count(level_starts_); }
  int size() const { return count(trail_); }
  const Entry& operator[](int position) const { return trail_[position]; }
  int latest_entry(Var var) const { return top_[var]; }

  // The last entry for `var` before a position on the trail, or -1.
  int entry_before(Var var, int position) const {
    int entry = top_[var];
    while (entry >= position) entry = trail_[entry].previous;
    return entry;
  }

  Value low_before(Var var, int position) const {
    const int entry = entry_before(var, position);
    return entry < 0 ? root_[var] : trail_[entry].value;
  }

  // The entry that first made a literal hold, or -1 if it holds at the root.
  int cause(Literal literal) const {
    if (root_[literal.var] >= literal.value) return -1;
    int entry = top_[literal.var];
    while (trail_[entry].before >= literal.value) entry = trail_[entry].previous;
    return entry;
  }

  // Returns false if the variable has no value left. `conflict` is then the bound that it crossed.
  bool raise(Var var, Value value, Reason reason) {
    if (value <= low_[var]) return true;
    trail_.push_back({value, low_[var], var, top_[var], level(), reason});
    top_[var] = size() - 1;
    low_[var] = value;
    if (level_starts_.empty()) root_[var] = value;
    if (value <= high(var)) return true;
    conflict = {{negative(var), low_[negative(var)]}};
    return false;
  }

  bool raise(Literal literal, Reason reason) { return raise(literal.var, literal.value, reason); }

  void open_level() { level_starts_.push_back(size()); }

  // Undo the levels above `target`, showing each undone entry to `undone`.
  template <class Visit>
  void backtrack(int target, Visit undone) {
    if (level() <= target) return;
    for (const int start = level_starts_[target]; size() > start; trail_.pop_back()) {
      const Entry& entry = trail_.back();
      low_[entry.var] = entry.before;
      top_[entry.var] = entry.previous;
      undone(entry);
    }
    level_starts_.resize(target);
  }

  bool crossed() const { return size() && trail_.back().value > high(trail_.back().var); }

  std::vector<Literal> conflict;  // these all hold, and cannot

 private:
  std::vector<Value> low_, root_;
  std::vector<int> top_;  // by Var: its last entry, or -1
  std::vector<Entry> trail_;
  std::vector<int> level_starts_;
};

}  // namespace linectl
