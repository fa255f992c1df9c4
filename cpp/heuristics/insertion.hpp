// Threading one job at a time through the gaps that the others leave. It cannot deadlock.
#pragma once

#include "conflicts/colouring.hpp"

namespace linectl {

class Insertion {
 public:
  explicit Insertion(const Problem& problem)
      : times(problem.unplanned()),
        tracks(problem.uses.size(), 0),
        problem_(problem),
        placed_(problem.jobs(), false),
        rules_of_(problem.jobs()),
        booked_(problem.capacity.size()),
        least_(problem.earliest),
        banned_(problem.routes.legs.size(), false) {
    placed_[0] = true;
    uses_over_.fill(problem.events(), [&](auto add) {
      for (int u = 0; u < count(problem.uses); ++u) {
        const Use& use = problem.uses[u];
        for (int e = use.start; e < (is_whole(use) ? use.start + 1 : use.end); ++e) add(e, u);
      }
    });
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
    problem_.for_each_event(jobs, [&](int event) { times[event] = given[event]; });
    for (int job : jobs) {
      placed_[job] = true;
      for (int use = problem_.first_use[job]; use < problem_.first_use[job + 1]; ++use) {
        if (problem_.uses[use].made(given))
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
    for (int attempt = 0; attempt < 200; ++attempt) {
      const Verdict verdict = thread(jobs) ? check(jobs) : kHopeless;
      if (verdict == kHopeless) break;
      if (verdict == kPostponed) continue;
      for (int job : jobs) {
        for (int use = problem_.first_use[job]; use < problem_.first_use[job + 1]; ++use) {
          if (problem_.uses[use].made(times)) book(use, tracks[use]);
        }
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

  // A way to take the step from events_[step]: at `time`, on `track`, to be left by `until`.
  struct Label {
    Value time, until;
    int step, leg, track, parent;
  };
  // A label's step is over at `time`.
  struct Exit {
    Value time, until;
    int label;
  };
  struct Hold {
    const std::vector<Stay>* stays;
    Value lead, release;
  };
  // A step may start at `opens` and must end by `until`. What stops it has gone at `again`.
  struct Window {
    Value opens, until, again;
  };

  // Such a use is taken in one step, however many events it spans. No other starts within it.
  bool is_whole(const Use& use) const {
    return problem_.capacity[use.resource] > 1 ||
           problem_.job_of[use.start] != problem_.job_of[use.end];
  }

  int whole_use(int event) const {
    for (int use : uses_over_[event]) {
      if (is_whole(problem_.uses[use])) return use;
    }
    return -1;
  }

  // Stays that overlap, as those of one job may, become one.
  void book(int use, int track) {
    auto& stays = booked_[problem_.uses[use].resource][tracks[use] = track];
    const Stay stay = stay_of(problem_, use, times);
    auto place = stays.insert(std::upper_bound(stays.begin(), stays.end(), stay), stay);
    if (place != stays.begin() && place[-1].end > place->start) --place;
    while (place + 1 != stays.end() && place[1].start < place->end) {
      place->end = std::max(place->end, place[1].end);
      stays.erase(place + 1);
    }
  }

  static const Stay* first_after(const std::vector<Stay>& stays, Value time) {
    const auto over = [&](const Stay& stay) { return stay.end <= time; };
    const auto next = std::partition_point(stays.begin(), stays.end(), over);
    return next == stays.end() ? nullptr : &*next;
  }

  // The first time from `time` on that an event's spacings allow.
  Value spaced_out(int event, Value time) const {
    for (Value before = -kInfinity; std::exchange(before, time) != time;) {
      for (int index : problem_.uses_at[event]) {
        const Use& use = problem_.uses[index];
        if (use.start != use.end) continue;
        const Stay* next = first_after(booked_[use.resource][0], time);
        if (next && next->start < time + use.release) time = next->end;
      }
    }
    return time;
  }

  // The index in events_ at which the step from events_[i] ends.
  int step_end(int i) const {
    const int use = whole_use(events_[i]);
    int end = i + 1;
    while (use >= 0 && events_[end] != problem_.uses[use].end) ++end;
    return end;
  }

  Step step(int leg, int event) const {
    return leg < 0 ? Step{problem_.gap[event], -kInfinity, kInfinity}
                   : problem_.routes.step(leg, event);
  }

  // Run a label's step without waiting, and return the time at its end.
  Value run(const Label& label) {
    Value time = label.time;
    for (int i = label.step, end = step_end(i); i < end; ++i) {
      times[events_[i]] = time;
      time = std::max(time + step(label.leg, events_[i]).gap, least_[events_[i + 1]]);
      time = spaced_out(events_[i + 1], time);
    }
    return time;
  }

  // Shortest path over the legs and their free windows. The last window of a track never closes,
  // so a job that can wait outside always gets through.
  bool thread(const std::vector<int>& jobs) {
    for (windows_ = 16; !find_labels(); windows_ *= 8) {
      if (windows_ > count(problem_.uses)) return false;
    }
    problem_.for_each_event(jobs, [&](int event) { times[event] = 0; });
    const auto sooner = [](const Exit& a, const Exit& b) { return a.time < b.time; };
    const Exit last = *std::min_element(exits_.begin(), exits_.end(), sooner);
    times[events_.back()] = last.time;
    for (int l = last.label; l >= 0; l = labels_[l].parent) {
      const Label& label = labels_[l];
      run(label);
      if (label.leg >= 0) times[problem_.flag(label.leg)] = 1;
      if (const int use = whole_use(events_[label.step]); use >= 0) tracks[use] = label.track;
    }
    return true;
  }

  bool find_labels() {
    labels_.clear();
    exits_ = {{spaced_out(events_[0], least_[events_[0]]), kInfinity, -1}};
    for (int i = 0; i + 1 < count(events_) && !exits_.empty(); i = step_end(i)) {
      const int begin = count(labels_);
      std::stable_sort(exits_.begin(), exits_.end(),
                       [](const Exit& a, const Exit& b) { return a.time < b.time; });
      const Table::Row legs = problem_.routes.over[events_[i]];
      if (legs.empty()) enter(i, -1);
      for (int leg : legs) {
        if (!banned_[leg]) enter(i, leg);
      }
      exits_.clear();
      for (int l = begin; l < count(labels_); ++l) {
        const Value time = run(labels_[l]);
        if (time <= labels_[l].until) exits_.push_back({time, labels_[l].until, l});
      }
    }
    return !exits_.empty();
  }

  bool leads_to(const Exit& exit, int leg, int event) const {
    if (leg < 0) return true;
    if (problem_.routes.legs[leg].tail < event) return labels_[exit.label].leg == leg;
    const Table::Row before = problem_.routes.previous[leg];
    return before.empty() || std::count(before.begin(), before.end(), labels_[exit.label].leg);
  }

  // Add the labels of one step, on each track that it may use.
  void enter(int i, int leg) {
    const int event = events_[i], whole = whole_use(event);
    entries_.clear();
    for (const Exit& exit : exits_) {  // but not those that an earlier one outlasts
      if (leads_to(exit, leg, event) && (entries_.empty() || exit.until > entries_.back().until))
        entries_.push_back(exit);
    }
    if (entries_.empty()) return;
    holds_.clear();
    for (int index : uses_over_[event]) {
      const Use& use = problem_.uses[index];
      if (index == whole || (use.given >= 0 && use.given != problem_.flag(leg))) continue;
      holds_.push_back({&booked_[use.resource][0], use.start == event ? use.lead : 0,
                        use.end == event + 1 ? use.release : 1});
    }
    if (whole < 0) return add_labels(i, leg, 0);
    const Use& use = problem_.uses[whole];
    holds_.emplace_back();
    const int choices =
        use.tracks < 0 ? problem_.capacity[use.resource] : count(problem_.track_lists[use.tracks]);
    for (int k = 0; k < choices; ++k) {
      const int track = use.tracks < 0 ? k : problem_.track_lists[use.tracks][k];
      holds_.back() = {&booked_[use.resource][track], 0, use.release};
      add_labels(i, leg, track);
      if (holds_.back().stays->empty()) break;
    }
  }

  // One for each of the first and the last free windows that an entry reaches.
  void add_labels(int i, int leg, int track) {
    const Step own = step(leg, events_[i]);
    auto entry = entries_.begin();
    Value time = std::max(entry->time, own.earliest);
    for (int tried = 1;; ++tried) {
      const Window window = first_window(events_[i], time);
      while (entry != entries_.end() && entry->until < window.opens) ++entry;
      if (entry == entries_.end() || window.opens > own.latest) return;
      if (entry->time > window.opens) {
        time = entry->time;
        continue;
      }
      labels_.push_back({window.opens, window.until, i, leg, track, entry->label});
      if ((time = window.again) == kInfinity) return;
      for (const Hold& hold : holds_) {
        if (tried >= windows_ && count(*hold.stays) > windows_)
          time = std::max(time, hold.stays->end()[-windows_].start);
      }
    }
  }

  Window first_window(int event, Value time) const {
    while (true) {
      Window window{time = spaced_out(event, time), kInfinity, kInfinity};
      for (const Hold& hold : holds_) {
        const Stay* next = first_after(*hold.stays, time - hold.lead);
        if (next && next->start - hold.release < window.until)
          window = {time, next->start - hold.release, next->end + hold.lead};
      }
      if (time <= window.until) return window;
      time = window.again;
    }
  }

  // Where the new times break a rule that waiting or another route can mend, see to that.
  Verdict check(const std::vector<int>& jobs) {
    for (int event : events_) {
      if (times[event] > problem_.latest[event]) return kHopeless;
    }
    const auto own = [&](int event) {
      return std::count(jobs.begin(), jobs.end(), problem_.job_of[event]) > 0;
    };
    // To hold back an earlier event of the same job may only move the wait.
    const auto rank = [&](const Arc& arc) {
      const bool circular = problem_.is_routing(arc) || (own(arc.tail) && arc.head < arc.tail);
      return std::tuple(circular, problem_.price(arc, times), -arc.slack(times));
    };
    const auto may_hold = [&](const Arc& arc) {
      return !placed_[problem_.job_of[arc.tail]] || !placed_[problem_.job_of[arc.head]] ||
             arc.slack(times) >= 0;
    };
    Verdict verdict = kFine;
    for (int job : jobs) {
      for (const auto& [begin, end] : rules_of_[job]) {
        if (std::any_of(begin, end, may_hold)) continue;
        const Arc* mend = nullptr;
        for (const Arc* arc = begin; arc != end; ++arc) {
          const bool possible =
              problem_.is_routing(*arc)
                  ? own(arc->tail)
                  : own(arc->head) && times[arc->tail] + arc->gap <= problem_.latest[arc->head];
          if (possible && (!mend || rank(*arc) < rank(*mend))) mend = arc;
        }
        if (!mend) return kHopeless;
        if (problem_.is_routing(*mend)) {
          banned_[mend->tail - problem_.events()] = true;
        } else {
          least_[mend->head] = std::max(least_[mend->head], times[mend->tail] + mend->gap);
        }
        verdict = kPostponed;
      }
    }
    return verdict;
  }

  const Problem& problem_;
  std::vector<char> placed_;                            // by job
  std::vector<std::vector<Rule>> rules_of_;             // by job
  std::vector<std::vector<std::vector<Stay>>> booked_;  // by resource and track
  Table uses_over_;                                     // by event: those held until the next
  std::vector<Value> least_;                            // by event
  std::vector<char> banned_;                            // by leg
  std::vector<int> events_;                             // of the jobs being placed
  std::vector<Label> labels_;
  std::vector<Exit> exits_, entries_;  // of the step before, and those that lead to one leg
  std::vector<Hold> holds_;
  int windows_ = 0;
};

}  // namespace linectl
