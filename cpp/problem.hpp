// The scheduling problem of linectl/schedule/problem.py, with whole-number costs.
#pragma once

#include <limits>
#include <memory>
#include <tuple>

#include "routes.hpp"

namespace linectl {

constexpr int kOrigin = 0;  // event 0 is job 0, fixed at time 0

// time[head] >= time[tail] + gap
struct Arc {
  int tail, head;
  Value gap;

  Value slack(const std::vector<Value>& times) const { return times[head] - times[tail] - gap; }
};

// Holds one track of a resource from `lead` before `start` until `release` after `end`. A spacing
// is a one-track resource whose uses start and end at the same event.
struct Use {
  int resource, start, end;
  int tracks;  // index into Problem::track_lists, or -1 if any track will do
  Value release;
  // The rest is for one-track resources only.
  Value lead = 0;
  int given = -1;   // the flag of the leg that makes it, or -1 if every route does
  int spares = -1;  // index into Problem::spared, or -1

  bool made(const std::vector<Value>& times) const { return given < 0 || times[given]; }
};

// A cost that never falls as the delay rises. It saturates at `cap`, so sums cannot overflow.
struct Curve {
  struct Piece {
    Value after, base, slope;  // past `after`, the cost is base + slope * (delay - after)
    Value reach;               // of delay - after, before the cost passes the cap
  };
  std::vector<Piece> pieces;
  Value cap = 0;
  Value free = kInfinity;  // no cost up to this delay
  Piece last{};

  void add(Value after, Value slope, Value jump) {
    const Value base = std::min(cap, at(after) + jump);
    last = pieces.emplace_back(Piece{after, base, slope, slope ? (cap - base) / slope : kInfinity});
    free = pieces[0].after;
  }

  Value at(Value delay) const {
    if (delay <= free) return 0;
    const Piece* piece = &last;
    if (delay <= last.after) {
      for (piece = pieces.data(); piece[1].after < delay;) ++piece;
    }
    const Value late = delay - piece->after;
    return late > piece->reach ? cap : piece->base + piece->slope * late;
  }

  // The least delay that costs `cost` (positive) or more, or kInfinity.
  Value least_delay(Value cost) const {
    for (int i = 0; i < count(pieces) && cost <= cap; ++i) {
      const Piece& piece = pieces[i];
      if (cost <= piece.base) return piece.after + 1;
      if (!piece.slope) continue;
      const Value delay = piece.after + (cost - piece.base + piece.slope - 1) / piece.slope;
      if (i + 1 == count(pieces) || delay <= pieces[i + 1].after) return delay;
    }
    return kInfinity;
  }
};

struct Term {
  int event, curve;
  Value due;
  int given = -1;  // the flag of the leg that it is on, or -1 if it is on every route
};

struct Schedule {
  std::vector<Value> times;  // by event, and then the flags
  std::vector<int> tracks;   // by use
  Value cost = kInfinity;
};

using Shared = std::shared_ptr<const Schedule>;

// Each leg has a flag, 1 if it is taken and else 0. The flags follow the events in every list of
// times, so an arc between a flag and the origin, in a choice, takes or drops a leg.
struct Problem {
  std::vector<int> first;                    // job j has the events first[j] to first[j + 1] - 1
  std::vector<Value> earliest, latest, gap;  // by event, on any route; gap is to the next event
  std::vector<int> capacity;                 // by resource
  std::vector<Use> uses;                     // by rising start event
  std::vector<std::vector<int>> track_lists;
  std::vector<std::vector<int>> spared;   // sorted lists of jobs that a use does not block
  std::vector<Arc> arcs;                  // all must hold
  std::vector<std::vector<Arc>> choices;  // one of each must hold
  std::vector<Term> terms;                // by rising event
  std::vector<Curve> curves;
  Routes routes;
  // The jobs that may be cancelled, with their entry times. The other rules say all that this
  // means; the heuristics need to know that such a job is parked in the past, after a flag and a
  // gate.
  std::vector<std::pair<int, Value>> optional;
  int shift = 0;  // costs read the clock in units of 2^shift

