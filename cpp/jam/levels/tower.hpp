// Levels on ever wider windows, each of which rests on the one before.
#pragma once

#include "jam/levels/flood.hpp"

namespace linectl::jam {

class Tower {
 public:
  Tower(int neck, const Poll& poll) : neck_(neck), poll_(poll) {}

  // `swept` is the cost of some times in the window, or kInfinity. A level that has proved hardly
  // harder than the one below retires, and is dropped when the next is added.
  void add(Window window, bool floods, Value swept) {
    if (count(floors_) > 2 && floors_.end()[-2].level->retired) {
      flood_.reset();
      top().rest_on(*floors_.end()[-3].level);
      work_ += floors_.end()[-2].level->work();
      floors_.erase(floors_.end() - 2);
      flooded_ = std::min(flooded_, count(floors_));
    }
    auto level = std::make_unique<Level>(std::move(window), neck_, poll_);
    if (!floors_.empty()) level->rest_on(top());
    if (count(floors_) > 2) {
      const Floor &last = floors_.back(), &before = floors_.end()[-2];
      top().retired = !last.floods
                          ? !refuted_
                          : last.solved && last.optimum <= before.optimum + before.optimum / 400;
    }
    refuted_ = false;
    floors_.push_back({std::move(level), floods && !floors_.empty(), swept, false});
  }

  // As Level::solve. After the poll has thrown, it goes on from there if the cutoff is the same.
  Value solve(Value cutoff, Log& found) {
    if (cutoff > cutoff_) flooded_ = 0;
    if (std::exchange(cutoff_, cutoff) != cutoff) flood_.reset();
    while (flooded_ < count(floors_)) {
      Floor& floor = floors_[flooded_];
      // Where the optimum is close under the cutoff, most states will be asked about.
      if (!floor.floods || floor.level->retired || floor.optimum <= cutoff - cutoff / 50) {
        ++flooded_;
        continue;
      }
      if (!flood_) flood_.emplace(*floor.level, cutoff);
      const Value least = flood_->run(found);
      flood_.reset();
      bound = std::max(bound, least);
      if (least >= cutoff) return least;
      floor.optimum = least, floor.solved = true;
      if (++flooded_ == count(floors_)) return least;
    }
    const Value value = top().solve(cutoff, found);
    if (value >= cutoff) bound = std::max(bound, value), refuted_ = true;
    return value;
  }

  // The least cost above the bound at which a window is known to have times, or kInfinity.
  Value next_optimum() const {
    Value least = kInfinity;
    for (const Floor& floor : floors_)
      least = std::min(least, floor.optimum > bound ? floor.optimum : least);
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

  Value bound = 0;  // on the jam's cost

 private:
  static constexpr std::size_t kMostBytes = 300 << 20;

  struct Floor {
    std::unique_ptr<Level> level;
    bool floods;
    Value optimum;  // or until it is solved, a cost that is no less
    bool solved;
  };

  Level& top() { return *floors_.back().level; }

  const int neck_;
  const Poll& poll_;
  std::vector<Floor> floors_;  // from the narrowest
  std::optional<Flood> flood_;
  int flooded_ = 0;       // floors, for the cutoff
  bool refuted_ = false;  // a cutoff, by the top level
  Value cutoff_ = 0;
  std::int64_t work_ = 0;  // of levels that are gone
};

}  // namespace linectl::jam
