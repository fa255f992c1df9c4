// Branching: end the conflicts of the earliest times one by one, until none is left.
#pragma once

#include <cmath>

#include "conflicts/conflicts.hpp"
#include "engine/orders.hpp"

namespace linectl {

constexpr Value kNoGuide = -kInfinity;

enum class Answer { kFound, kNone, kGaveUp };

class Solver {
 public:
  Solver(const Problem& problem, const Poll& poll)
      : engine(problem),
        orders(problem, engine),
        guide(problem.variables(), kNoGuide),
        problem_(problem),
        poll_(poll),
        conflicts_(problem, poll) {
    guide[kOrigin] = 0;
    reach = problem.mean_duration() * 0.3;
  }

  // Solve for these jobs alone, which relaxes the problem. `total` is the variable of their cost.
  void focus(const std::vector<int>& jobs, Var total) {
    engine.backtrack(0);
    conflicts_.focus(jobs);
    tolled_.clear();
    for (int job : jobs) {
      for (int k = problem_.first_term[job]; k < problem_.first_term[job + 1]; ++k) {
        if (problem_.terms[k].given >= 0) tolled_.push_back(k);
      }
    }
    engine.objective.focus(total_ = total);
    engine.assert_at_root({total, 0});
  }

  // For a long proof under tight cutoffs: fewer dead ends, each of which takes a little longer.
  void dig_in() {
    engine.look_back();
    orders.keep_like_jobs_in_order();
    reach *= 3;
    least_activity_ = 0.1;
  }

  // The cost of jobs as a chain of partial sums, each over the jobs from one on.
  Var chain(const std::vector<int>& jobs) {
    Var total = engine.objective.of_job(jobs.empty() ? 0 : jobs.back());
    for (int i = count(jobs) - 2; i >= 0; --i) {
      total = engine.objective.sum(engine.objective.of_job(jobs[i]), total);
    }
    return total;
  }

  // Look for times that cost at most `cutoff`, giving up after `patience` dead ends.
  Answer solve(Value cutoff, std::int64_t patience) {
    const Literal affordable = ~Literal{total_, cutoff + 1};
    const std::int64_t start = engine.failures;
    const std::int64_t longest_trail = 300'000 + std::int64_t{10} * problem_.events();
    engine.backtrack(0);
    if (engine.consistent()) engine.tidy_up();
    while (engine.consistent()) {
      poll_();
      if (engine.bounds.fails(affordable)) break;
      if (engine.failures - start > patience || engine.bounds.changes() > longest_trail)
        return Answer::kGaveUp;
      if (!engine.bounds.holds(affordable)) {
        engine.decide(affordable);
      } else if (const Conflict* conflict = pick_conflict()) {
        branch(*conflict);
      } else {
        return Answer::kFound;
      }
    }
    return Answer::kNone;
  }

  // After kFound: the times of the jobs in focus.
  const std::vector<Value>& times() const { return conflicts_.times; }
  Value cost() const { return engine.bounds.low(total_); }  // but for legs past the horizon
  Value next_conflict() const { return next_conflict_; }    // at or past the horizon; or kInfinity

  // After kFound: the orders and routes that hold, each with the time of what it holds back.
  std::vector<std::pair<Value, Var>> orders_made() const {
    std::vector<std::pair<Value, Var>> found;
    engine.for_each_order([&](Var order, int event) { found.emplace_back(times()[event], order); });
    return found;
  }

  Value bound() const { return engine.consistent() ? engine.bounds.at_root(total_) : kInfinity; }
  std::int64_t work() const { return engine.work() + conflicts_.work + 4 * nodes + priced_; }

  Engine engine;
  Orders orders;
  std::vector<Value> guide;  // times and flags, whose orders and routes are tried first
  std::int64_t nodes = 0;
  // How far past the first conflict to look for a dearer one; 0 to take the first.
  double reach = 0;
  int seasoning = 200;        // so few dead ends say little about which orders matter
  Value horizon = kInfinity;  // conflicts from then on are left as they are

 private:
  // Among the first conflicts, one that is dear whichever way it is ended.
  const Conflict* pick_conflict() {
    engine.for_each_move([&](int event, Value time) { conflicts_.move(event, time); });
    const auto& lists = conflicts_.lists();
    const Conflict* first = conflicts_.first();
    if (const Conflict* toll = unpaid_toll(); toll && (!first || toll->time < first->time))
      return toll;
    next_conflict_ = first ? first->time : kInfinity;
    if (next_conflict_ >= horizon) return nullptr;
    if (!reach || (count(lists) == 1 && count(*lists[0]) == 1)) return first;
    return dearest(lists, *first);
  }

