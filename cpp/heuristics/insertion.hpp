// Threading one job at a time through the gaps that the others leave. It cannot deadlock.
#pragma once

#include "engine/colouring.hpp"

namespace linectl {

class Insertion {
 public:
  explicit Insertion(const Problem& problem)
      : times(problem.earliest),
        tracks(problem.uses.size(), 0),
        problem_(problem),
        placed_(problem.jobs(), false),
        rules_of_(problem.jobs()),
        booked_(problem.capacity.size()) {
    placed_[0] = true;
    for (int r = 0; r < count(booked_); ++r) booked_[r].resize(problem.capacity[r]);
    const auto note = [&](const Arc* begin, const Arc* end) {
      for (const Arc* arc = begin; arc != end; ++arc) {
        for (int event : {arc->tail, arc->head}) {
          auto& rules = rules_of_[problem.job_of[event]];
          if (rules.empty() || rules.back().first != begin) rules.emplace_back(begin, end);
        }
      }
    };
    for (const Arc& arc : problem.arcs) note(&arc, &arc + 1);
    for (const auto& choice : problem.choices) note(choice.data(), choice.data() + choice.size());
  }

  // Take over some jobs' conflict-free times.
  void adopt(const std::vector<int>& jobs, const std::vector<Value>& given, const Poll& poll) {
    std::vector<std::vector<Stay>> stays(problem_.capacity.size());
    for (int job : jobs) {
      placed_[job] = true;
      for (int e = problem_.first[job]; e <= problem_.last(job); ++e) times[e] = given[e];
      for (int use = problem_.first_use[job]; use < problem_.first_use[job + 1]; ++use) {
        stays[problem_.uses[use].resource].push_back(stay_of(problem_, use, given));
      }
    }
    for (auto& list : stays) {
      if (list.empty()) continue;
      std::sort(list.begin(), list.end());
      if (problem_.capacity[problem_.uses[list[0].use].resource] == 1) {
        for (const Stay& stay : list) book(stay.use, 0);
        continue;
      }
      ListColouring colouring(problem_, list, poll);
      colouring.solve();
      for (int i = 0; i < count(list); ++i) book(list[i].use, colouring.tracks[i]);
    }
  }

  // Place jobs that hand a track on, one to the next, as early as the placed ones allow.
  // Returns false if that breaks a latest time, or an arc to a placed job.
  bool insert(const std::vector<int>& jobs) {
    events_.clear();
    for (int job : jobs) {
      placed_[job] = true;
      for (int e = problem_.first[job]; e <= problem_.last(job); ++e) events_.push_back(e);
    }
    least_.resize(problem_.events());
    for (int event : events_) least_[event] = problem_.earliest[event];
    for (int attempt = 0; attempt < 200; ++attempt) {
      thread();
      const Verdict verdict = check(jobs);
      if (verdict == kHopeless) break;
      if (verdict == kPostponed) continue;
      for (int event : events_) {
        if (const int use = problem_.use_from[event]; use >= 0) book(use, tracks[use]);
        for (int use = problem_.spaced[event]; use >= 0; use = problem_.next_spaced[use])
          book(use, 0);
      }
      return true;
    }
    for (int job : jobs) placed_[job] = false;
    return false;
  }

  std::vector<Value> times;
  std::vector<int> tracks;

 private:
  enum Verdict { kFine, kPostponed, kHopeless };
  using Rule = std::pair<const Arc*, const Arc*>;  // one of these arcs must hold

  // A way to start a step: at `time`, on `track`, which must be left by `until`.
  struct Label {
    Value time, until;
    int track, parent;
  };

  void book(int use, int track) {
    auto& stays = booked_[problem_.uses[use].resource][tracks[use] = track];
    const Stay stay = stay_of(problem_, use, times);
    stays.insert(std::upper_bound(stays.begin(), stays.end(), stay), stay);
  }

  // The first time from `time` on that an event's spacings allow.
  Value spaced_out(int event, Value time) const {
    for (int use = problem_.spaced[event]; use >= 0;) {
      const std::vector<Stay>& stays = booked_[problem_.uses[use].resource][0];
      const auto next = std::partition_point(stays.begin(), stays.end(),
                                             [&](const Stay& stay) { return stay.end <= time; });
      const bool clear = next == stays.end() || time + problem_.uses[use].release <= next->start;
      if (!clear) time = next->end;
      use = clear ? problem_.next_spaced[use] : problem_.spaced[event];
    }
    return time;
  }

  // The index in events_ at which the step from events_[i] ends.
  int step_end(int i) const {
    const int use = problem_.use_from[events_[i]];
    int end = i + 1;
    while (use >= 0 && events_[end] != problem_.uses[use].end) ++end;
    return end;
  }

