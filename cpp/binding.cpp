// linectl._core: reads a linectl.schedule.problem.Problem, and searches it without the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "scaling.hpp"
#include "search.hpp"

namespace nb = nanobind;
using namespace linectl;

namespace {

template <class T>
std::vector<T> column(nb::handle owner, const char* name) {
  return nb::cast<std::vector<T>>(owner.attr(name));
}

std::vector<Arc> arcs_of(nb::handle arcs) {
  std::vector<Arc> found;
  for (const auto& [tail, head, gap] : nb::cast<std::vector<std::tuple<int, int, Value>>>(arcs)) {
    found.push_back({tail, head, gap});
  }
  return found;
}

void read_uses(nb::handle uses, Problem& problem) {
  const auto resource = column<int>(uses, "resource");
  const auto start = column<int>(uses, "start"), end = column<int>(uses, "end");
  const auto release = column<Value>(uses, "release");
  problem.uses.reserve(resource.size());
  for (int u = 0; u < count(resource); ++u) {
    problem.uses.push_back({resource[u], start.at(u), end.at(u), -1, release.at(u)});
  }
  std::map<std::vector<int>, int> lists;
  for (const auto& [use, tracks] : nb::cast<std::map<int, std::vector<int>>>(uses.attr("tracks"))) {
    const auto [list, added] = lists.emplace(tracks, count(lists));
    if (added) problem.track_lists.push_back(tracks);
    problem.uses.at(use).tracks = list->second;
  }
}

// Before the uses are sorted.
void read_routes(nb::handle source, Problem& problem) {
  Routes& routes = problem.routes;
  using Steps = std::vector<std::tuple<Value, Value, Value>>;
  for (const auto& [tail, steps] : column<std::tuple<int, Steps>>(source, "legs")) {
    routes.legs.push_back({tail, tail + count(steps), count(routes.steps)});
    for (const auto& [gap, earliest, latest] : steps)
      routes.steps.push_back({gap, earliest, latest});
  }
  for (const auto& [from, to] : column<std::tuple<int, int>>(source, "links"))
    routes.links.emplace_back(from, to);
  const auto flag = [&](int leg) { return leg < 0 ? -1 : problem.flag(leg); };
  int use = 0, term = 0;
  for (const auto& [leg, lead, spares] : column<std::tuple<int, Value, int>>(source, "uses")) {
    Use& held = problem.uses.at(use++);
    held.given = flag(leg);
    held.lead = lead;
    held.spares = spares;
  }
  for (int leg : column<int>(source, "terms")) problem.terms.at(term++).given = flag(leg);
  problem.spared = column<std::vector<int>>(source, "spared");
}

Problem read_problem(nb::handle source, nb::handle routes, int shift) {
  Problem problem;
  problem.shift = shift;
  problem.first = column<int>(source, "first");
  problem.earliest = column<Value>(source, "earliest");
  problem.gap = column<Value>(source, "gap");
  problem.latest.assign(problem.earliest.size(), kInfinity);
  for (const auto& [event, time] : nb::cast<std::map<int, Value>>(source.attr("latest"))) {
    problem.latest.at(event) = time;
  }
  problem.capacity = column<int>(source, "capacity");
  read_uses(source.attr("uses"), problem);
  using Spacing = std::tuple<Value, std::vector<int>>;
  for (nb::handle spacing : source.attr("spacings")) {
    const auto [gap, events] = nb::cast<Spacing>(spacing);
    if (gap > 0) problem.add_spacing(gap, events);
  }
  for (const auto& [job, entry] : nb::cast<std::map<int, Value>>(source.attr("optional")))
    problem.optional.emplace_back(job, entry);
  problem.arcs = arcs_of(source.attr("arcs"));
  for (nb::handle choice : source.attr("choices")) problem.choices.push_back(arcs_of(choice));
  const nb::object costs = source.attr("costs");
  const auto event = column<int>(costs, "event"), curve = column<int>(costs, "curve");
  const auto due = column<Value>(costs, "due");
  for (int k = 0; k < count(event); ++k)
    problem.terms.push_back({event[k], curve.at(k), due.at(k)});
  if (!routes.is_none()) read_routes(routes, problem);
  problem.index();
  return problem;
}

nb::object schedule_of(const Problem& problem, const Board& board) {
  const auto best = board.best();
  if (!best) return nb::none();
  std::vector<int> tracks;
  for (int u = 0; u < count(problem.uses); ++u) {
    if (problem.uses[u].start != problem.uses[u].end) tracks.push_back(best->tracks[u]);
  }
  return nb::make_tuple(best->times, tracks);
}

nb::tuple search(nb::handle source, nb::handle routes, const std::vector<RealCurve>& curves,
                 int shift, double seconds, int threads, std::uint64_t seed,
                 const std::vector<std::optional<Value>>& hint, nb::handle on_schedule,
                 nb::handle on_progress) {
  Problem problem = read_problem(source, routes, shift);
  const double scale = scale_costs(problem, curves);
  const auto real = [&](Value cost) {
    return cost < kInfinity ? std::optional(static_cast<double>(cost) / scale) : std::nullopt;
  };
  Options options{seconds, threads, seed, {}, {}};
  options.listened = !on_schedule.is_none() || !on_progress.is_none();
  for (const auto& time : hint) options.hint.push_back(time.value_or(kNoGuide));

  bool interrupted = false;
  Value cost = kInfinity, bound = -1;
  const auto tell = [&](const Board& board) {
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      const Value old_cost = std::exchange(cost, board.cost());
      const Value old_bound = std::exchange(bound, std::min(board.bound(), cost));
      if (cost < old_cost && !on_schedule.is_none()) on_schedule(schedule_of(problem, board));
      if ((cost < old_cost || bound > old_bound) && !on_progress.is_none()) {
        on_progress(real(cost), real(bound));
      }
    } catch (nb::python_error& error) {
      if (!error.matches(PyExc_KeyboardInterrupt)) throw;
      interrupted = true;
    }
    return !interrupted;
  };
  options.report = [&](const Board& board) {
    const nb::gil_scoped_acquire gil;
    return tell(board);
  };

  Search run(problem, options);
  {
    const nb::gil_scoped_release unlocked;
    run.run();
  }
  if (!interrupted) tell(run.board);
  nb::dict statistics;
  statistics["nodes"] = run.statistics.nodes;
  statistics["dead_ends"] = run.statistics.dead_ends;
  return nb::make_tuple(schedule_of(problem, run.board),
                        real(std::min(run.board.bound(), run.board.cost())), run.board.solved(),
                        interrupted, statistics);
}

}  // namespace

NB_MODULE(_core, module) {
  using namespace nb::literals;
  module.def("search", &search, "problem"_a, "routes"_a.none(), "curves"_a, "shift"_a, "seconds"_a,
             "threads"_a, "seed"_a, "hint"_a, "on_schedule"_a.none(), "on_progress"_a.none());
}
