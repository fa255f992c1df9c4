// The clauses that threads learn on the ladder, in terms that every solver can read.
#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "problem.hpp"

namespace linectl {

class Lemmas {
 public:
  // Solvers number their sums and orders as they make them, so those go by what they stand for.
  struct Bound {
    enum Kind { kCommon, kRung, kOrder } kind;
    bool negative;
    Value value;
    int index;  // the variable, the rung, or the use that goes first
    int other;  // the use that goes second
    Arc arc;
  };
  using Clause = std::vector<Bound>;
  struct Batch {
    const void* author;
    std::vector<Clause> clauses;
  };

  void post(Batch batch) {
    auto shared = std::make_shared<const Batch>(std::move(batch));
    const std::lock_guard lock(mutex_);
    batches_.push_back(std::move(shared));
    ++posted_;
    if (count(batches_) > kMostBatches) batches_.pop_front();
  }

  // The batches after the first `seen`, as far as they are kept. Then `seen` counts them all.
  std::vector<std::shared_ptr<const Batch>> news(std::int64_t& seen) const {
    const std::lock_guard lock(mutex_);
    const std::int64_t fresh =
        std::min<std::int64_t>(posted_ - std::exchange(seen, posted_), count(batches_));
    return {batches_.end() - fresh, batches_.end()};
  }

 private:
  static constexpr int kMostBatches = 200;

  mutable std::mutex mutex_;
  std::deque<std::shared_ptr<const Batch>> batches_;
  std::int64_t posted_ = 0;
};

}  // namespace linectl
