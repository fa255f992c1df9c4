// Which jobs have the same way left through a window, so that one can stand in for the other.
#pragma once

#include "jam/window/window.hpp"

namespace linectl::jam {

// The exchange of engine/likeness.hpp, for a window and for any state in it: the rest of a run
// outside the window is only a cost, and a job that is late enough has no timetable left.
class Kinship {
 public:
  // If the job that is to make a step is ready before one of these is for the same step of its own
  // run, and that cannot be before `from`, some optimum keeps it ahead to the end.
  struct Leads {
    Jobs jobs = 0;
    std::vector<Time> from;  // by job
  };

  // Jobs about to make steps of one kind differ only in their timetables. From `late` on, that
  // leaves only `constant` in their costs. One with a smaller `late` is never the harder to run.
  struct Kind {
    int id = 0;
    Time late = 0;
    Value constant = 0;
  };

  explicit Kinship(const Window& window)
      : leads(window.steps.size()), kinds(window.steps.size()), window_(window) {
    for (int job : Members{window.jobs}) {
      find_lateness(job);
      for (int other : Members{window.jobs & ~only(job)}) find_leads(job, other);
    }
    find_kinds();
  }

  // The step of `other` at which `job` may lead it from its own `step` on, or -1.
  int led_step(int job, int step, int other, const std::vector<Time>& soonest) const {
    const int same = window_.end[other] - (window_.end[job] - step);
    return has(leads[step].jobs, other) && soonest[same] >= leads[step].from[other] ? same : -1;
  }

  std::vector<Leads> leads;  // by step
  std::vector<Kind> kinds;   // by step

 private:
  const Solo::Event& event(int step) const { return window_.solo.events[step]; }
  const Ramp& cost(int job, int step) const {
    return step == window_.end[job] ? event(step).onward : event(step).own;
  }

  bool hold_the_same(int a, int b) const {
    const Window::Step &one = window_.steps[a], &other = window_.steps[b];
    return one.resource == other.resource && one.release == other.release;
  }

  Time end_of_closures(int step) const {
    Time until = -kNever;
    for (const Solo::Closure& closure : event(step).closures)
      until = std::max(until, closure.second);
    return until;
  }

  // Whether the closures that `b` can still meet are those of `a`.
  bool close_alike(int a, int b) const {
    const auto open = [&](int step) {
      std::vector<Solo::Closure> found;
      for (const Solo::Closure& closure : event(step).closures) {
        if (closure.second > event(b).soonest) found.push_back(closure);
      }
      return found;
    };
    return open(a) == open(b);
  }

  void find_lateness(int job) {
    Value late = -kNever, constant = 0;
    for (int e = window_.end[job]; e >= window_.begin[job]; --e) {
      const Ramp::Piece& last = cost(job, e).last;
      late = std::max<Value>({late - event(e).gap, last.from, end_of_closures(e)});
      constant += last.at(0);
      kinds[e] = {0, static_cast<Time>(late), constant};
    }
  }

  void find_leads(int job, int other) {
    Value from = -kNever;
    for (int a = window_.end[job], b = window_.end[other];
         a >= window_.begin[job] && b >= window_.begin[other]; --a, --b) {
      const bool inside = a < window_.end[job];
      if (inside && (!hold_the_same(a, b) || event(a).gap != event(b).gap)) return;
      Value safe =
          cost(job, a).steeper_from(cost(other, b), std::max(event(a).soonest, event(b).soonest));
      if (safe == kNever || event(a).latest > event(b).latest) return;
      safe = std::max<Value>(safe, event(a).soonest);
      if (!close_alike(a, b))
        safe = std::max<Value>({safe, end_of_closures(a), end_of_closures(b)});
      from = std::max<Value>(from - event(a).gap, safe > event(b).soonest ? safe : -kNever);
      if (!inside || !(window_.steps[b - 1].resource < 0 || hold_the_same(a - 1, b - 1))) continue;
      leads[a].jobs |= only(other);
      leads[a].from.resize(other + 1);
      leads[a].from[other] = static_cast<Time>(from);
    }
  }

  // Whether whatever times `other` can keep from step `b` on, `job` can from `a`, for no more than
  // the difference of their constants.
  bool is_easier(int job, int a, int other, int b) const {
    if (window_.end[job] - a != window_.end[other] - b || !hold_the_same(a - 1, b - 1))
      return false;
    for (; a <= window_.end[job]; ++a, ++b) {
      const Ramp &mine = cost(job, a), &theirs = cost(other, b);
      if ((a < window_.end[job] && (!hold_the_same(a, b) || event(a).gap != event(b).gap)) ||
          event(a).soonest > event(b).soonest || event(a).latest != event(b).latest ||
          !close_alike(a, b) || mine.last.slope != theirs.last.slope ||
          mine.steeper_from(theirs, event(b).soonest) > -kNever)
        return false;
    }
    return true;
  }

  // Each kind is a chain from the easiest job on.
  void find_kinds() {
    std::vector<std::tuple<Time, Time, Time, int, int>> order;
    for (int job : Members{window_.jobs}) {
      const Time entry = event(window_.solo.first[job]).soonest;
      for (int e = window_.begin[job]; e <= window_.end[job]; ++e)
        order.emplace_back(event(e).soonest, kinds[e].late, entry, e, job);
    }
    std::sort(order.begin(), order.end());
    std::vector<std::pair<int, int>> hardest;  // by kind: a job and its step
    for (const auto& [soonest, late, entry, step, job] : order) {
      Kind& kind = kinds[step];
      while (kind.id < count(hardest) &&
             !is_easier(hardest[kind.id].first, hardest[kind.id].second, job, step))
        ++kind.id;
      if (kind.id == count(hardest)) {
        hardest.emplace_back(job, step);
      } else {
        kind.late = std::max(kind.late, kinds[hardest[kind.id].second].late + 1);
        hardest[kind.id] = {job, step};
      }
    }
  }

  const Window& window_;
};

}  // namespace linectl::jam
