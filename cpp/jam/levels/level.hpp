// The exact search of one window, which asks a narrower one for its bounds.
#pragma once

#include <deque>

#include "jam/levels/memo.hpp"
#include "jam/moves/moves.hpp"
#include "jam/window/narrowing.hpp"
#include "poll.hpp"

namespace linectl::jam {

constexpr int kEvery = std::numeric_limits<int>::max();

// Thrown where a state has too many ways on to keep.
struct TooWide {};

// It goes depth first, and only ever asks whether the cost left is under a budget.
class Level {
 public:
  // `neck` is a resource of the problem, in the window. The poll may throw.
  Level(Window own, int neck, const Poll& poll)
      : window(std::move(own)), neck_(window.gate_of(neck)), poll_(poll) {
    const int entry = window.gates[neck_].entry[*Members{window.gates[neck_].users}];
    lag_ = window.span(entry, window.steps[entry].exit) * 7 / 10;
  }

  // It must have some of this one's uses.
  void rest_on(Level& below) {
    below_ = &below;
    narrowing_.emplace(window, below.window);
  }

  // A bound on the jam's cost that reaches the cutoff, or the cost of the steps left in `found`.
  Value solve(Value cutoff, Log& found) {
    found.clear();
    begin(&found);
    const Value outside = window.cost_outside();
    Traffic traffic = empty_traffic(window);
    return std::min(outside + search(traffic, cutoff - outside), kInfinity);
  }

  // In the solver's units.
  std::int64_t work() const {
    return (forecast_.work + glance_.work + memo_.work + moves_.work()) / 7;
  }
  std::size_t bytes() const { return memo_.bytes(); }
  void forget() { memo_.clear(); }

  const Window window;
  int most_rivals = kEvery;  // on the way of one job to its gate; with fewer, nothing is proved
  bool retired = false;      // then it only tells the level above what it and those below know

 private:
  friend Moves<Level>;
  friend class Flood;

  static constexpr int kMostWays = 20'000, kFreeRivals = 4, kCheapRivals = 30;

  struct Way {
    Traffic traffic;
    Value cost, rating;
    Log log;
  };

  // An earlier search may have been cut short.
  void begin(Log* found) {
    used_ = 0, found_ = found;
    if (below_) below_->begin(nullptr);
  }

  // Either a lower bound on the cost left that reaches the budget, or a lesser cost that is enough.
  Value search(Traffic& traffic, Value budget) {
    Value least = forecast_.make(traffic);
    if (least >= budget || !traffic.running) return least;
    memo_.describe(traffic, key_);
    const Memo::Known known =
        memo_.recall(key_, {least, kInfinity}, budget, found_ ? Memo::kLeast : Memo::kBoth);
    if (known.least >= budget) return known.least;
    if (known.most < budget) return known.most;
    if (below_) least = search_below(traffic, forecast_, budget);
    if (least >= budget || retired) return least;
    const int first = used_;
    least = list_ways(traffic, budget, false);
    least = std::min(least, search_ways(first, budget));
    memo_.describe(traffic, key_);
    memo_.note(key_,
               least < budget ? Memo::Known{known.least, least} : Memo::Known{least, kInfinity});
    return least;
  }

  Value bound_below(Traffic& traffic, Value budget) {
    const Value least = forecast_.make(traffic);
    return least >= budget || !below_ ? least : search_below(traffic, forecast_, budget);
  }

  // Add the ways on from a state with a forecast, and return a bound on those that cost too much.
  Value list_ways(const Traffic& traffic, Value budget, bool flooding) {
    budget_ = budget, least_left_ = kInfinity, rivals_ = 0, flooding_ = flooding;
    const Value least = moves_.list(traffic, next_gate(traffic), budget);
    return std::min(least, least_left_);
  }

  Value search_ways(int first, Value budget) {
    Value least = kInfinity;
    order_.resize(used_);
    for (int i = first; i < used_; ++i) order_[i] = {ways_[i].rating, i};
    std::sort(order_.begin() + first, order_.end());
    for (int i = first; i < used_ && least >= budget; ++i) {
      Way& way = ways_[order_[i].second];
      least = std::min(least, way.cost + search(way.traffic, budget - way.cost));
      if (least < budget && found_) found_->insert(found_->end(), way.log.begin(), way.log.end());
    }
    used_ = first;
    return least;
  }

