// The rules that given times break, kept up to date as the times move.
#pragma once

#include "engine/occupancy.hpp"

namespace linectl {

class Conflicts {
 public:
  Conflicts(const Problem& problem, Poll poll)
      : times(problem.earliest),
        problem_(problem),
        poll_(std::move(poll)),
        resources_(problem.capacity.size()),
        stays_(problem.uses.size()),
        state_(problem.uses.size(), kIgnored),
        active_(problem.jobs(), false),
        choices_of_(problem.jobs()) {
    active_[0] = true;
    for (int c = 0; c < count(problem.choices); ++c) {
      int job = 0;
      for (const Arc& arc : problem.choices[c]) {
        job = std::max({job, problem.job_of[arc.tail], problem.job_of[arc.head]});
      }
      choices_of_[job].push_back(c);
    }
  }

  // From now on, look only at what lies wholly within these jobs.
  void focus(const std::vector<int>& jobs) {
    for (int job : jobs_) {
      active_[job] = false;
      std::fill(state_.begin() + problem_.first_use[job],
                state_.begin() + problem_.first_use[job + 1], kIgnored);
    }
    for (int r : in_use_) resources_[r].clear();
    in_use_.clear();
    moved_.clear();
    jobs_ = jobs;
    for (int job : jobs) active_[job] = true;
    choices_ = choices_of_[0];
    for (int job : jobs) {
      for (int use = problem_.first_use[job]; use < problem_.first_use[job + 1]; ++use) {
        if (!is_active(problem_.uses[use].end)) continue;
        Occupancy& resource = resources_[problem_.uses[use].resource];
        if (resource.empty()) in_use_.push_back(problem_.uses[use].resource);
        resource.add(stays_[use] = stay_of(problem_, use, times));
        state_[use] = kStill;
        ++work;
      }
      for (int c : choices_of_[job]) {
        const auto inside = [&](const Arc& a) { return is_active(a.tail) && is_active(a.head); };
        const auto& arcs = problem_.choices[c];
        if (std::all_of(arcs.begin(), arcs.end(), inside)) choices_.push_back(c);
      }
    }
    for (int r : in_use_) resources_[r].sort();
  }

  void move(int event, Value time) {
    if (times[event] == time) return;
    times[event] = time;
    const auto note = [&](int use) {
      if (use < 0 || state_[use] != kStill) return;
      state_[use] = kMoved;
      moved_.push_back(use);
    };
    note(problem_.use_from[event]);
    note(problem_.use_until[event]);
    for (int use = problem_.spaced[event]; use >= 0; use = problem_.next_spaced[use]) note(use);
  }

  // Lists of conflicts, none of them empty and each by rising time. They last until the next call.
  const std::vector<const std::vector<Conflict>*>& lists() {
    for (int use : moved_) {
      const Stay stay = stay_of(problem_, use, times);
      resources_[problem_.uses[use].resource].move(std::exchange(stays_[use], stay), stay);
      state_[use] = kStill;
    }
    moved_.clear();
    lists_.clear();
    for (int r : in_use_) {
      const std::vector<Conflict>& list = resources_[r].conflicts(problem_, poll_, work);
      if (!list.empty()) lists_.push_back(&list);
    }
    find_unmade_choices();
    if (!unmade_.empty()) lists_.push_back(&unmade_);
    work += count(in_use_) / 8 + count(choices_) / 4;
    return lists_;
  }

  // The earliest conflict in the last lists(), or null.
  const Conflict* first() const {
    const Conflict* found = nullptr;
    for (const auto* list : lists_) {
      if (!found || list->front().time < found->time) found = &list->front();
    }
    return found;
  }

  // Show the arcs of which one must hold to end a conflict, each with its two uses (or -1).
  template <class Visit>
  void for_each_way_out(const Conflict& conflict, Visit visit) const {
    const auto both_orders = [&](int one, int other) {
      const Arc first = problem_.before(one, other), second = problem_.before(other, one);
      if (first.slack(times) >= 0 || second.slack(times) >= 0) return;
      visit(first, one, other);
      visit(second, other, one);
    };
    if (conflict.one >= 0) return both_orders(conflict.one, conflict.other);
    for (int i = 0; i < count(conflict.crowd); ++i) {
      for (int k = 0; k < i; ++k) both_orders(conflict.crowd[k], conflict.crowd[i]);
    }
    if (conflict.choice < 0) return;
    for (const Arc& arc : problem_.choices[conflict.choice]) visit(arc, -1, -1);
  }

  std::vector<Value> times;  // by event; change them through move()
  std::int64_t work = 0;

 private:
  enum State : char { kIgnored, kStill, kMoved };

  bool is_active(int event) const { return active_[problem_.job_of[event]]; }

  void find_unmade_choices() {
    unmade_.clear();
    for (int c : choices_) {
      const auto& arcs = problem_.choices[c];
      if (std::any_of(arcs.begin(), arcs.end(), [&](Arc a) { return a.slack(times) >= 0; }))
        continue;
      Value time = -kInfinity;
      for (const Arc& arc : arcs) {
        if (arc.head != kOrigin) time = std::max(time, times[arc.head]);
      }
      unmade_.push_back({time, -1, -1, {}, c});
    }
    std::sort(unmade_.begin(), unmade_.end(), [](const Conflict& a, const Conflict& b) {
      return std::pair(a.time, a.choice) < std::pair(b.time, b.choice);
    });
  }

  const Problem& problem_;
  Poll poll_;
  std::vector<Occupancy> resources_;
  std::vector<Stay> stays_;                   // by use, as its resource last saw it
  std::vector<State> state_;                  // by use
  std::vector<char> active_;                  // by job
  std::vector<std::vector<int>> choices_of_;  // by the last job that they name
  std::vector<int> jobs_, in_use_, choices_;  // in focus
  std::vector<int> moved_;
  std::vector<Conflict> unmade_;
  std::vector<const std::vector<Conflict>*> lists_;
};

}  // namespace linectl
