// Learned clauses over bounds, each watched at two literals.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

class Clauses {
 public:
  explicit Clauses(Bounds& bounds) : bounds_(bounds) {}

  int size() const { return count(clauses_); }
  bool settled() const { return head_ == bounds_.size(); }
  void rewind() { head_ = std::min(head_, bounds_.size()); }

  // The first two literals must be the last to have failed, if they have.
  int add(const std::vector<Literal>& literals, int levels) {
    clauses_.push_back({literals_.size(), count(literals), levels, ++clock_});
    literals_.insert(literals_.end(), literals.begin(), literals.end());
    watch_both(size() - 1);
    return size() - 1;
  }

  // Append the literals by which a clause raised `var`.
  void explain(int index, Var var, std::vector<Literal>& out) const {
    const Literal* literals = &literals_[clauses_[index].start];
    for (int i = 0; i < clauses_[index].size; ++i) {
      if (literals[i].var != var) out.push_back(~literals[i]);
    }
  }

  void mark_used(int index) { clauses_[index].used = clock_; }

  // Reads only what is on the trail now, so that cheaper rules can go next.
  bool propagate() {
    for (const int end = bounds_.size(); head_ < end; ++head_) {
      const Bounds::Entry& entry = bounds_[head_];
      if (entry.var < count(watches_) && !visit(entry.var, entry.before, entry.value)) return false;
    }
    return true;
  }

  // At the root: keep the `keep` clauses that were last of use, less what the root settles.
  void reduce(int keep) {
    std::vector<Clause> old = std::move(clauses_);
    std::vector<Literal> old_literals = std::move(literals_);
    const auto worth = [&](const Clause& c) { return c.used - 300 * c.levels; };
    std::stable_sort(old.begin(), old.end(),
                     [&](const Clause& a, const Clause& b) { return worth(a) > worth(b); });
    clauses_.clear();
    literals_.clear();
    for (auto& list : watches_) list.clear();
    for (Clause clause : old) {
      if (size() == keep) break;
      const Literal *begin = &old_literals[clause.start], *end = begin + clause.size;
      if (std::any_of(begin, end, [&](Literal l) { return bounds_.holds(l); })) continue;
      clause.start = literals_.size();
      for (; begin != end; ++begin) {
        if (!bounds_.fails(*begin)) literals_.push_back(*begin);
      }
      clause.size = static_cast<int>(literals_.size() - clause.start);
      clauses_.push_back(clause);
      watch_both(size() - 1);
    }
  }

  std::int64_t work = 0;

 private:
  struct Clause {
    std::size_t start;
    int size, levels;
    std::int64_t used;
  };
  struct Watch {
    Value threshold;  // the watched literal fails once the variable reaches this
    Value other_value;
    Var other_var;  // if this literal holds, so does the clause
    int clause;
  };

  void watch(Literal literal, Literal other, int clause) {
    const Literal failure = ~literal;
    watches_[failure.var].push_back({failure.value, other.value, other.var, clause});
  }

  void watch_both(int index) {
    watches_.resize(bounds_.variables());
    const Literal* literals = &literals_[clauses_[index].start];
    watch(literals[0], literals[1], index);
    watch(literals[1], literals[0], index);
  }

  bool visit(Var var, Value before, Value value) {
    std::vector<Watch>& list = watches_[var];
    work += count(list) / 16;
    for (int i = 0; i < count(list); ++i) {
      Watch& seen = list[i];
      if (static_cast<std::uint64_t>(seen.threshold - before - 1) >=
          static_cast<std::uint64_t>(value - before))
        continue;
      if (bounds_.holds({seen.other_var, seen.other_value})) continue;
      ++work;
      const int index = seen.clause;
      Literal* literals = &literals_[clauses_[index].start];
      if (literals[0].var == negative(var)) std::swap(literals[0], literals[1]);
      seen.other_var = literals[0].var;
      seen.other_value = literals[0].value;
      if (bounds_.holds(literals[0])) continue;
      Literal *end = literals + clauses_[index].size, *open = literals + 2;
      while (open != end && bounds_.fails(*open)) ++open;
      if (open != end) {
        std::swap(literals[1], *open);
        list[i--] = list.back();
        list.pop_back();
        watch(literals[1], literals[0], index);
      } else if (!bounds_.raise(literals[0], {Reason::kClause, index})) {
        return false;
      }
    }
    return true;
  }

  Bounds& bounds_;
  std::vector<Clause> clauses_;
  std::vector<Literal> literals_;
  std::vector<std::vector<Watch>> watches_;  // by Var
  std::int64_t clock_ = 0;
  int head_ = 0;
};

}  // namespace linectl
