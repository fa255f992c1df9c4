// A few good schedules that hold back different jobs, shared by the threads.
#pragma once

#include <mutex>

#include "problem.hpp"

namespace linectl {

class Pool {
 public:
  // Of two schedules whose jobs lose about the same, only the cheaper stays.
  void admit(const Problem& problem, const Shared& schedule) {
    Member fresh{schedule, {}, 0};
    for (int job = 0; job < problem.jobs(); ++job)
      fresh.losses.push_back(problem.loss(job, schedule->times));
    const std::lock_guard lock(mutex_);
    const auto nearer = [&](const Member& a, const Member& b) {
      return distance(a, fresh) < distance(b, fresh);
    };
    const auto near = std::min_element(members_.begin(), members_.end(), nearer);
    if (near == members_.end() || distance(*near, fresh) > members_[0].schedule->cost / 4) {
      members_.push_back(std::move(fresh));
    } else if (schedule->cost < near->schedule->cost) {
      fresh.draws = near->draws / 2;
      *near = std::move(fresh);
    }
    std::stable_sort(members_.begin(), members_.end(), [](const Member& a, const Member& b) {
      return a.schedule->cost < b.schedule->cost;
    });
    if (count(members_) > kSize) members_.pop_back();
  }

  // By rising cost.
  std::vector<Shared> schedules() const {
    const std::lock_guard lock(mutex_);
    std::vector<Shared> all;
    for (const Member& member : members_) all.push_back(member.schedule);
    return all;
  }

  // The cheapest, if each earlier draw adds a little to a cost. There must be one.
  Shared draw() {
    const std::lock_guard lock(mutex_);
    const auto rating = [](const Member& member) {
      return static_cast<double>(member.schedule->cost + 1) * (1 + 0.02 * member.draws);
    };
    const auto better = [&](const Member& a, const Member& b) { return rating(a) < rating(b); };
    Member& drawn = *std::min_element(members_.begin(), members_.end(), better);
    ++drawn.draws;
    return drawn.schedule;
  }

 private:
  static constexpr int kSize = 8;

  struct Member {
    Shared schedule;
    std::vector<Value> losses;  // by job
    int draws;
  };

  static Value distance(const Member& a, const Member& b) {
    Value total = 0;
    for (int job = 0; job < count(a.losses); ++job)
      total += std::abs(a.losses[job] - b.losses[job]);
    return total;
  }

  mutable std::mutex mutex_;
  std::vector<Member> members_;  // by rising cost
};

}  // namespace linectl
