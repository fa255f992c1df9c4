// The search of a jam against the solver, which shares none of its reasoning.
#pragma once

#include "heuristics/construction.hpp"
#include "jam/jam.hpp"
#include "support.hpp"

namespace linectl {

// A line with halts, loops, double track and a closure. Its jobs are of a few kinds, and start and
// end anywhere. It has no rule that the search of a jam leaves out, unless `closing`.
inline Problem jam_problem(int seed, int jobs, int stations, bool closing) {
  std::mt19937 random(seed);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  const auto rarely = [&] { return !below(seed % 2 ? 100 : 10); };
  Problem problem = random_problem(seed, 0, 1);
  problem.uses.clear();
  problem.capacity.clear();
  const int steps = 2 * stations - 1, closed = 1 + 2 * below(stations - 1);
  const int closes = closing ? below(30) : -100, opens = 20 + below(40), headway = below(3) / 2;
  std::vector<int> runs, doubled;
  for (int step = 0; step < steps; ++step) {
    problem.capacity.push_back(step % 2 ? 1 : std::array{0, 1, 1, 2, 2, 2, 2, 3}[below(8)]);
    runs.push_back(step % 2 ? 1 + below(8) : below(2));
    doubled.push_back(step % 2 && !below(10));
  }
  problem.capacity.resize(2 * steps, 1);
  for (int job = 1; job <= jobs; ++job) {
    const bool up = below(2), standing = job == 1 && !below(4);
    const int curve = rarely() || !below(4) ? below(3) : seed % 3 / 2 * 2,
              late = below(3) * below(5);
    const int from = below(4) ? 0 : 2 * below(stations - 1);
    const int until = below(4) ? steps : from + 3 + 2 * below((steps - from) / 2);
    Value time = standing ? 0 : below(8 * jobs);
    for (int step = from; step <= until; ++step) {
      const int event = problem.events(), place = up ? step : steps - 1 - step;
      if (step % 2 && rarely()) time += below(10);
      problem.earliest.push_back(time);
      problem.latest.push_back(standing && step == from ? time
                               : !below(300)            ? time + 60
                                                        : kInfinity);
      problem.gap.push_back(step == until ? 0 : runs[place] + (rarely() ? below(5) : 0));
      if (step % 2 == 0 && (step + 1 == until || seed % 5 < 2))
        problem.terms.push_back({event, curve, time + late});
      time += problem.gap.back();
      if (step == until || !problem.capacity[place]) continue;
      problem.uses.push_back({place + (doubled[place] && up ? steps : 0), event, event + 1, -1,
                              step % 2   ? headway
                              : seed % 7 ? 1
                                         : 3});
      if (place == closed && problem.earliest[event] < opens)
        problem.choices.push_back({{event + 1, kOrigin, -closes}, {kOrigin, event, opens}});
    }
    problem.first.push_back(problem.events());
  }
  problem.index();
  return problem;
}

// Or kInfinity, if there is no schedule or the solver is slow to prove it.
inline Value quick_optimum(const Problem& problem) {
  Board board;
  Prover(problem, board, [] {}).attempt({true}, 200'000);
  return board.solved() ? board.cost() : kInfinity;
}

// Windows of random uses, each on the one before, must end at the optimum from any cutoffs.
inline void levels_find_the_optimum(int first_seed, int examples) {
  int compared = 0, seed = first_seed, polls = 0;
  const Poll poll = [&] {
    if (++polls > 200) throw Stopped{};
  };
  for (; seed < first_seed + examples; ++seed, polls = 0) {
    const Problem problem = jam_problem(seed, 3 + seed % 4, 3 + seed / 4 % 4, false);
    std::mt19937 random(seed);
    jam::Solo solo(problem, random() % 50);
    for (int job : problem.jobs_by_entry()) CHECK(solo.add(job));
    const auto is_link = [&](const Use& use) { return problem.capacity[use.resource] == 1; };
    const int neck = std::find_if(problem.uses.begin(), problem.uses.end(), is_link)->resource;
    std::vector<char> kept(solo.events.size());
    std::deque<jam::Level> levels;
    for (int more : {0, 2, 3, 4}) {
      for (int e = 0; e < count(kept); ++e) {
        const unsigned draw = seed % 3 ? (solo.resource(e) + seed) / 2 : random();
        kept[e] |= solo.resource(e) == neck || static_cast<int>(draw % 4) < more;
      }
      jam::Window window(solo, kept);
      CHECK(window.usable);
      levels.emplace_back(std::move(window), neck, poll);
      if (more) levels.back().rest_on(levels.end()[-2]);
    }
    const Value optimum = quick_optimum(problem);
    if (optimum == kInfinity) continue;
    jam::Log log;
    try {
      for (Value cutoff : {optimum / 2, optimum + 1 + Value(random() % 30), optimum, optimum + 1}) {
        for (int level = 1; seed / 2 % 2 && level < count(levels); ++level) {
          const Value least = jam::Flood(levels[level], cutoff).run(log);
          CHECK(least <= optimum &&
                (level + 1 < count(levels) || least >= std::min(cutoff, optimum)));
        }
        const Value value = levels.back().solve(cutoff, log);
        CHECK(cutoff <= optimum ? cutoff <= value && value <= optimum
                                : optimum <= value && value < cutoff);
      }
      ++compared;
    } catch (const Stopped&) {
    }
  }
  CHECK(compared > examples / 2);
}

// From a poor schedule. With rules that it leaves out, it may stop short, but never passes the
// optimum.
inline void jams_bound_the_optimum(int first_seed, int examples) {
  const Poll poll = [] {};
  int proved = 0, seed = first_seed;
  for (; seed < first_seed + examples; ++seed) {
    const Problem problem = seed % 4 == 0   ? random_problem(seed / 4, 5, 4)
                            : seed % 4 == 1 ? queue_problem(seed / 4, 5, 4)
                                            : jam_problem(seed / 2, 6, 5, true);
    const auto first = construct(problem, 1000, poll);
    const Value optimum = quick_optimum(problem);
    if (!first || optimum == kInfinity) continue;
    Board board;
    board.offer(*first);
    jam::Jam jam(problem, board, *first, poll);
    for (int turn = 1; turn < 12 && jam.is_open(); ++turn) jam.advance(200 << turn);
    CHECK(board.bound() <= optimum);
    CHECK(is_valid(problem, *board.best()));
    proved += board.solved() && board.cost() < first->cost;
  }
  CHECK(proved > examples / 4);
}

}  // namespace linectl
