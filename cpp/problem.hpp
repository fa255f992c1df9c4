// The scheduling problem of linectl/schedule/problem.py, with whole-number costs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace linectl {

using Value = std::int64_t;  // a time or a cost

// Beyond any time or total cost, with room to add a few of them. Python keeps the times in range.
constexpr Value kInfinity = Value{1} << 60;
constexpr int kOrigin = 0;  // event 0 is job 0, fixed at time 0

template <class Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

// time[head] >= time[tail] + gap
struct Arc {
  int tail, head;
  Value gap;

  Value slack(const std::vector<Value>& times) const { return times[head] - times[tail] - gap; }
};

// Holds one track of a resource from `start` until `end` + `release`. A spacing is a one-track
// resource whose uses start and end at the same event.
struct Use {
  int resource, start, end;
  int tracks;  // index into Problem::track_lists, or -1 if any track will do
  Value release;
};

// A cost that never falls as the delay rises. It saturates at `cap`, so sums cannot overflow.
struct Curve {
  struct Piece {
    Value after, base, slope;  // past `after`, the cost is base + slope * (delay - after)
    Value reach;               // of delay - after, before the cost passes the cap
  };
  std::vector<Piece> pieces;
  Value cap = 0;

  void add(Value after, Value slope, Value jump) {
    const Value base = std::min(cap, at(after) + jump);
    pieces.push_back({after, base, slope, slope ? (cap - base) / slope : kInfinity});
  }

  Value at(Value delay) const {
    for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece) {
      const Value late = delay - piece->after;
      if (late > 0) return late > piece->reach ? cap : piece->base + piece->slope * late;
    }
    return 0;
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
};

struct Schedule {
  std::vector<Value> times;  // by event
  std::vector<int> tracks;   // by use
  Value cost = kInfinity;
};

struct Problem {
  std::vector<int> first;                    // job j has the events first[j] to first[j + 1] - 1
  std::vector<Value> earliest, latest, gap;  // by event; gap is to the job's next event
  std::vector<int> capacity;                 // by resource
  std::vector<Use> uses;                     // job by job
  std::vector<std::vector<int>> track_lists;
  std::vector<Arc> arcs;                  // all must hold
  std::vector<std::vector<Arc>> choices;  // one of each must hold
  std::vector<Term> terms;                // by rising event
  std::vector<Curve> curves;
  int shift = 0;  // costs read the clock in units of 2^shift

  // Derived by index().
  std::vector<int> job_of;                 // by event
  std::vector<Value> offset;               // by event: the gaps before it in its job, summed
  std::vector<int> first_use, first_term;  // by job
  std::vector<int> use_from, use_until;    // by event: the use that it starts or ends, or -1
  std::vector<int> spaced, next_spaced;    // an event's first use of a spacing, and a use's next
  std::vector<char> hands_on, takes_over;  // by job: whether a use runs out of it, or into it
  std::vector<char> listed;                // by resource: whether any use has a track list

  int jobs() const { return count(first) - 1; }
  int events() const { return count(earliest); }
  int last(int job) const { return first[job + 1] - 1; }
  static Value cost_cap(int jobs) { return kInfinity / (jobs + 1); }

  Arc before(int one, int other) const {
    return {uses[one].end, uses[other].start, uses[one].release};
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
      total = std::min(total + cost(term, time_of(term.event)), curves[term.curve].cap);
    }
    return total;
  }

  Value cost(const std::vector<int>& some_jobs, const std::vector<Value>& times) const {
    Value total = 0;
    for (int job : some_jobs) total += job_cost(job, [&](int event) { return times[event]; });
    return total;
  }

  // What an arc adds to the cost of the job that it holds up.
  Value price(Arc arc, const std::vector<Value>& times) const {
    const int job = job_of[arc.head];
    const Value lead = times[arc.tail] + arc.gap - offset[arc.head];
    Value total = 0;
    for (int k = first_term[job + 1] - 1; k >= first_term[job] && terms[k].event >= arc.head; --k) {
      const Value time = times[terms[k].event], held = lead + offset[terms[k].event];
      if (held > time)
        total = std::min(total + cost(terms[k], held) - cost(terms[k], time), kInfinity);
    }
    return total;
  }

  template <class Visit>
  void for_each_event(const std::vector<int>& some_jobs, Visit visit) const {
    for (int job : some_jobs) {
      for (int event = first[job]; event <= last(job); ++event) visit(event);
    }
  }

  // Of a job that never waits.
  double mean_duration() const {
    double total = 0;
    for (int job = 1; job < jobs(); ++job) total += static_cast<double>(offset[last(job)]);
    return total / jobs();
  }

  // Every job but the origin's, by rising earliest start.
  std::vector<int> jobs_by_entry() const {
    std::vector<int> order;
    for (int job = 1; job < jobs(); ++job) order.push_back(job);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return earliest[first[a]] < earliest[first[b]]; });
    return order;
  }

  // Any two of these events are at least `apart` apart. Call index() afterwards.
  void add_spacing(Value apart, const std::vector<int>& some_events) {
    for (int event : some_events) uses.push_back({count(capacity), event, event, -1, apart});
    capacity.push_back(1);
  }

  void index() {
    job_of.resize(events());
    offset.assign(events(), 0);
    for (int job = 0; job < jobs(); ++job) {
      for (int event = first[job]; event <= last(job); ++event) {
        job_of[event] = job;
        if (event > first[job]) offset[event] = offset[event - 1] + gap[event - 1];
      }
    }
    const auto by_job = [&](const Use& a, const Use& b) {
      return job_of[a.start] < job_of[b.start];
    };
    if (!std::is_sorted(uses.begin(), uses.end(), by_job))
      std::stable_sort(uses.begin(), uses.end(), by_job);
    spaced.assign(events(), -1);
    next_spaced.assign(uses.size(), -1);
    hands_on.assign(jobs(), false);
    takes_over.assign(jobs(), false);
    first_use.assign(jobs() + 1, 0);
    first_term.assign(jobs() + 1, 0);
    use_from.assign(events(), -1);
    use_until.assign(events(), -1);
    listed.assign(capacity.size(), false);
    for (int u = 0; u < count(uses); ++u) {
      ++first_use[job_of[uses[u].start] + 1];
      if (uses[u].start == uses[u].end) {
        next_spaced[u] = std::exchange(spaced[uses[u].start], u);
        continue;
      }
      use_from[uses[u].start] = use_until[uses[u].end] = u;
      const int from = job_of[uses[u].start], to = job_of[uses[u].end];
      if (from != to) hands_on[from] = takes_over[to] = true;
      if (uses[u].tracks >= 0) listed[uses[u].resource] = true;
    }
    for (const Term& term : terms) ++first_term[job_of[term.event] + 1];
    for (int job = 0; job < jobs(); ++job) {
      first_use[job + 1] += first_use[job];
      first_term[job + 1] += first_term[job];
    }
  }
};

}  // namespace linectl
