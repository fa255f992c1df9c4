// Passes clauses between one solver and those of the other threads.
#pragma once

#include <optional>

#include "engine/solver.hpp"
#include "lemmas.hpp"

namespace linectl {

class Exchange {
 public:
  Exchange(Solver& solver, Lemmas& lemmas) : solver_(solver), lemmas_(lemmas) {}

  // Post what the solver has noted, and teach it what the others have. `rungs` are their sums.
  void trade(const std::vector<Var>& rungs) {
    Lemmas::Batch own{this, {}};
    for (const std::vector<Literal>& clause : std::exchange(solver_.engine.noted, {})) {
      Lemmas::Clause lemma;
      for (Literal literal : clause) {
        if (const auto bound = describe(literal, rungs)) lemma.push_back(*bound);
      }
      if (lemma.size() == clause.size()) own.clauses.push_back(std::move(lemma));
    }
    if (!own.clauses.empty()) lemmas_.post(std::move(own));
    solver_.engine.backtrack(0);
    for (const auto& batch : lemmas_.news(seen_)) {
      if (batch->author == this) continue;
      for (const Lemmas::Clause& lemma : batch->clauses) {
        std::vector<Literal> clause;
        for (const Lemmas::Bound& bound : lemma) clause.push_back(literal(bound, rungs));
        solver_.engine.adopt(std::move(clause));
      }
    }
  }

 private:
  using Bound = Lemmas::Bound;

  std::optional<Bound> describe(Literal literal, const std::vector<Var>& rungs) const {
    const Var var = literal.var & ~1;
    const bool negative = literal.var & 1;
    if (var < solver_.engine.objective.end_of_jobs())
      return Bound{Bound::kCommon, negative, literal.value, var, -1, {}};
    if (const Orders::Meaning* order = solver_.orders.meaning(var))
      return Bound{Bound::kOrder, negative, 0, order->one, order->other, order->arc};
    const int rung = static_cast<int>(std::find(rungs.begin(), rungs.end(), var) - rungs.begin());
    if (rung == count(rungs)) return std::nullopt;
    return Bound{Bound::kRung, negative, literal.value, rung, -1, {}};
  }

  Literal literal(const Bound& bound, const std::vector<Var>& rungs) {
    if (bound.kind == Bound::kOrder)
      return truth(solver_.orders.get(bound.arc, bound.index, bound.other) ^ bound.negative);
    return {(bound.kind == Bound::kRung ? rungs[bound.index] : bound.index) ^ bound.negative,
            bound.value};
  }

  Solver& solver_;
  Lemmas& lemmas_;
  std::int64_t seen_ = 0;
};

}  // namespace linectl
