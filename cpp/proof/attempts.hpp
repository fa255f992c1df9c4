// In which order to join groups next, where the last clash first is not the best way.
#pragma once

#include "proof/prover.hpp"
#include "random.hpp"

namespace linectl {

// A third of the work goes to new orders. The rest goes to the one that has given the best bound,
// with ever more patience, as the prover recalls the groups that it has solved.
class Attempts {
 public:
  Attempts(const Problem& problem, Prover& prover, std::uint64_t seed)
      : duration_(problem.mean_duration() + 1), prover_(prover), random_(seed) {}

  void make_one() {
    const std::int64_t before = prover_.work();
    const bool again = tried_ > 2 && on_best_ < 2 * on_new_;
    const JoinOrder order = again ? best_order_ : tried_++ ? random_order() : JoinOrder{};
    double& patience = again ? best_patience_ : patience_;
    patience = std::min(patience * (again ? 3 : 1.3), 1e15);
    const Value bound = prover_.attempt(order, static_cast<std::int64_t>(patience));
    (again ? on_best_ : on_new_) += prover_.work() - before;
    if (bound > best_bound) best_bound = bound, best_order_ = order, best_patience_ = patience;
  }

  Value best_bound = -1;

 private:
  JoinOrder random_order() {
    const double size = random_.between(1, 5), lateness = std::max(0.0, random_.between(-1, 2));
    return {false, size, lateness / duration_};
  }

  const double duration_;
  Prover& prover_;
  Random random_;
  JoinOrder best_order_;
  int tried_ = 0;
  double patience_ = 230'000, best_patience_ = 0;
  std::int64_t on_new_ = 0, on_best_ = 0;  // work
};

}  // namespace linectl
