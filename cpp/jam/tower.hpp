// Levels on ever wider windows, each of which rests on the one before.
#pragma once

#include "jam/flood.hpp"

namespace linectl::jam {

class Tower {
 public:
  Tower(int neck, const std::function<void()>& poll) : neck_(neck), poll_(poll) {}

  // A window that was no harder than the one below is not searched again, and soon dropped.
  void add(Window window, bool floods) {
    flood_.reset();
    if (count(floors_) > 1 && floors_.end()[-2].level->retired) {
      top().rest_on(*floors_.end()[-3].level);
      work_ += floors_.end()[-2].level->work();
      floors_.erase(floors_.end() - 2);
    }
    if (count(floors_) > 2) top().retired = !refuted_;
    refuted_ = false;
    auto level = std::make_unique<Level>(std::move(window), neck_, poll_);
    if (!floors_.empty()) level->rest_on(top());
    flooded_ = count(floors_);
    floors_.push_back({std::move(level), floods && !floors_.empty(), kInfinity});
  }

  // As Level::solve. After the poll has thrown, it goes on from there if the cutoff is the same.
  Value solve(Value cutoff, Log& found) {
    if (cutoff > cutoff_) flooded_ = 0;
    if (std::exchange(cutoff_, cutoff) != cutoff) flood_.reset();
    for (; flooded_ < count(floors_); flood_.reset(), ++flooded_) {
      Floor& floor = floors_[flooded_];
      // Where the optimum is close under the cutoff, most states will be asked about.
      const bool tight = floor.optimum > cutoff - cutoff / 50;
      if (!floor.floods || floor.level->retired || !tight) continue;
      if (!flood_) flood_.emplace(*floor.level, cutoff);
      if (const Value least = flood_->run(); least < cutoff) floor.optimum = least;
    }
    const Value optimum = floors_.back().optimum;
    Value value = optimum < cutoff ? top().solve(optimum + 1, found) : optimum + 1;
    if (value > optimum) value = top().solve(cutoff, found);
    refuted_ = refuted_ || value >= cutoff;
    return value;
  }

  // How far a short search gets on a window that might be the next, in steps from a true bound.
  Value try_out(Window window, Value least, Value step, std::int64_t patience) {
    struct Over {};
    const std::int64_t end = work() + patience;
    std::optional<Level> level;
    const std::function<void()> poll = [&] {
      poll_();
      if (work() + level->work() > end) throw Over{};
    };
    level.emplace(std::move(window), neck_, poll).rest_on(top());
    try {
      for (Log log; least < kInfinity && level->solve(least + step, log) >= least + step;) {
        least += step;
        work_ += 100;
        poll();
      }
    } catch (const Over&) {
    }
    work_ += level->work();
    return least;
  }

  const Window& window() const { return floors_.back().level->window; }

  std::int64_t work() const {
    std::int64_t total = work_;
    for (const Floor& floor : floors_) total += floor.level->work();
    return total;
  }

  bool is_full() const {
    std::size_t total = flood_ ? flood_->bytes() : 0;
    for (const Floor& floor : floors_) total += floor.level->bytes();
    return total > kMostBytes;
  }

  // Only between searches.
  void make_room() {
    if (flood_) floors_[flooded_].floods = false;
    flood_.reset();
    const auto smaller = [](const Floor& a, const Floor& b) {
      return a.level->bytes() < b.level->bytes();
    };
    while (is_full()) std::max_element(floors_.begin(), floors_.end(), smaller)->level->forget();
  }

 private:
  static constexpr std::size_t kMostBytes = 300 << 20;

  struct Floor {
    std::unique_ptr<Level> level;
    bool floods;
    Value optimum;  // or kInfinity, until a flood has found it
  };

  Level& top() { return *floors_.back().level; }

  const int neck_;
  const std::function<void()>& poll_;
  std::vector<Floor> floors_;  // from the narrowest
  std::optional<Flood> flood_;
  int flooded_ = 0;       // floors, for the cutoff
  bool refuted_ = false;  // a cutoff, by the top level
  Value cutoff_ = 0;
  std::int64_t work_ = 0;  // of levels that are gone
};

}  // namespace linectl::jam