  // A lower bound on the cost left, with no search.
  Value estimate(Traffic& traffic, Value budget) {
    Value least = glance_.make(traffic);
    if (least >= budget || !traffic.running) return least;
    memo_.describe(traffic, key_);
    least = memo_.recall(key_, {least, kInfinity}, budget, Memo::kGlance).least;
    if (least >= budget || !below_) return least;
    const Value cost = narrowing_->look(traffic, glance_);
    if (cost >= budget) return cost;
    return std::clamp(cost + below_->estimate(narrowing_->seen, budget - cost), least, kInfinity);
  }

  Value search_below(const Traffic& traffic, const Forecast& forecast, Value budget) {
    const Value cost = narrowing_->look(traffic, forecast);
    if (cost >= budget) return cost;
    return std::min(cost + below_->search(narrowing_->seen, budget - cost), kInfinity);
  }

  // The section whose order is settled next, or -1 if none is left. Jobs are fetched to the neck
  // only when their turn comes, since where they wait until then seldom matters. Past the neck, a
  // choice is put off until it lies a little in the past.
  int next_gate(const Traffic& traffic) const {
    if (traffic.first >= 0) return window.steps[traffic.first_step].gate;
    std::pair<Time, int> best{kNever, -1};
    for (int job : Members{traffic.running}) {
      int e = std::max<int>(traffic.next[job], window.gates[neck_].entry[job]);
      while (e < window.end[job] && !window.enters_section(e)) ++e;
      if (e == window.end[job]) continue;
      const int gate = window.steps[e].gate;
      best = std::min(best, {forecast_.times[e] + (gate == neck_ ? 0 : lag_), gate});
    }
    return best.second;
  }

  // The rest is for the moves.
  void take(const Traffic& traffic, Value cost, const Log& log) {
    tick();
    if (used_ == count(ways_)) ways_.emplace_back();
    Way& way = ways_[used_];
    way.traffic = traffic;
    if (found_) way.log = log;
    way.cost = cost + roll_on(window, way.traffic, found_ ? &way.log : nullptr);
    if (way.cost >= kInfinity) return;
    way.rating = way.cost + (flooding_ ? glance_.make(way.traffic)
                                       : estimate(way.traffic, budget_ - way.cost));
    if (is_affordable(way.rating) && ++used_ > kMostWays) throw TooWide{};
  }

  // Fetching a job can take many ways, so they wait until the level below has left it a chance.
  bool defer(const Traffic& traffic, int job, int step) {
    if (most_rivals < kEvery) rivals_ = 0;
    if (!below_ || traffic.next[job] == step) return false;
    trial_ = traffic;
    trial_.first = job, trial_.first_step = step;
    if (flooding_)
      return !is_affordable(glance_.make(trial_)) ||
             !is_affordable(search_below(trial_, glance_, budget_));
    take(trial_, 0, {});
    return true;
  }

  // The more rivals a state has had, the harder it looks at each.
  bool admits(const Traffic& traffic, Value cost, const std::vector<Forecast::Claim>& claims) {
    if (++rivals_ > most_rivals) return false;
    if (rivals_ <= kFreeRivals) return true;
    tick();
    trial_ = traffic;
    if (!claims.empty()) std::tie(trial_.first, trial_.first_step) = claims.back();
    return is_affordable(cost + glance_.make(trial_, claims)) &&
           (!below_ || rivals_ <= kCheapRivals ||
            is_affordable(cost + search_below(trial_, glance_, budget_ - cost)));
  }

  bool is_affordable(Value cost) {
    if (cost >= budget_) least_left_ = std::min(least_left_, cost);
    return cost < budget_;
  }

  void tick() {
    if (++ticks_ % 64 == 0) poll_();
  }

  const int neck_;  // a gate
  Time lag_;
  const Poll& poll_;
  const Kinship kinship_{window};
  Forecast forecast_{window}, glance_{window};  // of the state being searched, and of any other
  Memo memo_{window, kinship_};
  Moves<Level> moves_{window, kinship_, forecast_, *this};
  Level* below_ = nullptr;
  std::optional<Narrowing> narrowing_;
  std::deque<Way> ways_;  // the first `used_` are those of the states being searched
  std::vector<std::pair<Value, int>> order_;  // their ratings and places, sorted for each state
  int used_ = 0;
  Log* found_ = nullptr;  // on the top level only
  Traffic trial_;
  Memo::Key key_;
  unsigned ticks_ = 0;

  // Of the state whose ways are being listed.
  Value budget_ = 0, least_left_ = 0;  // of those that are left out
  int rivals_ = 0;
  bool flooding_ = false;
};

}  // namespace linectl::jam
