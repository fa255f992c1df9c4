// How much each variable has had to do with the recent dead ends.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

class Activity {
 public:
  void start_dead_end(int variables) {
    scores_.resize(variables / 2);
    ++dead_ends_;
    if ((unit_ /= kKept) < 1e100) return;
    for (Score& score : scores_) score.total *= 1e-100;
    unit_ *= 1e-100;
  }

  void note(Var var) {
    Score& score = scores_[var / 2];
    if (std::exchange(score.last, dead_ends_) != dead_ends_) score.total += unit_;
  }

  // From 0, for a variable that is not made yet (-1) too, up to 1 if it was in every dead end.
  double of(Var var) const {
    return var >= 0 && var / 2 < count(scores_) ? scores_[var / 2].total / unit_ * (1 - kKept) : 0;
  }

 private:
  static constexpr double kKept = 0.985;  // of a score, from one dead end to the next

  struct Score {
    double total = 0;
    std::int64_t last = 0;
  };

  std::vector<Score> scores_;
  double unit_ = 1;
  std::int64_t dead_ends_ = 0;
};

}  // namespace linectl