  // Derived by index().
  std::vector<int> job_of;                            // by event or flag
  std::vector<Value> offset;                          // by event or flag: the gaps before it
  std::vector<int> first_use, first_term, first_leg;  // by job
  std::vector<int> next_term;              // by event: the first term that is on it or later
  std::vector<int> opening;                // by job: its first event but for a flag and a gate
  std::vector<Value> entry;                // by job: the earliest time of that, if it runs
  Table uses_at;                           // by event or flag: those that it moves
  std::vector<char> hands_on, takes_over;  // by job: whether a use runs out of it, or into it
  std::vector<char> listed;                // by resource: whether any use has a track list
  std::vector<char> shared;                // by resource: whether some uses may overlap on a track
  int longest_use = 0;                     // in events, of those within a job
  Value margin = 0;                        // no arc between two uses is longer

  int jobs() const { return count(first) - 1; }
  int events() const { return count(earliest); }
  int last(int job) const { return first[job + 1] - 1; }
  static Value cost_cap(int jobs) { return kInfinity / (jobs + 1); }

  int variables() const { return events() + count(routes.legs); }
  int flag(int leg) const { return events() + leg; }
  static Arc take(int flag) { return {kOrigin, flag, 1}; }
  static Arc drop(int flag) { return {flag, kOrigin, 0}; }
  bool is_routing(Arc arc) const { return std::max(arc.tail, arc.head) >= events(); }
  const Leg& leg_of(Arc arc) const { return routes.legs[std::max(arc.tail, arc.head) - events()]; }

  bool is_cancelled(int job, const std::vector<Value>& times) const {
    return opening[job] > first[job] && times[first[job]] > earliest[first[job]];
  }

  // The earliest times, with no leg taken.
  std::vector<Value> unplanned() const {
    std::vector<Value> times = earliest;
    times.resize(variables(), 0);
    return times;
  }

  // Show what a leg asks beyond what every route does.
  template <class Visit>
  void for_each_arc_of(int leg, Visit visit) const {
    for (int event = routes.legs[leg].tail; event < routes.legs[leg].head; ++event) {
      const Step& step = routes.step(leg, event);
      if (step.earliest > earliest[event]) visit(Arc{kOrigin, event, step.earliest});
      if (step.latest < latest[event]) visit(Arc{event, kOrigin, -step.latest});
      if (step.gap > gap[event]) visit(Arc{event, event + 1, step.gap});
    }
  }

  Arc before(int one, int other) const {
    return {uses[one].end, uses[other].start, uses[one].release + uses[other].lead};
  }

  // Whether two uses of a one-track resource must not overlap.
  bool blocks(int one, int other) const {
    const auto spares = [&](const Use& use, const Use& rival) {
      const int job = job_of[rival.start];
      return use.spares < 0
                 ? false
                 : std::binary_search(spared[use.spares].begin(), spared[use.spares].end(), job);
    };
    const Use &a = uses[one], &b = uses[other];
    return !shared[a.resource] ||
           (job_of[a.start] != job_of[b.start] && !spares(a, b) && !spares(b, a));
  }

  Value cost(const Term& term, Value time) const {
    return curves[term.curve].at((time >> shift) - term.due);
  }

  // The least time at which a term costs `cost` (positive) or more.
  Value least_time(const Term& term, Value cost) const {
    const Value delay = curves[term.curve].least_delay(cost);
    if (delay >= (kInfinity >> (shift + 1))) return kInfinity;
    return (delay + term.due) * (Value{1} << shift);
  }

  template <class TimeOf>
  Value job_cost(int job, TimeOf time_of) const {
    Value total = 0;
    for (int k = first_term[job]; k < first_term[job + 1]; ++k) {
      const Term& term = terms[k];
      if (term.given >= 0 && !time_of(term.given)) continue;
      total = std::min(total + cost(term, time_of(term.event)), curves[term.curve].cap);
    }
    return total;
  }

  Value cost(const std::vector<int>& some_jobs, const std::vector<Value>& times) const {
    Value total = 0;
    for (int job : some_jobs) total += job_cost(job, [&](int event) { return times[event]; });
    return total;
  }

  // What a job costs at these times, above its cost if it ran alone and took no leg.
  Value loss(int job, const std::vector<Value>& times) const {
    return job_cost(job, [&](int event) { return times[event]; }) -
           job_cost(job, [&](int event) { return event < events() ? earliest[event] : 0; });
  }

