// Learned clauses over bounds, each watched at two literals.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

class Clauses {
 public:
  explicit Clauses(Bounds& bounds) : bounds_(bounds) {}

  int size() const { return count(starts_); }
  bool settled() const { return head_ == bounds_.size(); }
  void rewind() { head_ = std::min(head_, bounds_.size()); }

  // The first two literals must be the last to have failed, if they have. Returns the clause.
  int add(const std::vector<Literal>& literals) {
    starts_.push_back(count(store_));
    store_.push_back({count(literals), kUse});
    store_.insert(store_.end(), literals.begin(), literals.end());
    watch_both(starts_.back());
    return starts_.back();
  }

  // Append the literals by which a clause raised `var`.
  void explain(int clause, Var var, Literals& out) const {
    for (int i = 1; i <= store_[clause].var; ++i) {
      if (store_[clause + i].var != var) out.push_back(~store_[clause + i]);
    }
  }

  void mark_used(int clause) { store_[clause].value += kUse; }

  // Reads only what is on the trail now, so that cheaper rules can go next.
  bool propagate() {
    if (watches_.empty()) head_ = bounds_.size();
    for (; head_ < bounds_.size(); ++head_) {
      const Bounds::Entry& entry = bounds_[head_];
      const int step = stride(entry.var), end = list_of(entry.last) + step;
      for (int list = list_of(entry.var); list != end && list < count(watches_); list += step) {
        if (!std::exchange(queued_[list], true)) queue_.push_back(list);
      }
    }
    bool consistent = true;
    for (int list : queue_) {
      queued_[list] = false;
      consistent = consistent && visit(watches_[list]);
    }
    queue_.clear();
    return consistent;
  }

  // At the root: keep the `keep` clauses that were of most use for their length, less what the root
  // settles. Past uses then count for less.
  void reduce(int keep) {
    const std::vector<Literal> old = std::exchange(store_, {});
    std::vector<int> starts = std::exchange(starts_, {});
    const auto worth = [&](int clause) {
      return std::pair(old[clause].value / old[clause].var, clause);
    };
    std::sort(starts.begin(), starts.end(), [&](int a, int b) { return worth(a) > worth(b); });
    for (auto& list : watches_) list.clear();
    for (int clause : starts) {
      if (size() == keep) break;
      const Literal *begin = &old[clause + 1], *end = begin + old[clause].var;
      if (std::any_of(begin, end, [&](Literal l) { return bounds_.holds(l); })) continue;
      const int start = starts_.emplace_back(count(store_));
      store_.push_back({0, old[clause].value / 8 * 7});
      std::copy_if(begin, end, std::back_inserter(store_),
                   [&](Literal l) { return !bounds_.fails(l); });
      store_[start].var = count(store_) - start - 1;
      watch_both(start);
    }
  }

  std::int64_t work = 0;

 private:
  static constexpr Value kUse = 1 << 20;
  static constexpr int kBlock = 3;  // 2^(this - 1) events share a list

  // Once the watched literal has failed, the other holds, or the clause has yet to be looked at.
  struct Watch {
    Value threshold;  // the watched literal fails once its variable reaches this
    Value other_value;
    Var var, other_var;
    int clause;
  };

  // Times rise in runs, so a few in a row share a list. Its number is odd if the variable's is.
  int list_of(Var var) const {
    const Var times = bounds_.time_variables();
    return var < times ? (var >> kBlock & ~1) + (var & 1)
                       : var - times + (times >> kBlock & ~1) + 2;
  }

  void watch(Literal literal, Literal other, int clause) {
    const Literal failure = ~literal;
    watches_[list_of(failure.var)].push_back(
        {failure.value, other.value, failure.var, other.var, clause});
  }

  void watch_both(int clause) {
    watches_.resize(list_of(bounds_.variables()));
    queued_.resize(watches_.size());
    watch(store_[clause + 1], store_[clause + 2], clause);
    watch(store_[clause + 2], store_[clause + 1], clause);
  }

  // The few that wake are picked out first, with no branch that could be mispredicted.
  bool visit(Stack<Watch>& list) {
    int *woken = woken_.room(list.size()), left = 0;
    for (int i = 0; i < list.size(); ++i) {
      const Watch& watch = list[i];
      woken[left] = i;
      left += (bounds_.low(watch.var) >= watch.threshold) &
              (bounds_.low(watch.other_var) < watch.other_value);
    }
    work += list.size() / 16 + left;
#ifdef __GNUC__
    for (int i = 0; i < left; ++i) __builtin_prefetch(&store_[list[woken[i]].clause + 1]);
#endif
    while (left--) {
      Watch& seen = list[woken[left]];
      const int clause = seen.clause;
      Literal* literals = &store_[clause + 1];
      const bool first = literals[0].var == negative(seen.var);
      const Literal own = literals[!first], other = literals[first];
      seen.other_var = other.var, seen.other_value = other.value;
      if (bounds_.holds(other)) continue;
      Literal *end = literals + store_[clause].var, *open = literals + 2;
      while (open != end && bounds_.fails(*open)) ++open;
      if (open == end) {
        if (!bounds_.raise(other, {Reason::kClause, clause})) return false;
      } else {
        const Literal next = literals[!first] = std::exchange(*open, own);
        seen = list.back();
        list.pop_back();
        watch(next, other, clause);
      }
    }
    return true;
  }

  Bounds& bounds_;
  // A clause is its place here. Its literals follow a header, whose `var` is their number, and
  // whose `value` counts its uses.
  std::vector<Literal> store_;
  std::vector<int> starts_;
  std::vector<Stack<Watch>> watches_;  // by list
  std::vector<char> queued_;           // by list
  Stack<int> queue_, woken_;
  int head_ = 0;
};

}  // namespace linectl
