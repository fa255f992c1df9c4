// Cost as a function of time.
#pragma once

#include "routes.hpp"

namespace linectl::jam {

using Time = std::int32_t;  // from some time in the jam

constexpr Time kNever = 1 << 30;

// A piecewise linear function of time, from some first time on.
class Ramp {
 public:
  struct Piece {
    Value from, base, slope;

    Value at(Value time) const { return base + slope * (time - from); }
  };

  Ramp() = default;

  // The function must be linear from each bend until just before the next.
  template <class Function>
  Ramp(Value first, std::vector<Value> bends, Function function) {
    bends.push_back(first);
    std::sort(bends.begin(), bends.end());
    for (Value bend : bends) {
      if (bend < first) continue;
      const Piece piece{bend, function(bend), function(bend + 1) - function(bend)};
      if (pieces.empty() || last.slope != piece.slope || last.at(bend) != piece.base)
        last = pieces.emplace_back(piece);
    }
  }

  Value at(Value time) const {
    if (time >= last.from) return last.at(time);
    const Piece* piece = last_passing(pieces, [&](const Piece& own) { return own.from <= time; });
    return piece->at(time);
  }

  bool is_zero() const { return !last.base && !last.slope; }

  // The least time from which this rises at least as fast as another, looking from `first` on.
  Value steeper_from(const Ramp& other, Value first) const {
    if (last.slope < other.last.slope) return kNever;
    Value found = -kNever;
    for (const Ramp* ramp : {this, &other}) {
      for (const Piece& piece : ramp->pieces) {
        for (Value time : {piece.from - 1, piece.from}) {
          if (time > first && at(time) - at(time - 1) < other.at(time) - other.at(time - 1))
            found = std::max(found, time);
        }
      }
    }
    return found;
  }

  Piece last{};
  std::vector<Piece> pieces;
};

}  // namespace linectl::jam
