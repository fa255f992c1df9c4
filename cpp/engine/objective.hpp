// The cost of each job, and sums of costs, as variables that clauses can speak of.
#pragma once

#include <map>

#include "engine/bounds.hpp"

namespace linectl {

class Objective {
 public:
  Objective(const Problem& problem, Bounds& bounds)
      : problem_(problem),
        bounds_(bounds),
        first_(bounds.variables()),
        stale_(problem.jobs(), true) {
    for (int job = 0; job < problem.jobs(); ++job) {
      bounds.add(0, kInfinity);
      queue_.push_back(job);
    }
  }

  Var of_job(int job) const { return first_ + 2 * job; }

  Var end_of_jobs() const { return of_job(problem_.jobs()); }  // later ones are made on the way

  // A variable that is at least `one` + `other`, while it is in focus.
  Var sum(Var one, Var other) {
    Var& total = totals_[std::minmax(one, other)];
    if (total) return total;
    total = bounds_.add(bounds_.at_root(one) + bounds_.at_root(other), kInfinity);
    sum_of_.resize(bounds_.variables() / 2, -1);
    sum_of_[total / 2] = count(sums_);
    sums_.push_back({total, one, other});
    return total;
  }

  // Enforce the sums that make up `total`, and no others.
  void focus(Var total) {
    tree_.clear();
    const auto take = [&](Var var) {
      if (var / 2 < count(sum_of_) && sum_of_[var / 2] >= 0) {
        tree_.push_back(sums_[sum_of_[var / 2]]);
      }
    };
    take(total);
    for (int i = 0; i < count(tree_); ++i) {
      take(tree_[i].one);
      take(tree_[i].other);
    }
  }

  void rewind() { head_ = std::min(head_, bounds_.size()); }

  bool propagate() {
    for (; head_ < bounds_.size(); ++head_) {
      const Bounds::Entry& entry = bounds_[head_];
      if (entry.var >= first_ || entry.var & 1 || !has_terms(entry)) continue;
      const int job = problem_.job_of[entry.var / 2];
      if (!stale_[job]) queue_.push_back(job);
      stale_[job] = true;
    }
    while (!queue_.empty()) {
      const int job = queue_.back();
      queue_.pop_back();
      stale_[job] = false;
      const Value cost = problem_.job_cost(job, [&](int e) { return bounds_.earliest(e); });
      if (!bounds_.raise(of_job(job), cost, {Reason::kCost, job})) return false;
    }
    for (auto sum = tree_.rbegin(); sum != tree_.rend(); ++sum) {
      if (!add_up(sum->total, sum->one, sum->other)) return false;
    }
    for (const Sum& sum : tree_) {
      if (bounds_.high(sum.total) == kInfinity) continue;
      if (!limit(sum.one, sum.total, sum.other) || !limit(sum.other, sum.total, sum.one))
        return false;
    }
    return true;
  }

  // Append the weakest limit on a job's cost that gives the negative of its time this bound.
  void explain_latest(int job, Value bound, Literals& out) const {
    const Term& term = problem_.terms[problem_.first_term[job]];
    const Value too_late = 1 - bound + problem_.offset[term.event];
    out.push_back(~Literal{of_job(job), problem_.cost(term, too_late)});
  }

  // Append the fewest and weakest bounds on times that made a job cost `needed` at `position`.
  void explain_cost(int job, Value needed, int position, Literals& out) {
    const int begin = problem_.first_term[job], end = problem_.first_term[job + 1];
    if (end - begin == 1) {
      const Term& term = problem_.terms[begin];
      if (term.given >= 0) out.push_back(truth(time_var(term.given)));
      out.push_back(bounds_.not_before(term.event, problem_.least_time(term, needed)));
      return;
    }
    times_.resize(problem_.variables());
    Value most = 0;
    for (int k = begin; k < end; ++k) {
      const int event = problem_.terms[k].event, given = problem_.terms[k].given;
      if (given >= 0) times_[given] = bounds_.low_before(time_var(given), position);
      times_[event] = bounds_.low_before(time_var(event), position) + problem_.offset[event];
      most = std::max(most, times_[event] - root_time(event));
    }
    // Bisect for how much earlier the whole job could have run and still cost as much.
    Value relief = 0;
    const auto relieved = [&](Value by) {
      return [this, by](int e) {
        return e >= problem_.events() ? times_[e] : std::max(times_[e] - by, root_time(e));
      };
    };
    for (Value trial = 1; relief < most; trial = relief + (most - relief + 1) / 2) {
      if (problem_.job_cost(job, relieved(trial)) >= needed) {
        relief = trial;
      } else {
        most = trial - 1;
      }
    }
    Value lead = -kInfinity;  // the literals so far put each later event at its offset plus this
    for (int k = begin; k < end; ++k) {
      const Term& term = problem_.terms[k];
      const Value cost = problem_.cost(term, relieved(relief)(term.event));
      if (!cost || (term.given >= 0 && !times_[term.given])) continue;
      if (term.given >= 0) out.push_back(truth(time_var(term.given)));
      const Value time = problem_.least_time(term, cost), offset = problem_.offset[term.event];
      if (time <= lead + offset || time <= root_time(term.event)) continue;
      out.push_back(bounds_.not_before(term.event, time));
      lead = time - offset;
    }
  }

  bool limits_times = false;  // of the jobs that have one term

 private:
  struct Sum {
    Var total, one, other;
  };

  // Any leg may have some.
  bool has_terms(const Bounds::Entry& entry) const {
    return !bounds_.is_time(entry.var) ||
           problem_.next_term[entry.var / 2] < problem_.next_term[entry.last / 2 + 1];
  }

  Value root_time(int event) const {
    return bounds_.at_root(time_var(event)) + problem_.offset[event];
  }

  bool add_up(Var var, Var a, Var b) {
    return bounds_.raise(var, bounds_.low(a) + bounds_.low(b), {Reason::kSum, a, b});
  }

  // A part costs at most its total less the other part. A remote limit on its time would seldom
  // decide anything.
  bool limit(Var part, Var total, Var other) {
    const int before = bounds_.size();
    if (!add_up(negative(part), negative(total), other)) return false;
    if (!limits_times || bounds_.size() == before || part >= end_of_jobs()) return true;
    const int job = (part - first_) / 2, k = problem_.first_term[job];
    if (problem_.first_term[job + 1] != k + 1 || problem_.terms[k].given >= 0) return true;
    const Term& term = problem_.terms[k];
    const Value time = problem_.least_time(term, bounds_.high(part) + 1);
    const bool remote = time > bounds_.earliest(term.event) + 2 * problem_.offset[term.event];
    return remote || bounds_.raise(~bounds_.not_before(term.event, time), {Reason::kLatest, job});
  }

  const Problem& problem_;
  Bounds& bounds_;
  const Var first_;
  std::vector<char> stale_;  // by job: whether it is in the queue
  std::vector<int> queue_;
  std::vector<Sum> sums_, tree_;  // the tree in focus has parents before children
  std::vector<int> sum_of_;       // by variable
  std::map<std::pair<Var, Var>, Var> totals_;
  std::vector<Value> times_;
  int head_ = 0;
};

}  // namespace linectl
