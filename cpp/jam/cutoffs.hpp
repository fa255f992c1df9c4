// Rising cutoffs, each of which should take a few times as much work to refute as the last.
#pragma once

#include <cmath>

#include "problem.hpp"

namespace linectl::jam {

class Cutoffs {
 public:
  // The one to try now: above the bound, and at most `known`. A window has times that cost `next`,
  // so there is no use in going past that on it.
  Value choose(Value bound, Value next, Value known, std::int64_t work) {
    const bool too_far = cutoff_ > bound && work >= deadline();
    if (too_far) step_ = static_cast<double>(cutoff_ - bound) / static_cast<double>(known) / 2;
    if (too_far || cutoff_ <= bound) {
      const bool sighted = next < known - known / 128;  // else the window's optimum may be close
      step_ = std::min(step_, !sighted ? 0.02 : cutoff_ == aim_ ? 0.03 : kLongestStep);
      const auto step = static_cast<Value>(step_ * static_cast<double>(known)) + 1;
      aim_ = sighted ? next + 1 : known;
      cutoff_ = aim_ - bound <= (too_far ? step : step + step / 3) ? aim_ : bound + step;
      started_ = work;
    }
    return cutoff_ = std::clamp(cutoff_, bound + 1, known);
  }

  void note_refuted(std::int64_t work) {
    const double spent = static_cast<double>(work - started_) + 100'000;
    const double growth = std::max(spent / std::exchange(spent_, spent), 1.01);
    step_ *= std::clamp(std::log(kGrowth) / std::log(growth), 0.4, 1.3);
  }

  // The work at which the cutoff counts as too high.
  std::int64_t deadline() const { return 4 * started_ + 2'000'000; }

 private:
  static constexpr double kLongestStep = 0.05, kGrowth = 3;

  Value cutoff_ = 0, aim_ = -1;  // past an aim comes a wider window, and the step starts shorter
  double step_ = kLongestStep;   // as a share of the best cost
  double spent_ = 1e9;           // on the last one
  std::int64_t started_ = 0;
};

}  // namespace linectl::jam
