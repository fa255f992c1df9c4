// The jobs that are not in a jam, solved apart from it.
#pragma once

#include "proof/prover.hpp"

namespace linectl::jam {

struct Rest {
  Value bound;
  std::vector<Value> times;
  std::int64_t work;
};

inline Rest solve_rest(const Problem& problem, const std::vector<int>& jobs, const Poll& poll) {
  std::vector<char> jammed(problem.jobs(), false);
  for (int job : jobs) jammed[job] = true;
  const auto is_jammed = [&](int event) { return jammed[problem.job_of[event]]; };
  const auto touches = [&](const Arc& arc) { return is_jammed(arc.tail) || is_jammed(arc.head); };
  const auto drop = [](auto& items, auto unwanted) {
    items.erase(std::remove_if(items.begin(), items.end(), unwanted), items.end());
  };
  Problem rest = problem;
  drop(rest.uses, [&](const Use& use) { return is_jammed(use.start) || is_jammed(use.end); });
  drop(rest.terms, [&](const Term& term) { return is_jammed(term.event); });
  drop(rest.arcs, touches);
  drop(rest.choices,
       [&](const auto& arcs) { return std::any_of(arcs.begin(), arcs.end(), touches); });
  rest.index();
  Board board;
  Prover prover(rest, board, poll);
  prover.attempt({true}, 1'000'000);
  const auto best = board.best();
  const auto relaxed = board.relaxed();
  return {board.bound(), best ? best->times : relaxed ? *relaxed : problem.earliest, prover.work()};
}

}  // namespace linectl::jam
