// The search's parts, one at a time. tests/search/test_native.py runs this under the sanitizers.
#include <cstring>

#include "jams.hpp"
#include "search.hpp"
#include "support.hpp"

using namespace linectl;

namespace {

const Poll kNoPoll = [] {};

const int kExamples =
    std::getenv("LINECTL_EXAMPLES") ? std::atoi(std::getenv("LINECTL_EXAMPLES")) : 200;

Problem small_problem(int seed) {
  if (seed % 8 == 7) return routed_problem(seed / 8, 2 + seed / 8 % 2, 2);
  return random_problem(seed, 2 + seed % 3, 2 + seed % 2, seed % 5 ? 1 : 100'000'000);
}

void search_equals_brute_force() {
  int infeasible = 0, seed = 0;
  for (; seed < kExamples; ++seed) {
    const Problem problem = small_problem(seed);
    const Options options{600, 1, 0, {}, {}, seed % 2 == 0};
    Search search(problem, options);
    search.run();
    CHECK(search.board.solved());
    CHECK(search.board.cost() == BruteForce(problem).optimum);
    CHECK(!search.board.best() || is_valid(problem, *search.board.best()));
    infeasible += !search.board.best();
  }
  CHECK(infeasible > 0);
}

enum Style { kPlain, kDominance, kDugIn };

// With no heuristic to find what a wrong rule would cut off.
Value proved_optimum(const Problem& problem, Style style, Value best = kInfinity) {
  Solver solver(problem, kNoPoll);
  if (style == kDominance) solver.orders.keep_like_jobs_in_order();
  if (style == kDugIn) solver.dig_in();
  const std::vector<int> jobs = problem.jobs_by_entry();
  solver.focus(jobs, solver.chain(jobs));
  while (solver.solve(best - 1, kInfinity) == Answer::kFound)
    best = problem.cost(jobs, solver.times());
  return best;
}

void keeping_like_jobs_in_order_keeps_the_optimum() {
  int queues = 0, mutual = 0, seed = 0;
  for (; seed < kExamples; ++seed) {
    const Problem problem = queue_problem(seed, 3 + seed % 5 / 2, 3 + seed % 7 / 5);
    const Value optimum = proved_optimum(problem, kPlain);
    CHECK(proved_optimum(problem, kDominance) == optimum);
    CHECK(problem.jobs() > 4 || BruteForce(problem).optimum == optimum);
    Likeness likeness(problem);
    likeness.for_each_queue([&](int, int) { ++queues; });
    mutual += std::min(likeness.reach(1, 2), likeness.reach(2, 1)) > 2;
    // Two differences that seldom change the optimum of so small a problem.
    Problem slower = problem, listed = problem;
    ++slower.gap[problem.last(2) - 1];
    listed.listed.assign(problem.capacity.size(), true);
    CHECK(Likeness(slower).reach(1, 2) == 0 || likeness.reach(1, 2) == 0);
    CHECK(Likeness(listed).reach(1, 2) == 0);
  }
  CHECK(queues > seed / 4 && mutual > seed / 20);
}

// Only the cost of a job with one term limits its times.
void limits_from_costs_keep_the_optimum() {
  for (int seed = 0; seed < kExamples; ++seed) {
    Problem problem = seed % 2 ? small_problem(seed / 2) : random_problem(seed, 5, 4);
    std::vector<Term> terms;
    for (int job = 1; job < problem.jobs(); ++job) {
      const auto begin = problem.terms.begin() + problem.first_term[job],
                 end = problem.terms.begin() + problem.first_term[job + 1];
      terms.insert(terms.end(), begin == end || (seed + job) % 5 == 0 ? begin : end - 1, end);
    }
    problem.terms = terms;
    problem.index();
    const Value optimum = seed % 2 ? BruteForce(problem).optimum : proved_optimum(problem, kPlain);
    CHECK(proved_optimum(problem, kDugIn) == optimum);
    CHECK(proved_optimum(problem, kDugIn, std::min(optimum + 1, kInfinity)) == optimum);
  }
}

// With no patience, groups are set aside and recalled all the time.
void every_join_order_gives_one_optimum() {
  int unfinished = 0, seed = 0;
  for (; seed < 30; ++seed) {
    const Problem problem = seed % 3 ? random_problem(seed, 6, 4) : routed_problem(seed, 5, 3);
    Board reference, board;
    Prover(problem, reference, kNoPoll).attempt({true}, kInfinity);
    CHECK(reference.solved());
    Prover prover(problem, board, kNoPoll);
    Ladder ladder(problem, board, Ladder::kAlone, kNoPoll);
    for (int round = 0; !board.solved(); ++round, ++unfinished) {
      prover.attempt({round % 3 == 2, 4.0 - round % 5, round % 2 * 0.1}, round * round * 100);
      if (seed % 2) ladder.climb(round * 300);
      CHECK(board.bound() <= reference.cost());
    }
    CHECK(board.cost() == reference.cost());
  }
  CHECK(unfinished > seed);
}

// Each has only the other's clauses and its own, so a wrong translation gives a wrong optimum.
void ladders_that_trade_prove_the_optimum() {
  int traded = 0, seed = 0;
  for (; seed < kExamples / 10; ++seed) {
    const Problem problem = seed % 3 == 0   ? random_problem(seed, 7, 4)
                            : seed % 3 == 1 ? queue_problem(seed, 5, 4)
                                            : routed_problem(seed, 5, 3);
    Board board;
    Ladder ladders[] = {{problem, board, Ladder::kFirst, kNoPoll},
                        {problem, board, Ladder::kOther, kNoPoll}};
    for (int round = 0; !board.solved(); ++round) ladders[round % 2].climb(200 + 50 * round);
    CHECK(board.cost() == proved_optimum(problem, kPlain));
    std::int64_t seen = 0;
    traded += count(board.lemmas.news(seen)) > 4;
  }
  CHECK(traded > seed / 3);
}

void incremental_conflicts_equal_fresh_ones() {
  const auto summary = [](Conflicts& conflicts) {
    std::vector<std::tuple<Value, int, int, std::vector<int>, int>> all;
    for (const auto* list : conflicts.lists()) {
      for (const Conflict& c : *list) all.emplace_back(c.time, c.one, c.other, c.crowd, c.choice);
    }
    return all;
  };
  for (int seed = 0; seed < 20; ++seed) {
    const Problem problem = random_problem(seed, 12, 4);
    std::mt19937 random(seed);
    Conflicts kept(problem, kNoPoll);
    kept.focus(problem.jobs_by_entry());
    for (int move = 0; move < 60; ++move) {
      const int job = 1 + random() % 12, from = problem.first[job] + random() % 8;
      const Value delay = random() % 40;
      for (int e = problem.first[job]; e <= problem.last(job); ++e) {
        kept.move(e, problem.earliest[e] + (e >= from ? delay : 0));
      }
      Conflicts fresh(problem, kNoPoll);
      fresh.times = kept.times;
      fresh.focus(problem.jobs_by_entry());
      CHECK(summary(kept) == summary(fresh));
    }
  }
}

// Each parent is the optimum with some of the costs left out.
void a_blend_has_the_best_of_its_parents() {
  int better = 0, held = 0, missed = 0, seed = 0;
  for (; seed < kExamples / 2; ++seed) {
    const Problem problem = seed % 3 ? random_problem(seed, 7, 3) : routed_problem(seed, 5, 3);
    Random random(seed);
    const auto parent = [&] {
      Solver solver(problem, kNoPoll);
      std::vector<int> counted;
      for (int job = 1; job < problem.jobs(); ++job) {
        if (random.below(2)) counted.push_back(job);
      }
      solver.focus(problem.jobs_by_entry(), solver.chain(counted));
      Shared found;
      for (Value best = kInfinity; solver.solve(best - 1, kInfinity) == Answer::kFound;) {
        found = std::make_shared<const Schedule>(settle(problem, solver.times(), kNoPoll));
        best = problem.cost(counted, solver.times());
      }
      return found;
    };
    const Shared own = parent(), other = parent();
    if (!own) continue;
    std::int64_t work = 0;
    Blender blender(problem, random, work, kNoPoll);
    const Limit limit = blender.advantage(*own, *other);
    const Shared child = blender.blend(own, *other), limited = blender.blend(own, *other, limit);
    CHECK(is_valid(problem, *child) && is_valid(problem, *limited));
    CHECK(child->cost <= own->cost && limited->cost <= own->cost);
    missed += child->cost > other->cost;  // a slice has a horizon, and keeps its past's tracks
    CHECK(limited->times[limit.event] <= limit.time);
    better += child->cost < std::min(own->cost, other->cost);
    held += child->times[limit.event] > limit.time;
  }
  CHECK(better > seed / 4 && held > seed / 10 && missed <= seed / 50);
}

void the_pool_keeps_the_cheapest_of_each_kind() {
  const int seed = 0;
  Problem problem = random_problem(seed, 2, 2);
  problem.terms = {{problem.last(1), 0, 0}, {problem.last(2), 0, 0}};
  problem.index();
  Pool pool;
  for (const auto& [one, two] : {std::pair(1010, 0), {0, 1030}, {1000, 5}, {1020, 0}}) {
    Schedule schedule{problem.unplanned(), {}, one + two};
    schedule.times[problem.last(1)] += one, schedule.times[problem.last(2)] += two;
    pool.admit(problem, std::make_shared<const Schedule>(schedule));
  }
  CHECK(count(pool.schedules()) == 2);
  for (Value cost : {1005, 1005, 1030, 1005}) CHECK(pool.draw()->cost == cost);
}

void improver_keeps_schedules_valid() {
  int improved = 0, seed = 0;
  for (; seed < 12 + kExamples / 50; ++seed) {
    const Problem problem =
        (seed % 3 ? random_problem(seed, seed % 4 ? 8 : 30, 4) : routed_problem(seed, 9, 4));
    Board board;
    Improver improver(problem, board, seed, kNoPoll);
    improver.step();
    if (!board.best()) continue;
    const Value first = board.cost();
    board.suggest(problem.unplanned());
    while (improver.work < 600'000) {
      CHECK(is_valid(problem, *board.best()));
      improver.step();
    }
    improved += board.cost() < first;
  }
  CHECK(improved > seed / 2);
}

void threads_agree() {
  for (int seed = 0; seed < 6; ++seed) {
    const Problem problem = random_problem(seed, seed % 2 ? 7 : 30, 5);
    Value cost = kInfinity, bound = 0;
    for (int threads : {1, 3}) {
      int reports = 0;
      const Options options{600, threads, 0, {}, [&](const Board& board) {
                              CHECK(!board.best() || is_valid(problem, *board.best()));
                              return ++reports < 12;
                            }};
      Search search(problem, options);
      search.run();
      cost = std::min(cost, search.board.cost());
      bound = std::max(bound, search.board.bound());
    }
    CHECK(bound <= cost);
  }
}

}  // namespace

int main(int, char** arguments) {
  threads_agree();
  if (arguments[1] && !std::strcmp(arguments[1], "threads")) return 0;
  search_equals_brute_force();
  keeping_like_jobs_in_order_keeps_the_optimum();
  limits_from_costs_keep_the_optimum();
  every_join_order_gives_one_optimum();
  ladders_that_trade_prove_the_optimum();
  levels_find_the_optimum(0, kExamples / 2);
  jams_bound_the_optimum(0, kExamples / 2);
  incremental_conflicts_equal_fresh_ones();
  a_blend_has_the_best_of_its_parents();
  the_pool_keeps_the_cheapest_of_each_kind();
  improver_keeps_schedules_valid();
}
