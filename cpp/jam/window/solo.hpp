// The jobs of a jam, each as it would run alone.
#pragma once

#include "jam/window/ramp.hpp"
#include "problem.hpp"

namespace linectl::jam {

using Jobs = std::uint64_t;  // a set

constexpr int kMostJobs = 64;

constexpr Jobs only(int job) { return Jobs{1} << job; }
constexpr bool has(Jobs jobs, int job) { return jobs >> job & 1; }

// For `for (int job : Members{jobs})`.
struct Members {
  Jobs left;

  Members begin() const { return *this; }
  Members end() const { return {0}; }
  bool operator!=(Members other) const { return left != other.left; }
  void operator++() { left &= left - 1; }
  int operator*() const {
#ifdef __GNUC__
    return __builtin_ctzll(left);
#else
    int job = 0;
    while (!has(left, job)) ++job;
    return job;
#endif
  }
};

// Of a problem's rules this keeps times, closures, costs and plain uses. Leaving out the others
// only relaxes it.
class Solo {
 public:
  using Closure = std::pair<Time, Time>;  // the event cannot be strictly between the two

  struct Event {
    int whole = -1;  // the problem's event; a blank one stands before each job
    int use = -1;    // that is held until the next event
    Time soonest = 0, latest = kNever, gap = 0, offset = 0;
    std::vector<Closure> closures;  // by rising start
    Ramp own, onward;               // its cost, and that with the rest of a run that never waits

    Time allowed(Time time) const {
      time = std::max(time, soonest);
      for (const auto& [from, until] : closures) time = from < time && time < until ? until : time;
      return time;
    }
  };

  Solo(const Problem& problem, Value start) : problem(problem), start(start) {}

  // False if the jam has no room for the job, or its numbers are too large.
  bool add(int job) {
    if (count(jobs) == kMostJobs ||
        problem.first_term[job + 1] - problem.first_term[job] > kMostTerms ||
        problem.opening[job] > problem.first[job])
      return false;
    const int begin = problem.first[job], end = problem.last(job) + 1;
    const Value latest = start + kHorizon;
    if (count(events) + end - begin >= std::numeric_limits<std::int16_t>::max() ||
        problem.earliest[begin] < start - kHorizon ||
        problem.job_cost(
            job, [&](int) { return 2 * latest - start; }) >= Problem::cost_cap(problem.jobs()))
      return false;
    Value busy = problem.offset[end - 1], last = 0;
    for (int u = problem.first_use[job]; u < problem.first_use[job + 1]; ++u)
      busy = std::min(busy + problem.uses[u].release, kInfinity);
    for (int e = begin; e < end; ++e) last = std::max(last, problem.earliest[e] - start);
    if (busy_ + busy > kHorizon / 2 || last > kHorizon / 2) return false;
    busy_ += busy;
    jobs.push_back(job);
    events.emplace_back();
    first.push_back(count(events));
    for (int e = begin; e < end; ++e) {
      Event& event = events.emplace_back();
      event.whole = e;
      event.soonest = clamped(problem.earliest[e]);
      if (problem.latest[e] < latest) event.latest = clamped(problem.latest[e]);
      event.gap = e + 1 < end ? static_cast<Time>(problem.gap[e]) : 0;
      event.offset = static_cast<Time>(problem.offset[e]);
    }
    add_uses();
    add_closures();
    add_costs();
    return true;
  }

  int last(int job) const {
    return first[job] + problem.last(jobs[job]) - problem.first[jobs[job]];
  }
  Value cost_from(int event) const { return events[event].onward.at(events[event].soonest); }
  int resource(int event) const {
    return events[event].use < 0 ? -1 : problem.uses[events[event].use].resource;
  }

  const Problem& problem;
  const Value start;
  std::vector<int> jobs, first;  // by job of the jam: the problem's job, and its first event
  std::vector<Event> events;

 private:
  static constexpr int kMostTerms = 100;      // of a job; its ramps grow with their square
  static constexpr Value kHorizon = 1 << 22;  // no earliest schedule lasts longer

  Time clamped(Value time) const {
    return static_cast<Time>(std::clamp(time - start, -kHorizon - 1, kHorizon));
  }

  // The rest is about the last job.
  Event& event_of(int whole) { return events[first.back() + whole - problem.first[jobs.back()]]; }

  void add_uses() {
    const int job = jobs.back();
    for (int u = problem.first_use[job]; u < problem.first_use[job + 1]; ++u) {
      const Use& use = problem.uses[u];
      if (use.end == use.start + 1 && use.end <= problem.last(job) && !use.lead &&
          use.release >= 0 && !problem.shared[use.resource] && event_of(use.start).use < 0)
        event_of(use.start).use = u;
    }
  }

  // A job that enters in time is taken to leave in time.
  void add_closures() {
    for (const std::vector<Arc>& choice : problem.choices) {
      if (count(choice) != 2) continue;
      const Arc leave = choice[choice[0].head != kOrigin], wait = choice[choice[0].head == kOrigin];
      if (leave.head != kOrigin || wait.tail != kOrigin || leave.tail < wait.head ||
          problem.job_of[wait.head] != jobs.back() || problem.job_of[leave.tail] != jobs.back())
        continue;
      const Value run = problem.offset[leave.tail] - problem.offset[wait.head];
      event_of(wait.head).closures.emplace_back(clamped(-leave.gap - run),
                                                std::min<Time>(clamped(wait.gap), kHorizon / 2));
    }
    for (int e = first.back(); e < count(events); ++e) {
      Event& event = events[e];
      std::sort(event.closures.begin(), event.closures.end());
      const Event& before = events[e - 1];
      event.soonest = event.allowed(e > first.back() ? before.soonest + before.gap : -kNever);
    }
  }

  void add_costs() {
    for (int e = count(events) - 1; e >= first.back(); --e) {
      Event& event = events[e];
      const Term *begin = problem.terms.data() + problem.next_term[event.whole],
                 *end = problem.terms.data() + problem.next_term[event.whole + 1];
      std::vector<Value> bends;
      for (const Term* term = begin; term != end; ++term) {
        for (const Curve::Piece& piece : problem.curves[term->curve].pieces) {
          const Time bend = clamped(term->due + piece.after);
          bends.insert(bends.end(), {bend, bend + 1});
        }
      }
      event.own = event.onward = {event.soonest, bends, [&](Value time) {
                                    Value total = 0;
                                    for (const Term* term = begin; term != end; ++term)
                                      total += problem.cost(*term, start + time);
                                    return total;
                                  }};
      if (e + 1 == count(events)) continue;
      const Event& next = events[e + 1];
      for (const Ramp::Piece& piece : next.onward.pieces) bends.push_back(piece.from - event.gap);
      event.onward = {event.soonest, bends, [&](Value time) {
                        return event.own.at(time) +
                               next.onward.at(std::max<Value>(time + event.gap, next.soonest));
                      }};
    }
  }

  Value busy_ = 0;  // how long the jobs would take, one after the other
};

}  // namespace linectl::jam
