// The jobs in disjoint groups, each with a bound on its cost and the best times known for it alone.
#pragma once

#include <optional>

#include "bounds.hpp"
#include "conflicts.hpp"

namespace linectl {

struct Group {
  std::vector<int> jobs;
  Var total;               // the variable of its cost
  Value bound;             // proved
  Value best = kInfinity;  // the cost of its times
  bool set_aside = false;  // too hard for now: its clashes are ignored
};

// Leaving jobs out only relaxes a problem, so the groups' bounds add up to a bound at all times.
class Partition {
 public:
  // Every job alone, at times that its own rules allow.
  Partition(const Problem& problem, std::vector<Group> alone, const std::vector<Value>& times,
            const Poll& poll)
      : problem_(problem), joint_(problem, poll), groups_(std::move(alone)), group_of_(problem.jobs()) {
    std::iota(group_of_.begin(), group_of_.end(), 0);
    for (const Group& group : groups_) bound_ += group.bound;
    joint_.times = times;
    joint_.focus(problem.jobs_by_entry());
  }

  Value bound() const { return bound_; }
  const std::vector<Value>& times() const { return joint_.times; }
  Group& group_of(int job) { return groups_[group_of_[job]]; }

  void raise(Group& group, Value bound) { bound_ += bound - std::exchange(group.bound, bound); }

  void take_times(Group& group, const std::vector<Value>& times) {
    group.best = problem_.cost(group.jobs, times);
    for (int job : group.jobs) {
      for (int e = problem_.first[job]; e <= problem_.last(job); ++e) joint_.move(e, times[e]);
    }
  }

  // The groups of the last rule that their times break together. If there are none in the list,
  // nothing can keep that rule.
  std::optional<std::vector<int>> last_clash() {
    std::optional<std::vector<int>> last;
    Value last_time = 0;
    const auto consider = [&](Value time, auto for_each_arc) {
      if (last && time <= last_time) return true;
      std::vector<int> parts;
      for_each_arc([&](Arc arc, auto...) {
        for (int event : {arc.tail, arc.head}) {
          if (event != kOrigin) parts.push_back(group_of_[problem_.job_of[event]]);
        }
      });
      if (std::any_of(parts.begin(), parts.end(), [&](int g) { return groups_[g].set_aside; })) return false;
      last = std::move(parts);
      last_time = time;
      return true;
    };
    for (const auto* list : joint_.lists()) {
      std::find_if(list->rbegin(), list->rend(), [&](const Conflict& conflict) {
        return consider(conflict.time, [&](auto visit) { joint_.for_each_way_out(conflict, visit); });
      });
    }
    for (const Arc& arc : problem_.arcs) {
      if (arc.slack(times()) < 0) consider(times()[arc.head], [&](auto visit) { visit(arc); });
    }
    return last;
  }

  // `add` makes a variable for the sum of two. The latest parts are added up first.
  template <class Add>
  Group& join(std::vector<int> parts, Add add) {
    const auto later = [&](int a, int b) { return std::pair(middle(a), a) > std::pair(middle(b), b); };
    std::sort(parts.begin(), parts.end(), later);
    parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
    Group& group = groups_[parts[0]];
    for (int i = 1; i < count(parts); ++i) {
      const Group part = std::move(groups_[parts[i]]);
      for (int job : part.jobs) group_of_[job] = parts[0];
      group.jobs.insert(group.jobs.end(), part.jobs.begin(), part.jobs.end());
      group.total = add(group.total, part.total);
      group.bound += part.bound;
    }
    group.best = kInfinity;
    return group;
  }

 private:
  Value middle(int group) const {
    const int job = groups_[group].jobs[0];
    return problem_.earliest[problem_.first[job]] + problem_.earliest[problem_.last(job)];
  }

  const Problem& problem_;
  Conflicts joint_;  // of all the groups' times together
  std::vector<Group> groups_;
  std::vector<int> group_of_;  // by job
  Value bound_ = 0;
};

}  // namespace linectl
