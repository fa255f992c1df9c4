// Fair turns among a few activities, by counted work.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "table.hpp"

namespace linectl {

// An activity has its weight's share of the work, and several times that while it gains the most.
class Shares {
 public:
  // One with no weight never has a turn. Each waits until the others have had about `wait` work.
  struct Terms {
    double weight, wait = 0;
  };

  Shares(const std::vector<Terms>& terms, double bonus) : bonus_(bonus) {
    for (const auto& [weight, wait] : terms)
      accounts_.push_back({weight, weight ? wait : HUGE_VAL});
  }

  int next() const {
    const auto sooner = [](const Account& a, const Account& b) { return a.due < b.due; };
    return static_cast<int>(std::min_element(accounts_.begin(), accounts_.end(), sooner) -
                            accounts_.begin());
  }

  // Gains fade, so that those of the last third or so of all the work count.
  void charge(int activity, std::int64_t work, double gain) {
    const double spent = static_cast<double>(work) + 1;
    const double kept = std::pow(total_ / (total_ + spent), 3);
    total_ += spent;
    Account& own = accounts_[activity];
    for (Account& account : accounts_) account.gain *= kept, account.work *= kept;
    own.gain += gain;
    own.work += spent;
    double best = 0;
    for (const Account& account : accounts_) best = std::max(best, account.rate());
    own.due += spent / own.weight / (1 + (best ? bonus_ * own.rate() / best : 0));
  }

 private:
  struct Account {
    double weight, due, gain = 0, work = 0;

    double rate() const { return gain / (work + 1); }
  };

  std::vector<Account> accounts_;
  double bonus_, total_ = 0;
};

}  // namespace linectl
