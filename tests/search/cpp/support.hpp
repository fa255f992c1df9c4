// Random problems, and a judge and a brute force that share nothing with the search.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <random>

#include "problem.hpp"

#define CHECK(condition)                                                       \
  if (!(condition)) {                                                          \
    std::printf("%s:%d: seed %d: %s\n", __FILE__, __LINE__, seed, #condition); \
    std::exit(1);                                                              \
  }

namespace linectl {

// A line: even resources are stations, odd ones are links. Times are multiples of `unit`.
inline Problem random_problem(int seed, int jobs, int stations, Value unit = 1) {
  std::mt19937 random(seed);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  Problem problem;
  problem.first = {0, 1};
  problem.earliest = problem.latest = problem.gap = {0};
  for (int r = 0; r < 2 * stations - 1; ++r) problem.capacity.push_back(r % 2 || !below(4) ? 1 : 2);
  problem.track_lists = {{0}, {1}};
  problem.curves.assign(3, Curve{{}, Problem::cost_cap(100)});
  problem.curves[0].add(0, 1, 0);
  problem.curves[1].add(0, 0, 5 * unit);
  problem.curves[1].add(9 * unit, 0, 20 * unit);
  problem.curves[2].add(0, 3, 0);
  problem.curves[2].add(6 * unit, 1, 0);
  int turning = -1;  // the use that the last job hands on
  for (int job = 1; job <= jobs; ++job) {
    const int curve = below(3), steps = 2 * stations - 1;
    const bool standing = turning < 0 && job <= 2 && !below(3);
    Value time = standing ? 0 : below(7 * jobs) * unit;
    for (int step = 0; step <= steps; ++step) {
      const int event = problem.events(), resource = job % 2 ? step : steps - 1 - step;
      problem.earliest.push_back(time);
      problem.latest.push_back(standing && !step ? time : kInfinity);
      problem.gap.push_back(step == steps ? 0 : below(step % 2 ? 9 : 3) * unit);
      if (step % 2 == 0) problem.terms.push_back({event, curve, time});
      time += problem.gap.back();
      if (step == 0 && turning >= 0) {
        problem.uses[std::exchange(turning, -1)].end = event + 1;
        problem.arcs.push_back({event - 1, event, unit});
      } else if (step < steps) {
        const int list = problem.capacity[resource] > 1 && !below(8) ? below(2) : -1;
        problem.uses.push_back({resource, event, event + 1, list, step % 2 ? 0 : unit});
      }
      if (step % 2 && step < steps && !below(12)) {
        const Value closes = time + (below(12) - 6) * unit;
        problem.choices.push_back(
            {{event + 1, kOrigin, -closes}, {kOrigin, event, closes + 9 * unit}});
      }
    }
    problem.first.push_back(problem.events());
    if (job < jobs && !below(6)) turning = count(problem.uses) - 1;
    if (job > 1 && !below(8))
      problem.arcs.push_back({problem.first[job - 1], problem.events() - 1, unit});
  }
  for (int station = 0; seed % 3 == 1 && station < stations; ++station) {
    std::vector<int> arrivals;
    for (int job = 1; job <= jobs; ++job) {
      const int visit = job % 2 ? station : stations - 1 - station;
      if (visit) arrivals.push_back(problem.first[job] + 2 * visit);
    }
    problem.add_spacing((1 + below(12)) * unit, arrivals);
  }
  for (int job = 1; seed % 4 == 1 && job <= jobs; ++job) {  // stop losses
    for (int e = problem.first[job] + 2; e + 2 < problem.last(job); e += 2) {
      if (below(2))
        problem.choices.push_back({{e + 1, e, 0}, {e + 1, e + 2, problem.gap[e + 1] + 4 * unit}});
    }
  }
  problem.index();
  return problem;
}

// Jobs in two kinds that are alike, or very nearly so: each difference may forbid an exchange.
inline Problem queue_problem(int seed, int jobs, int stations) {
  std::mt19937 random(seed);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  const auto rarely = [&] { return !below(seed % 2 ? 200 : 12); };
  Problem problem = random_problem(seed, 0, stations);
  problem.uses.clear();
  problem.capacity.resize(2 * stations - 1);
  problem.curves.push_back(Curve{{}, problem.curves[0].cap});
  problem.curves[3].add(0, 1, 0);
  problem.curves[3].add(8, 4, 0);
  const int steps = 2 * stations - 1, closed = 1 + 2 * below(stations - 1), opens = below(40);
  const int curve = below(2) ? 0 : below(4), loss = below(4) ? 0 : 5, headway = below(2);
  std::vector<int> runs;
  std::vector<std::vector<int>> arrivals(steps);
  for (int step = 0; step < steps; ++step) runs.push_back(below(step % 2 ? 7 : 2));
  for (int job = 1; job <= jobs; ++job) {
    const int own = rarely() ? below(4) : curve, late = below(2) * below(15),
              from = rarely() ? 2 : 0;
    Value time = below(20);
    for (int step = from; step <= steps; ++step) {
      const int event = problem.events(), resource = job == jobs ? steps - 1 - step : step;
      if (step % 2 && rarely()) time += below(15);
      problem.earliest.push_back(time);
      problem.latest.push_back(rarely() ? time + below(50) : kInfinity);
      problem.gap.push_back(step == steps ? 0 : runs[resource] + (rarely() ? below(6) : 0));
      if (step % 2 == 0 && !rarely()) problem.terms.push_back({event, own, time - late});
      time += problem.gap.back();
      if (step == steps) break;
      const int list = problem.capacity[resource] > 1 && rarely() ? below(2) : -1;
      problem.uses.push_back({resource, event, event + 1, list,
                              step % 2   ? headway
                              : rarely() ? 4
                                         : 1});
      if (step % 2 == 0 && step > from) arrivals[resource].push_back(event);
      if (resource == closed && !rarely())
        problem.choices.push_back({{event + 1, kOrigin, -8}, {kOrigin, event, opens}});
      if (step % 2 && (loss || rarely()))
        problem.choices.push_back(
            {{event, event - 1, 0}, {event, event + 1, problem.gap[event] + 5}});
    }
    problem.first.push_back(problem.events());
    if (job > 1 && rarely())
      problem.arcs.push_back({problem.first[job] + 1, problem.first[job - 1] + 3, 2});
  }
  for (int station = 0; seed % 3 == 0 && station < steps; station += 2)
    problem.add_spacing(3, arrivals[station]);
  problem.index();
  return problem;
}

// A line of one-track resources. Each station has two legs, or two such pairs with one link
// missing.
inline Problem routed_problem(int seed, int jobs, int stations) {
  std::mt19937 random(seed);
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  Problem problem = random_problem(seed, 0, 1);
  problem.capacity.assign(5 * stations, 1);
  problem.spared = {{1, 2}};
  Routes& routes = problem.routes;
  const auto add_event = [&](Value gap) {
    const bool first = problem.events() == problem.first.back();
    problem.earliest.push_back(first ? below(5 * jobs)
                                     : problem.earliest.back() + problem.gap.back());
    problem.latest.push_back(kInfinity);
    problem.gap.push_back(gap);
    return problem.events() - 1;
  };
  for (int job = 1; job <= jobs; ++job) {
    for (int visit = 0; visit < stations; ++visit) {
      const int station = job % 2 ? visit : stations - 1 - visit, pairs = 1 + (station == 1);
      for (int pair = 0; pair < pairs; ++pair) {
        const int event = add_event(below(3)), leg = count(routes.legs);
        for (int track : {0, 1}) {
          routes.legs.push_back({event, event + 1, count(routes.steps)});
          routes.steps.push_back({problem.gap[event] + track * below(5),
                                  problem.earliest[event] + (below(6) ? 0 : 4),
                                  below(20) ? kInfinity : problem.earliest[event] + 9});
          const int resource = 5 * station + 2 * ((pair + job) % pairs) + track;
          problem.uses.push_back(
              {resource, event, event + 1, -1, 1, below(2), leg + track, below(10) ? -1 : 0});
          if (!below(10))
            problem.terms.push_back({event, below(3), problem.earliest[event] - 1, leg + track});
        }
        if (pair)
          routes.links.insert(routes.links.end(),
                              {{leg - 2, leg}, {leg - 1, leg}, {leg - 1, leg + 1}});
      }
      if (visit + 1 == stations) break;
      const int event = add_event(1 + below(8)), link = 5 * (job % 2 ? station : station - 1) + 4;
      problem.uses.push_back({link, event, event + 1 + !below(4), -1, 1});
      if (!below(8)) problem.uses.push_back({link, event, event + 1, -1, 6});
    }
    const int end = add_event(0);
    problem.terms.push_back({end, below(3), problem.earliest[end]});
    problem.first.push_back(problem.events());
  }
  for (Use& use : problem.uses) use.given = use.given < 0 ? -1 : problem.flag(use.given);
  for (Term& term : problem.terms) term.given = term.given < 0 ? -1 : problem.flag(term.given);
  if (!below(3))
    problem.choices.push_back(
        {Problem::drop(problem.flag(0)), Problem::take(problem.variables() - 1)});
  problem.index();
  return problem;
}

inline bool overlap(const Problem& problem, int a, int b, const std::vector<Value>& times) {
  const Use &one = problem.uses[a], &other = problem.uses[b];
  const int mine = problem.job_of[one.start], theirs = problem.job_of[other.start];
  const bool spared = (one.spares >= 0 && theirs <= 2) || (other.spares >= 0 && mine <= 2);
  return one.resource == other.resource && mine != theirs && !spared && one.made(times) &&
         other.made(times) && problem.before(a, b).slack(times) < 0 &&
         problem.before(b, a).slack(times) < 0;
}

inline std::vector<Arc> arcs_of_leg(const Problem& problem, int leg) {
  const int tail = problem.routes.legs[leg].tail;
  const auto [gap, earliest, latest] = problem.routes.steps[leg];
  return {{tail, tail + 1, gap}, {kOrigin, tail, earliest}, {tail, kOrigin, -latest}};
}

// Whether one of the pair of legs from `leg` on is taken, and may follow the one before.
inline bool is_routed(const Problem& problem, int leg, const std::vector<Value>& times) {
  const Value* taken = &times[problem.flag(leg)];
  const auto& links = problem.routes.links;
  const bool linked = std::count(links.begin(), links.end(), std::pair(leg - 2, leg));
  return taken[0] + taken[1] == 1 && !(linked && taken[-2] && taken[1]);
}

inline bool is_valid(const Problem& problem, const Schedule& schedule) {
  const std::vector<Value>& times = schedule.times;
  const auto holds = [&](Arc arc) { return arc.slack(times) >= 0; };
  bool valid = std::all_of(problem.arcs.begin(), problem.arcs.end(), holds);
  for (const auto& arcs : problem.choices) valid &= std::any_of(arcs.begin(), arcs.end(), holds);
  for (int e = 0; e < problem.events(); ++e) {
    valid &= problem.earliest[e] <= times[e] && times[e] <= problem.latest[e];
    valid &= e == problem.last(problem.job_of[e]) || holds({e, e + 1, problem.gap[e]});
  }
  for (int leg = 0; leg < count(problem.routes.legs); ++leg) {
    valid &= leg % 2 || is_routed(problem, leg, times);
    for (Arc arc : arcs_of_leg(problem, leg)) valid &= !times[problem.flag(leg)] || holds(arc);
  }
  for (int a = 0; a < count(problem.uses); ++a) {
    const Use& use = problem.uses[a];
    const int track = schedule.tracks[a];
    valid &= 0 <= track && track < problem.capacity[use.resource];
    valid &= use.tracks < 0 || problem.track_lists[use.tracks][0] == track;
    for (int b = 0; b < a; ++b)
      valid &= schedule.tracks[b] != track || !overlap(problem, a, b, times);
  }
  return valid && schedule.cost == problem.cost(problem.jobs_by_entry(), times);
}

// Tries every route, track and every order that matters.
class BruteForce {
 public:
  explicit BruteForce(const Problem& problem) : problem_(problem), arcs_(problem.arcs) {
    for (int e = 0; e + 1 < problem.events(); ++e) {
      if (problem.job_of[e] == problem.job_of[e + 1]) arcs_.push_back({e, e + 1, problem.gap[e]});
    }
    for (const Use& use : problem.uses) {
      const bool open = use.tracks < 0 && problem.capacity[use.resource] > 1;
      tracks_.push_back(open ? -1 : use.tracks < 0 ? 0 : problem.track_lists[use.tracks][0]);
    }
    route(0, problem.unplanned());
  }

  Value optimum = kInfinity;

 private:
  void route(int leg, std::vector<Value> times) {
    if (leg == count(problem_.routes.legs)) return explore(times);
    for (int track : {0, 1}) {
      times[problem_.flag(leg + track)] = 1;
      times[problem_.flag(leg + !track)] = 0;
      for (Arc arc : arcs_of_leg(problem_, leg + track)) arcs_.push_back(arc);
      if (is_routed(problem_, leg, times)) route(leg + 2, times);
      arcs_.resize(arcs_.size() - 3);
    }
  }

  void explore(std::vector<Value> times) {
    for (int pass = 0, changed = 1; std::exchange(changed, 0); ++pass) {
      for (const Arc& arc : arcs_) {
        if (arc.slack(times) >= 0) continue;
        times[arc.head] = times[arc.tail] + arc.gap;
        if (problem_.is_routing(arc) || pass > problem_.events() ||
            times[arc.head] > problem_.latest[arc.head])
          return;
        changed = 1;
      }
    }
    const Value cost = problem_.cost(problem_.jobs_by_entry(), times);
    if (cost >= optimum) return;
    for (const auto& arcs : problem_.choices) {
      if (arcs[0].slack(times) < 0 && arcs[1].slack(times) < 0)
        return either(arcs[0], arcs[1], times);
    }
    int untracked = -1;
    for (int a = 0; a < count(tracks_); ++a) {
      for (int b = 0; b < count(tracks_); ++b) {
        if (a == b || !overlap(problem_, a, b, times)) continue;
        if (tracks_[a] < 0) {
          untracked = a;
        } else if (tracks_[a] == tracks_[b]) {
          return either(problem_.before(a, b), problem_.before(b, a), times);
        }
      }
    }
    if (untracked < 0) return void(optimum = cost);
    for (int track : {0, 1, -1}) {
      tracks_[untracked] = track;
      if (track >= 0) explore(times);
    }
  }

  void either(Arc one, Arc other, const std::vector<Value>& times) {
    for (const Arc& arc : {one, other}) {
      arcs_.push_back(arc);
      explore(times);
      arcs_.pop_back();
    }
  }

  const Problem& problem_;
  std::vector<Arc> arcs_;
  std::vector<int> tracks_;
};

}  // namespace linectl
