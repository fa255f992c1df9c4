// What the threads of one search share: the best schedule, the bound, and when to stop.
#pragma once

#include <atomic>
#include <mutex>

#include "lemmas.hpp"
#include "poll.hpp"
#include "pool.hpp"

namespace linectl {

class Board {
 public:
  void offer(Schedule schedule) {
    const std::lock_guard lock(mutex_);
    if (best_ && schedule.cost >= best_->cost) return;
    cost_ = schedule.cost;
    best_ = std::make_shared<const Schedule>(std::move(schedule));
  }

  Shared best() const {
    const std::lock_guard lock(mutex_);
    return best_;
  }

  // Times from a proof that are worth a repair and a polish. They may have conflicts.
  void suggest(const std::vector<Value>& times) {
    auto copy = std::make_shared<const std::vector<Value>>(times);
    const std::lock_guard lock(mutex_);
    relaxed_ = std::move(copy);
  }

  std::shared_ptr<const std::vector<Value>> relaxed() const {
    const std::lock_guard lock(mutex_);
    return relaxed_;
  }

  // kInfinity says that there is no schedule.
  void prove(Value bound) {
    const std::lock_guard lock(mutex_);
    if (bound > bound_) bound_ = bound;
  }

  Value cost() const { return cost_; }
  Value bound() const { return bound_; }
  bool solved() const { return bound_ >= cost_; }

  std::atomic<bool> stop{false};
  std::atomic<Value> cutoff{-1};   // that the first ladder's top rung is under
  std::atomic<Value> climbed{-1};  // the last bound that came from the ladder
  std::atomic<Value> jammed{-1};   // the bound that the search of a jam has, or expects
  Lemmas lemmas;
  Pool pool;

 private:
  mutable std::mutex mutex_;
  Shared best_;
  std::shared_ptr<const std::vector<Value>> relaxed_;
  std::atomic<Value> cost_{kInfinity}, bound_{0};
};

}  // namespace linectl
