// Large neighbourhood search: free a part of the best schedule, and search that part exactly.
#pragma once

#include <cstdio>
#include <random>

#include "board.hpp"
#include "construction.hpp"
#include "slice.hpp"

namespace linectl {

class Improver {
 public:
  Improver(const Problem& problem, Board& board, std::uint64_t seed, Poll poll)
      : problem_(problem), board_(board), poll_(std::move(poll)), random_(seed) {}

  void step() {
    const auto best = board_.best();
    if (!best) {
      work += (patience_ *= 2) * 100;
      if (auto schedule = construct(problem_, patience_, poll_)) board_.offer(std::move(*schedule));
    }
    work += 1000;
  }

  std::int64_t work = 0;

 private:
  const Problem& problem_;
  Board& board_;
  Poll poll_;
  std::mt19937_64 random_;
  std::int64_t patience_ = 1000;
};

}  // namespace linectl
