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
  int add(const std::vector<Literal>& literals, int levels) {
    starts_.push_back(count(store_));
    store_.push_back({count(literals), (++clock_ << kLevelBits) + std::min(levels, kMostLevels)});
    store_.insert(store_.end(), literals.begin(), literals.end());
    watch_both(starts_.back());
    return starts_.back();
  }

  // Append the literals by which a clause raised `var`.
  void explain(int clause, Var var, std::vector<Literal>& out) const {
    for (int i = 1; i <= store_[clause].var; ++i) {
      if (store_[clause + i].var != var) out.push_back(~store_[clause + i]);
    }
  }

  void mark_used(int clause) {
    store_[clause].value = (clock_ << kLevelBits) + (store_[clause].value & kMostLevels);
  }

  // Reads only what is on the trail now, so that cheaper rules can go next.
  bool propagate() {
    for (const int end = bounds_.size(); head_ < end; ++head_) {
      const Bounds::Entry& entry = bounds_[head_];
      if (entry.var < count(watches_) && !watches_[entry.var].empty() &&
          !visit(entry.var, entry.before, entry.value))
        return false;
    }
    return true;
  }

  // At the root: keep the `keep` clauses that were last of use, less what the root settles.
  void reduce(int keep) {
    const std::vector<Literal> old = std::exchange(store_, {});
    std::vector<int> starts = std::exchange(starts_, {});
    const auto worth = [&](int clause) {
      return (old[clause].value >> kLevelBits) - 300 * (old[clause].value & kMostLevels);
    };
    std::stable_sort(starts.begin(), starts.end(),
                     [&](int a, int b) { return worth(a) > worth(b); });
    for (auto& list : watches_) list.clear();
    for (int clause : starts) {
      if (size() == keep) break;
      const Literal *begin = &old[clause + 1], *end = begin + old[clause].var;
      if (std::any_of(begin, end, [&](Literal l) { return bounds_.holds(l); })) continue;
      const int start = starts_.emplace_back(count(store_));
      store_.push_back(old[clause]);
      std::copy_if(begin, end, std::back_inserter(store_),
                   [&](Literal l) { return !bounds_.fails(l); });
      store_[start].var = count(store_) - start - 1;
      watch_both(start);
    }
  }

  std::int64_t work = 0;

 private:
  static constexpr int kLevelBits = 10, kMostLevels = (1 << kLevelBits) - 1;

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

  void watch_both(int clause) {
    watches_.resize(bounds_.variables());
    watch(store_[clause + 1], store_[clause + 2], clause);
    watch(store_[clause + 2], store_[clause + 1], clause);
  }

  bool visit(Var var, Value before, Value value) {
    std::vector<Watch>& list = watches_[var];
    work += count(list) / 16;
    const auto rise = static_cast<std::uint64_t>(value - before);
    Watch *seen = list.data(), *last = seen + list.size();
    const auto woken = [&](const Watch& watch) {
      return static_cast<std::uint64_t>(watch.threshold - before - 1) < rise &&
             !bounds_.holds({watch.other_var, watch.other_value});
    };
    while ((seen = std::find_if(seen, last, woken)) != last) {
      ++work;
      const int clause = seen->clause;
      Literal* literals = &store_[clause + 1];
      if (literals[0].var == negative(var)) std::swap(literals[0], literals[1]);
      seen->other_var = literals[0].var;
      seen->other_value = literals[0].value;
      if (bounds_.holds(literals[0])) continue;
      Literal *end = literals + store_[clause].var, *open = literals + 2;
      while (open != end && bounds_.fails(*open)) ++open;
      if (open != end) {
        std::swap(literals[1], *open);
        watch(literals[1], literals[0], clause);  // in another list: a clause has a variable once
        *seen = *--last;
        list.pop_back();
      } else if (!bounds_.raise(literals[0], {Reason::kClause, clause})) {
        return false;
      }
    }
    return true;
  }

  Bounds& bounds_;
  // A clause is its place here. Its literals follow a header, whose `var` is their number, and
  // whose `value` says when it was last of use and how many levels it spanned.
  std::vector<Literal> store_;
  std::vector<int> starts_;
  std::vector<std::vector<Watch>> watches_;  // by Var
  std::int64_t clock_ = 0;
  int head_ = 0;
};

}  // namespace linectl
