// Branching: end the conflicts of the earliest times one by one, until none is left.
#pragma once

#include "conflicts.hpp"
#include "orders.hpp"

namespace linectl {

constexpr Value kNoGuide = -kInfinity;

enum class Answer { kFound, kNone, kGaveUp };

class Solver {
 public:
  Solver(const Problem& problem, const Poll& poll)
      : engine(problem), guide(problem.events(), kNoGuide), problem_(problem), poll_(poll),
        conflicts_(problem, poll), orders_(problem, engine) {}

  // Solve for these jobs alone, which relaxes the problem. `total` is the variable of their cost.
  void focus(const std::vector<int>& jobs, Var total) {
    engine.backtrack(0);
    conflicts_.focus(jobs);
    engine.objective.focus(total_ = total);
    engine.assert_at_root({total, 0});
  }

  // The cost of jobs as a chain of partial sums, each over the jobs from one on.
  Var chain(const std::vector<int>& jobs) {
    Var total = engine.objective.of_job(jobs.empty() ? 0 : jobs.back());
    for (int i = count(jobs) - 2; i >= 0; --i) {
      total = engine.objective.add_sum(engine.objective.of_job(jobs[i]), total);
    }
    return total;
  }

  // Look for times that cost at most `cutoff`, giving up after `patience` dead ends.
  Answer solve(Value cutoff, std::int64_t patience) {
    const Literal affordable = ~Literal{total_, cutoff + 1};
    const std::int64_t start = engine.failures;
    std::int64_t restart = start;
    engine.backtrack(0);
    while (engine.consistent()) {
      poll_();
      if (engine.failures >= restart) {
        engine.backtrack(0);
        engine.forget_old_clauses();
        restart = engine.failures + static_cast<std::int64_t>(TUNE(RESTART, 200));
      }
      if (engine.bounds.fails(affordable)) break;
      if (engine.failures - start > patience) return Answer::kGaveUp;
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
  Value bound() const { return engine.consistent() ? engine.bounds.at_root(total_) : kInfinity; }
  std::int64_t work() const { return engine.work() + conflicts_.work + 4 * nodes; }

  Engine engine;
  std::vector<Value> guide;  // by event: times whose orders are tried first
  std::int64_t nodes = 0;
  bool chronological = false;

 private:
  // The conflict most involved in recent dead ends, else the earliest.
  const Conflict* pick_conflict() {
    engine.for_each_move([&](int event, Value time) { conflicts_.move(event, time); });
    const Conflict* best = nullptr;
    double best_activity = 0;
    conflicts_.for_each([&](Conflict& conflict) {
      double activity = 0;
      if (chronological || TUNE(CHRONO, 0) == 1) {
      } else if (conflict.one >= 0) {
        if (conflict.order < 0) conflict.order = orders_.find({}, conflict.one, conflict.other);
        if (conflict.order >= 0) activity = engine.activity(conflict.order);
      } else {
        int ways = 0;
        conflicts_.for_each_way_out(conflict, [&](Arc arc, int one, int other) {
          const Var order = orders_.find(arc, one, other);
          if (order >= 0 && engine.bounds.fails(truth(order))) return;
          ++ways;
          if (order >= 0) activity = TUNE(CROWD, 0) ? activity + engine.activity(order) : std::max(activity, engine.activity(order));
        });
        if (ways <= 1) activity = 1e200; else if (TUNE(CROWD, 0)) activity /= ways;
      }
      if (!best || activity > best_activity ||
          (activity == best_activity && conflict.time < best->time)) {
        best = &conflict;
        best_activity = activity;
      }
    });
    return best;
  }

  void branch(const Conflict& conflict) {
    ++nodes;
    struct Way {
      std::tuple<int, Value, Value> rank;
      Arc arc;
      int one, other;
    } best{};
    int open = 0;
    clause_.clear();
    conflicts_.for_each_way_out(conflict, [&](Arc arc, int one, int other) {
      const Var order = orders_.find(arc, one, other);
      if (order >= 0 && engine.bounds.fails(truth(order))) return clause_.push_back(truth(order));
      const bool guided = guide[arc.tail] != kNoGuide && guide[arc.head] != kNoGuide && arc.slack(guide) >= 0;
      const bool saved = order >= 0 && engine.phase(order) == order;
      int pref = !guided;
      if (TUNE(PHASE, 0) == 1) pref = saved ? 0 : guided ? 1 : 2;
      if (TUNE(PHASE, 0) == 2 && !chronological) pref = 0;
      if (TUNE(PHASE, 0) == 3) pref = guided ? 0 : saved ? 1 : 2;
      Value pr = price(arc);
      if (TUNE(PHASE, 0) == 4 && !chronological) pr = -pr, pref = 0;
      const Way way{{pref, pr, -arc.slack(times())}, arc, one, other};
      if (!open++ || way.rank < best.rank) best = way;
    });
    if (open) {
      const Literal literal = truth(orders_.get(best.arc, best.one, best.other));
      if (open > 1) return engine.decide(literal);
      clause_.insert(clause_.begin(), literal);
    }
    std::sort(clause_.begin() + open, clause_.end(), [](Literal a, Literal b) { return a.var < b.var; });
    clause_.erase(std::unique(clause_.begin(), clause_.end(), [](Literal a, Literal b) { return a.var == b.var; }), clause_.end());
    engine.enforce(clause_);
  }

  // What an arc adds to the cost of the job that it holds up.
  Value price(Arc arc) const {
    const Value time = times()[arc.tail] + arc.gap, lead = time - problem_.offset[arc.head];
    if (time > engine.bounds.high(time_var(arc.head))) return kInfinity;
    const int job = problem_.job_of[arc.head];
    const auto held = [&](int e) {
      return e < arc.head ? times()[e] : std::max(times()[e], lead + problem_.offset[e]);
    };
    return problem_.job_cost(job, held) - engine.bounds.low(engine.objective.of_job(job));
  }

  const Problem& problem_;
  Poll poll_;
  Conflicts conflicts_;
  Orders orders_;
  Var total_ = 0;
  std::vector<Literal> clause_;
};

}  // namespace linectl
