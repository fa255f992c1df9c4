// A hash table from two indices and a gap to a Boolean. Branching looks into it all the time.
#pragma once

#include "engine/bounds.hpp"

namespace linectl {

class OrderMap {
 public:
  // Or -1.
  Var find(Arc key) const { return slots_[place(key)].order; }

  // False, and no change, if the key has one already.
  bool add(Arc key, Var order) {
    Slot& slot = slots_[place(key)];
    if (slot.order >= 0) return false;
    slot = {key, order};
    if (++size_ * 2 < slots_.size()) return true;
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(4 * size_))) {
      if (old.order >= 0) slots_[place(old.key)] = old;
    }
    return true;
  }

 private:
  struct Slot {
    Arc key;
    Var order = -1;
  };

  std::size_t place(Arc key) const {
    const auto bits = (static_cast<std::uint64_t>(key.tail) << 32) + key.head +
                      (static_cast<std::uint64_t>(key.gap) << 20);
    for (std::size_t at = bits * 0x9E3779B97F4A7C15 >> 32;; ++at) {
      const Slot& slot = slots_[at &= slots_.size() - 1];
      if (slot.order < 0 ||
          (slot.key.tail == key.tail && slot.key.head == key.head && slot.key.gap == key.gap))
        return at;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(128);  // a power of two, under half full
  std::size_t size_ = 0;
};

}  // namespace linectl
