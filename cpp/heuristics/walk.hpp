// A round of polishing whose moves may go uphill.
#pragma once

#include "heuristics/blend.hpp"

namespace linectl {

// After a few moves, some parts of a schedule are dearer and some cheaper. So each new one is
// blended with the round's best, which gains the cheaper parts. The walk soon goes back to that.
class Walk {
 public:
  Walk(const Problem& problem, Blender& blender, Random& random, std::int64_t& work)
      : problem_(problem), blender_(blender), random_(random), work_(work) {}

  // `heat` is the mean of what a move may add, times the number of delayed jobs.
  void start(Shared schedule, int moves, double heat, Limit limit) {
    limit_ = limit;
    restart(std::move(schedule));
    moves_left_ = moves;
    heat_ = heat / view().delayed_jobs();
  }

  // The round goes on from a better schedule.
  void restart(Shared schedule) { go_to(best_ = std::move(schedule)), strayed_ = 0; }

  bool is_over() const { return moves_left_ <= 0; }
  const Shared& best() const { return best_; }

  void wander(Polish& polish) {
    --moves_left_;
    const double leeway = -std::log(random_.between(1e-9, 1)) * heat_;
    move(polish, static_cast<Value>(std::clamp(leeway, 0.0, 1e17)));
  }

  void move(Polish& polish, Value leeway) {
    auto found = polish.move(view(), leeway, work_, limit_);
    if (!found) return;
    go_to(std::make_shared<const Schedule>(std::move(*found)));
    if (here_->cost < best_->cost) moves_left_ = std::max(moves_left_, 40);
    if (here_->cost <= best_->cost) return void(best_ = here_);
    best_ = blender_.blend(best_, *here_, limit_);
    if (++strayed_ > 4) restart(best_);
  }

 private:
  void go_to(Shared schedule) { here_ = std::move(schedule), view_.reset(); }

  Neighbourhoods& view() {
    if (!view_) view_.emplace(problem_, here_, *here_, work_);
    return *view_;
  }

  const Problem& problem_;
  Blender& blender_;
  Random& random_;
  std::int64_t& work_;
  Shared best_, here_;
  std::optional<Neighbourhoods> view_;
  int moves_left_ = 0, strayed_ = 0;
  double heat_ = 0;
  Limit limit_;
};

}  // namespace linectl
