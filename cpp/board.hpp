// What the threads of one search share: the best schedule, the bound, and when to stop.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "lemmas.hpp"

namespace linectl {

// Thrown by a poll, to unwind a search that must end.
struct Stopped {};

// Times that cost about as much as the bound, and still have conflicts.
struct Sketch {
  std::vector<Value> times;
  std::vector<int> uses;  // whose orders are worth keeping; if none, the times are only a guide
};

class Board {
 public:
  void offer(Schedule schedule) {
    const std::lock_guard lock(mutex_);
    if (best_ && schedule.cost >= best_->cost) return;
    cost_ = schedule.cost;
    best_ = std::make_shared<const Schedule>(std::move(schedule));
  }

  std::shared_ptr<const Schedule> best() const {
    const std::lock_guard lock(mutex_);
    return best_;
  }

  void suggest(Sketch sketch) {
    auto copy = std::make_shared<const Sketch>(std::move(sketch));
    const std::lock_guard lock(mutex_);
    sketch_ = std::move(copy);
  }

  std::shared_ptr<const Sketch> sketch() const {
    const std::lock_guard lock(mutex_);
    return sketch_;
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
  std::atomic<Value> cutoff{-1};   // that the ladder's top rung is being solved under
  std::atomic<Value> climbed{-1};  // the last bound that came from the ladder
  std::atomic<Value> jammed{-1};   // and from the search of a jam
  Lemmas lemmas;

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const Schedule> best_;
  std::shared_ptr<const Sketch> sketch_;
  std::atomic<Value> cost_{kInfinity}, bound_{0};
};

}  // namespace linectl