  // Stakes count for less the later they are. Those of one node are much like the last one's, which
  // shows how far on it is worth looking.
  const Conflict* dearest(const std::vector<const std::vector<Conflict>*>& lists,
                          const Conflict& first) {
    const Conflict* best = &first;
    double best_score = 0, span = 7 * reach;
    const double highest_before = std::exchange(highest_stakes_, 0);
    for (const auto* list : lists) {
      for (const Conflict& conflict : *list) {
        const auto later = static_cast<double>(conflict.time - first.time);
        if (conflict.time >= horizon || later > span) break;
        const double own = stakes(conflict);
        if (own <= 1) highest_stakes_ = std::max(highest_stakes_, own);
        const double score = own > best_score ? own * std::exp(-later / reach) : 0;
        if (score <= best_score) continue;
        best = &conflict, best_score = score;
        const double ceiling = std::min(2 * std::max(highest_stakes_, highest_before), 1.0);
        span = std::clamp(reach * std::log(ceiling / score), 0.0, span);
      }
    }
    return best;
  }

  // The first leg that is only picked, so that the engine does not count what it costs.
  const Conflict* unpaid_toll() {
    toll_.time = kInfinity;
    for (int k : tolled_) {
      const Term& term = problem_.terms[k];
      const Value time = times()[term.event];
      if (!times()[term.given] || time >= toll_.time || engine.bounds.low(time_var(term.given)))
        continue;
      if (problem_.cost(term, time))
        toll_ = conflicts_.about_leg(term.given - problem_.events(), time);
    }
    return toll_.time < kInfinity ? &toll_ : nullptr;
  }

  // About the product of the least and the greatest strain of ending a conflict, so at most 1 if
  // there is a choice. It counts for less if its orders have had no part in the recent dead ends.
  double stakes(const Conflict& conflict) {
    double least = 1, most = 0, activity = engine.failures < seasoning;
    const bool seasoned = !activity;
    const bool open = conflict.one >= 0 && problem_.uses[conflict.one].given < 0 &&
                      problem_.uses[conflict.other].given < 0;
    int ways = 0;
    conflicts_.for_each_way_out(conflict, [&](Arc arc, int one, int other) {
      const Var order = open && !seasoned ? -1 : orders.find(arc, one, other);
      if (order >= 0 && engine.bounds.fails(truth(order))) return;
      const double own = strain(arc, one, other);
      least = std::min(least, own);
      most = std::max(most, own);
      activity = std::max(activity, engine.activity.of(order));
      ++ways;
    });
    priced_ += ways;
    if (ways <= 1) return 1e6;
    return (0.8 * least + 0.2 * most) * most * (activity + (1 - activity) * least_activity_);
  }

  // The price of a way out, as a share of what its job may still cost. That is more for a job in a
  // sum with a known bound, as the bound may have this price in it already.
  double strain(Arc arc, int one, int other) const {
    const int job =
        problem_.job_of[problem_.is_routing(arc) ? std::max(arc.tail, arc.head) : arc.head];
    Var cost = engine.objective.of_job(job);
    if (engine.bounds.high(cost) == kInfinity) cost = total_;
    const Value room = engine.bounds.high(cost) - engine.bounds.low(cost);
    return (static_cast<double>(std::min(price(arc, one, other), room)) + 1) /
           (static_cast<double>(room) + 1);
  }

  // Take the way out that the guide takes, else the cheapest.
  void branch(const Conflict& conflict) {
    ++nodes;
    struct Way {
      std::tuple<bool, Value, Value> rank;
      Arc arc;
      int one, other;
    } best{};
    int open = 0;
    clause_.clear();
    conflicts_.for_each_way_out(conflict, [&](Arc arc, int one, int other) {
      const Var order = orders.find(arc, one, other);
      if (order >= 0 && engine.bounds.fails(truth(order))) return clause_.push_back(truth(order));
      const bool known = guide[arc.tail] != kNoGuide && guide[arc.head] != kNoGuide;
      const Way way{{!known || arc.slack(guide) < 0, price(arc, one, other),
                     problem_.is_routing(arc) ? 0 : -arc.slack(times())},
                    arc,
                    one,
                    other};
      if (!open++ || way.rank < best.rank) best = way;
    });
    if (open > 1) return engine.decide(truth(orders.get(best.arc, best.one, best.other)));
    std::sort(clause_.begin(), clause_.end(), [](Literal a, Literal b) { return a.var < b.var; });
    const auto same = [](Literal a, Literal b) { return a.var == b.var; };
    clause_.erase(std::unique(clause_.begin(), clause_.end(), same), clause_.end());
    if (open) clause_.insert(clause_.begin(), truth(orders.get(best.arc, best.one, best.other)));
    engine.enforce(clause_);
  }

  Value price(Arc arc, int one, int other) const {
    arc = orders.decisive(arc, one, other, times());
    const Literal held = engine.bounds.not_before(arc.head, times()[arc.tail] + arc.gap);
    const bool too_late = !problem_.is_routing(arc) && engine.bounds.fails(held);
    return too_late ? kInfinity : problem_.price(arc, times());
  }

  const Problem& problem_;
  Poll poll_;
  Conflicts conflicts_;
  Var total_ = 0;
  Value next_conflict_ = kInfinity;
  std::int64_t priced_ = 0;
  double highest_stakes_ = 1;
  double least_activity_ = 0.01;  // that a conflict is taken to have
  std::vector<Literal> clause_;
  std::vector<int> tolled_;  // the terms in focus that are on legs
  Conflict toll_{};
};

}  // namespace linectl
