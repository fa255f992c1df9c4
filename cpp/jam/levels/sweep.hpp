// Good times in a window, quickly and with no proof.
#pragma once

#include "jam/levels/flood.hpp"

namespace linectl::jam {

struct Swept {
  Value cost;  // of the jam, or -1 if nothing was found
  Log log;
};

// A narrow flood under a cutoff, in which each job waits for only a few rivals.
inline Swept sweep(Window window, int neck, Value cutoff, int width, std::int64_t& work,
                   const Poll& poll) {
  if (!window.usable) return {-1, {}};
  Level level(std::move(window), neck, poll);
  level.most_rivals = width * 2 / 3;
  Log log;
  const Value cost = Flood(level, cutoff, width).run(log);
  work += level.work();
  return {cost < cutoff ? cost : -1, log};
}

}  // namespace linectl::jam