  // What an arc adds to the cost of the job that it holds up. For a leg, that is an estimate.
  Value price(Arc arc, const std::vector<Value>& times) const {
    if (is_routing(arc)) {
      const Leg& leg = leg_of(arc);
      const Value toll = arc.head == kOrigin ? 0 : leg.toll;
      return toll +
             price({leg.tail, leg.head, leg.duration + (arc.head == kOrigin ? leg.detour : 0)},
                   times);
    }
    const int job = job_of[arc.head];
    const Value lead = times[arc.tail] + arc.gap - offset[arc.head];
    Value total = 0;
    for (int k = next_term[arc.head]; k < first_term[job + 1]; ++k) {
      const Value time = times[terms[k].event], held = lead + offset[terms[k].event];
      if (held <= time) break;
      if (terms[k].given < 0 || times[terms[k].given])
        total = std::min(total + cost(terms[k], held) - cost(terms[k], time), kInfinity);
    }
    return total;
  }

  // The flags of their legs too.
  template <class Visit>
  void for_each_event(const std::vector<int>& some_jobs, Visit visit) const {
    for (int job : some_jobs) {
      for (int event = first[job]; event <= last(job); ++event) visit(event);
      for (int leg = first_leg[job]; leg < first_leg[job + 1]; ++leg) visit(flag(leg));
    }
  }

  // Of a job that never waits.
  double mean_duration() const {
    double total = 0;
    for (int job = 1; job < jobs(); ++job) total += static_cast<double>(offset[last(job)]);
    return total / jobs();
  }

  // Twice the time half way through a job that runs alone.
  Value middle(int job) const {
    return 2 * entry[job] + earliest[last(job)] - earliest[first[job]];
  }

  // Every job but the origin's, by rising earliest start.
  std::vector<int> jobs_by_entry() const {
    std::vector<int> order;
    for (int job = 1; job < jobs(); ++job) order.push_back(job);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return entry[a] < entry[b]; });
    return order;
  }

  // Any two of these events are at least `apart` apart. Call index() afterwards.
  void add_spacing(Value apart, const std::vector<int>& some_events) {
    for (int event : some_events) uses.push_back({count(capacity), event, event, -1, apart});
    capacity.push_back(1);
  }

  void index() {
    job_of.resize(variables());
    offset.assign(variables(), 0);
    for (int job = 0; job < jobs(); ++job) {
      for (int event = first[job]; event <= last(job); ++event) {
        job_of[event] = job;
        if (event > first[job]) offset[event] = offset[event - 1] + gap[event - 1];
      }
    }
    opening.assign(first.begin(), first.end() - 1);
    entry.clear();
    for (int event : opening) entry.push_back(earliest[event]);
    for (const auto& [job, time] : optional) opening[job] += 2, entry[job] = time;
    routes.index(events());
    for (int leg = 0; leg < count(routes.legs); ++leg)
      job_of[flag(leg)] = job_of[routes.legs[leg].tail];
    index_uses();
    first_use = by_job(uses, &Use::start);
    first_term = by_job(terms, &Term::event);
    next_term.resize(events() + 1);
    for (int event = 0, k = 0; event <= events(); ++event) {
      while (k < count(terms) && terms[k].event < event) ++k;
      next_term[event] = k;
    }
    first_leg = by_job(routes.legs, &Leg::tail);
  }

 private:
  template <class Item>
  std::vector<int> by_job(const std::vector<Item>& items, int Item::* event) const {
    std::vector<int> firsts(jobs() + 1, 0);
    for (const Item& item : items) ++firsts[job_of[item.*event] + 1];
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    return firsts;
  }

  void index_uses() {
    const auto sooner = [](const Use& a, const Use& b) { return a.start < b.start; };
    if (!std::is_sorted(uses.begin(), uses.end(), sooner))
      std::stable_sort(uses.begin(), uses.end(), sooner);
    uses_at.fill(variables(), [&](auto add) {
      for (int u = 0; u < count(uses); ++u) {
        add(uses[u].start, u);
        if (uses[u].end != uses[u].start) add(uses[u].end, u);
        if (uses[u].given >= 0) add(uses[u].given, u);
      }
    });
    hands_on.assign(jobs(), false);
    takes_over = hands_on;
    listed.assign(capacity.size(), false);
    shared = listed;
    std::vector<int> last_user(capacity.size(), -1);
    Value release = 0, lead = 0;
    for (const Use& use : uses) {
      const int from = job_of[use.start], to = job_of[use.end];
      if (from != to) hands_on[from] = takes_over[to] = true;
      if (from == to) longest_use = std::max(longest_use, use.end - use.start);
      if (use.tracks >= 0) listed[use.resource] = true;
      if (std::exchange(last_user[use.resource], from) == from || use.spares >= 0)
        shared[use.resource] = true;
      release = std::max(release, use.release);
      lead = std::max(lead, use.lead);
    }
    margin = release + lead;
  }
};

}  // namespace linectl
