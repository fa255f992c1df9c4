// The search's random numbers.
#pragma once

#include <cmath>
#include <random>

namespace linectl {

struct Random : std::mt19937_64 {
  using std::mt19937_64::mt19937_64;

  int below(int limit) { return static_cast<int>((*this)() % limit); }
  double between(double least, double most) {
    return std::uniform_real_distribution<>(least, most)(*this);
  }

  // Each order of magnitude is as likely.
  double scale(double least, double most) {
    return std::exp(between(std::log(least), std::log(most)));
  }
};

}  // namespace linectl
