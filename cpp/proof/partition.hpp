// The jobs in disjoint groups, each with a bound on its cost and the best times known for it alone.
#pragma once

#include "conflicts/conflicts.hpp"
#include "engine/bounds.hpp"

namespace linectl {

struct Group {
  std::vector<int> jobs;
  std::uint64_t key;       // a hash of the jobs, in any order
  Var total;               // the variable of its cost
  Value bound;             // proved
  Value best = kInfinity;  // the cost of its times
  bool set_aside = false;  // too hard for now: its clashes are ignored
};

// Leaving jobs out only relaxes a problem, so the groups' bounds add up to a bound at all times.
class Partition {
 public:
  // Every job alone, at times that its own rules allow.
  Partition(const Problem& problem, std::vector<Group> alone, std::vector<Value> times,
            const Poll& poll)
      : joint(problem, poll),
        problem_(problem),
        groups_(std::move(alone)),
        group_of_(problem.jobs()) {
    std::iota(group_of_.begin(), group_of_.end(), 0);
    for (const Group& group : groups_) bound_ += group.bound;
    joint.times = std::move(times);
    joint.focus(problem.jobs_by_entry());
  }

  Value bound() const { return bound_; }
  const Group& operator[](int group) const { return groups_[group]; }
  int group_at(int event) const { return group_of_[problem_.job_of[event]]; }

  void raise(Group& group, Value bound) {
    if (bound > group.bound) bound_ += bound - std::exchange(group.bound, bound);
  }

  template <class TimeOf>
  void take_times(Group& group, TimeOf time_of) {
    problem_.for_each_event(group.jobs, [&](int event) { joint.move(event, time_of(event)); });
    group.best = problem_.cost(group.jobs, joint.times);
  }

  // `add` makes a variable for the sum of two. The latest parts are added up first.
  template <class Add>
  Group& join(std::vector<int> parts, Add add) {
    const auto later = [&](int a, int b) {
      return std::pair(problem_.middle(a), a) > std::pair(problem_.middle(b), b);
    };
    std::sort(parts.begin(), parts.end(), later);
    Group& group = groups_[parts[0]];
    for (int i = 1; i < count(parts); ++i) {
      const Group part = std::move(groups_[parts[i]]);
      for (int job : part.jobs) group_of_[job] = parts[0];
      group.jobs.insert(group.jobs.end(), part.jobs.begin(), part.jobs.end());
      group.key += part.key;
      group.total = add(group.total, part.total);
      group.bound += part.bound;
    }
    std::sort(group.jobs.begin(), group.jobs.end());
    group.best = kInfinity;
    return group;
  }

  Conflicts joint;  // of all the groups' times together

 private:
  const Problem& problem_;
  std::vector<Group> groups_;  // each is at the index of one of its jobs
  std::vector<int> group_of_;  // by job
  Value bound_ = 0;
};

}  // namespace linectl