  // Run from events_[i] at `time` to events_[end] without waiting, and return the time there.
  Value run(int i, int end, Value time) {
    for (; i < end; ++i) {
      times[events_[i]] = time;
      time = std::max(time + problem_.gap[events_[i]], least_[events_[i + 1]]);
      time = spaced_out(events_[i + 1], time);
    }
    return time;
  }

  // Shortest path over the tracks' free windows. The last window of a track never closes, so a
  // job that can wait outside always gets through.
  void thread() {
    for (int windows = 16; !thread(windows); windows *= 8) {
    }
  }

  bool thread(int windows) {
    labels_.clear();
    std::vector<Label> exits{{spaced_out(events_[0], least_[events_[0]]), kInfinity, 0, -1}};
    std::vector<int> starts;
    for (int i = 0, end; i + 1 < count(events_); i = end) {
      end = step_end(i);
      starts.push_back(i);
      const int begin = count(labels_);
      enter(problem_.use_from[events_[i]], exits, windows);
      exits.clear();
      for (int l = begin; l < count(labels_); ++l) {
        const Value time = run(i, end, labels_[l].time);
        if (time <= labels_[l].until) exits.push_back({time, labels_[l].until, 0, l});
      }
      if (exits.empty()) return false;
      std::stable_sort(exits.begin(), exits.end(),
                       [](const Label& a, const Label& b) { return a.time < b.time; });
      Value reach = -kInfinity;  // drop the exits that an earlier one outlasts
      const auto outlasted = [&](const Label& exit) {
        return exit.until <= std::exchange(reach, std::max(reach, exit.until));
      };
      exits.erase(std::remove_if(exits.begin(), exits.end(), outlasted), exits.end());
    }
    times[events_.back()] = exits[0].time;
    for (int l = exits[0].parent; l >= 0; l = labels_[l].parent, starts.pop_back()) {
      run(starts.back(), step_end(starts.back()), labels_[l].time);
      const int use = problem_.use_from[events_[starts.back()]];
      if (use >= 0) tracks[use] = labels_[l].track;
    }
    return true;
  }

  // Add a label for each of the first and the last free windows that an exit reaches.
  void enter(int index, const std::vector<Label>& exits, int windows) {
    if (index < 0) return labels_.push_back({exits[0].time, kInfinity, 0, exits[0].parent});
    const Use& use = problem_.uses[index];
    const auto on_track = [&](int track) {
      const std::vector<Stay>& stays = booked_[use.resource][track];
      auto next = std::partition_point(
          stays.begin(), stays.end(), [&](const Stay& stay) { return stay.start < exits[0].time; });
      auto exit = exits.begin();
      for (int tried = 1;; ++next, ++tried) {
        if (tried > windows && stays.end() - next > windows) next = stays.end() - windows;
        const Value opens =
            next == stays.begin() ? -kInfinity : spaced_out(use.start, next[-1].end);
        while (exit != exits.end() && exit->until < opens) ++exit;
        if (exit == exits.end()) break;
        const Value until = next == stays.end() ? kInfinity : next->start - use.release;
        const Value time = std::max(opens, exit->time);
        if (time <= until) labels_.push_back({time, until, track, exit->parent});
        if (next == stays.end()) break;
      }
      return stays.empty();
    };
    for (int i = 0; i < (use.tracks < 0 ? problem_.capacity[use.resource]
                                        : count(problem_.track_lists[use.tracks]));
         ++i) {
      if (on_track(use.tracks < 0 ? i : problem_.track_lists[use.tracks][i])) break;
    }
  }

  // Where the new times break a rule that waiting can mend, raise the least times.
  Verdict check(const std::vector<int>& jobs) {
    for (int event : events_) {
      if (times[event] > problem_.latest[event]) return kHopeless;
    }
    Verdict verdict = kFine;
    for (int job : jobs) {
      for (const auto& [begin, end] : rules_of_[job]) {
        const auto may_hold = [&](const Arc& arc) {
          return !placed_[problem_.job_of[arc.tail]] || !placed_[problem_.job_of[arc.head]] ||
                 arc.slack(times) >= 0;
        };
        if (std::any_of(begin, end, may_hold)) continue;
        const Arc* mend = std::find_if(begin, end, [&](const Arc& arc) {
          return std::count(jobs.begin(), jobs.end(), problem_.job_of[arc.head]);
        });
        if (mend == end) return kHopeless;
        least_[mend->head] = std::max(least_[mend->head], times[mend->tail] + mend->gap);
        verdict = kPostponed;
      }
    }
    return verdict;
  }

  const Problem& problem_;
  std::vector<char> placed_;                            // by job
  std::vector<std::vector<Rule>> rules_of_;             // by job
  std::vector<std::vector<std::vector<Stay>>> booked_;  // by resource and track
  std::vector<int> events_;                             // of the jobs being placed
  std::vector<Value> least_;                            // by event
  std::vector<Label> labels_;
};

}  // namespace linectl
