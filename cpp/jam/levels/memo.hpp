// What is known of the cost that is left from states of traffic, and so from all later or sooner.
#pragma once

#include <cstddef>
#include <memory>

#include "jam/window/kinship.hpp"
#include "jam/window/traffic.hpp"

namespace linectl::jam {

// Two states compare if jobs of the same kinds stand at the same places. The one whose times are
// all the later then costs at least as much, but for the kinds' constants.
class Memo {
 public:
  using Short = std::int16_t;
  static constexpr int kBlock = 16;  // times that are compared at once

  struct Key {
    std::uint64_t hash;
    Value constant;
    int jobs, width;
    bool exact;  // else some of its times are cut short, and it is only good for a lower bound
    std::array<Short, kMostJobs + 1> kinds;
    std::array<Short, kMostTracks + 2 * kMostJobs> times;
  };

  struct Known {
    Value least, most;
  };

  // Its costs are less its constant. Its times follow it in memory.
  struct Entry {
    Entry* next;
    Value least, most;

    Short* times() { return reinterpret_cast<Short*>(this + 1); }

    void set(Known known, Value constant) {
      least = known.least - constant;
      most = known.most < kInfinity ? known.most - constant : kUnknown;
    }
  };

  Memo(const Window& window, const Kinship& kinship) : window_(window), kinship_(kinship) {
    for (int job : Members{window.jobs})
      first_ = std::min(first_, window.steps[window.begin[job]].soonest);
  }

  // The traffic must have been through a forecast.
  void describe(const Traffic& traffic, Key& key) const {
    std::array<std::uint64_t, kMostJobs> order;
    Time last = first_;
    const auto brief = [&](Time time) {
      last = std::max(last, time);
      return static_cast<std::uint64_t>(std::min(time - first_, 0xFFFF));
    };
    key.constant = key.jobs = key.width = 0;
    for (int job : Members{traffic.running}) {
      const Kinship::Kind& kind = kinship_.kinds[traffic.next[job]];
      const std::uint64_t id = 2 * kind.id + (job == traffic.first);
      const std::uint64_t item = id << 32 | brief(traffic.ready[job]) << 16 |
                                 brief(std::max(traffic.ready[job], kind.late));
      int at = key.jobs++;
      for (; at && order[at - 1] > item; --at) order[at] = order[at - 1];
      order[at] = item;
      key.constant += kind.constant;
    }
    const auto add = [&](std::uint64_t time) {
      key.times[key.width++] = static_cast<Short>(static_cast<int>(time & 0xFFFF) - 0x8000);
    };
    for (int t = 0; t < window_.tracks; ++t) {
      if (traffic.free[t] < kNever) add(brief(traffic.free[t]));
    }
    key.hash = traffic.first < 0 ? 0 : 1 + window_.steps[traffic.first_step].gate;
    key.kinds[key.jobs] = static_cast<Short>(key.hash);
    for (int i = 0; i < key.jobs; ++i) {
      add(order[i] >> 16);
      key.kinds[i] = static_cast<Short>(order[i] >> 32);
      key.hash = (key.hash << 7 | key.hash >> 57) + (order[i] >> 32) * 0x9E3779B97F4A7C15;
    }
    for (int i = 0; i < key.jobs; ++i) add(order[i]);
    while (key.width % kBlock) add(0);
    key.hash = (key.hash ^ key.hash >> 31) * 0xD6E8FEB86659FD93;
    key.exact = last - first_ <= 0xFFFF;
  }

  // A glance reads only the entries that were last of use, and only for lower bounds.
  enum Look { kGlance, kLeast, kBoth };

  // Narrows what is known, until it shows on which side of the budget the cost is.
  Known recall(const Key& key, Known known, Value budget, Look look) {
    Shelf* shelf = find(key);
    if (!shelf) return known;
    int left = look == kGlance ? kGlanced : std::numeric_limits<int>::max();
    for (Entry **link = &shelf->entries, *entry; (entry = *link) && left--; link = &entry->next) {
      ++work;
      const Value least = entry->least + key.constant, most = entry->most + key.constant;
      if (least > known.least && is_sooner(entry->times(), key.times.data(), key.width)) {
        if ((known.least = std::min(least, kInfinity)) < budget) continue;
      } else if (most < budget && look == kBoth && key.exact &&
                 is_sooner(key.times.data(), entry->times(), key.width)) {
        known.most = most;
      } else {
        continue;
      }
      *link = entry->next;  // the next question is likely to have the same answer
      entry->next = std::exchange(shelf->entries, entry);
      break;
    }
    return known;
  }

  // An entry that is sooner, and has a bound that reaches the budget; or null.
  const Entry* covering(const Key& key, Value budget) {
    const Shelf* shelf = find(key);
    for (Entry* entry = shelf ? shelf->entries : nullptr; entry; entry = entry->next) {
      ++work;
      if (entry->least + key.constant >= budget &&
          is_sooner(entry->times(), key.times.data(), key.width))
        return entry;
    }
    return nullptr;
  }

  Entry* add(const Key& key, Value least, Value most) {
    return add(key, shelf_for(key), nullptr, {nullptr, least, most});
  }

  // It takes the place of entries that it makes needless, or that have long been of no use.
  void note(const Key& key, Known known) {
    if (!key.exact) return;
    Shelf& shelf = shelf_for(key);
    Entry fresh{}, *spare = nullptr;
    fresh.set(known, key.constant);
    int seen = 0;
    for (Entry **link = &shelf.entries, *entry; (entry = *link);) {
      if (++seen == kLongestShelf) {
        spare = std::exchange(*link, nullptr);
        break;
      }
      ++work;
      const bool later = is_sooner(key.times.data(), entry->times(), key.width);
      if (later && is_sooner(entry->times(), key.times.data(), key.width)) {
        entry->least = std::max(entry->least, fresh.least);
        entry->most = std::min(entry->most, fresh.most);
        return;
      }
      if (later && entry->least <= fresh.least && entry->most == kUnknown) {
        *link = (spare = entry)->next;
      } else {
        link = &entry->next;
      }
    }
    add(key, shelf, spare, fresh);
  }

  std::size_t bytes() const { return chunks_.size() * kChunk * 8 + slots_.size() * sizeof(Slot); }

  void clear() {
    chunks_.clear();
    slots_ = std::vector<Slot>(kFewSlots);
    shelves_ = 0;
  }

  std::int64_t work = 0;

 private:
  static constexpr std::size_t kChunk = 1 << 14, kFewSlots = 256;
  static constexpr int kGlanced = 12, kLongestShelf = 64;  // entries
  static constexpr Value kUnknown = 4 * kInfinity;

  // The entries for one set of kinds, which follow it in memory.
  struct Shelf {
    Entry* entries;
    int jobs;

    Short* kinds() { return reinterpret_cast<Short*>(this + 1); }
  };
  struct Slot {
    std::uint64_t hash = 0;
    Shelf* shelf = nullptr;
  };

  static bool is_sooner(const Short* one, const Short* other, int width) {
    for (int from = 0; from < width; from += kBlock) {
      Short later = 0;
#ifdef __GNUC__
#pragma GCC unroll 1  // or it is unrolled before it can be vectorised
#endif
      for (int i = 0; i < kBlock; ++i) later |= one[from + i] > other[from + i] ? -1 : 0;
      if (later) return false;
    }
    return true;
  }

  std::size_t slot_of(std::uint64_t hash) const { return (hash >> 32) & (slots_.size() - 1); }

  Shelf* find(const Key& key) {
    work += 8 + key.jobs;
    for (std::size_t at = slot_of(key.hash); slots_[at].shelf;
         at = (at + 1) & (slots_.size() - 1)) {
      Shelf* shelf = slots_[at].shelf;
      if (slots_[at].hash == key.hash && shelf->jobs == key.jobs &&
          std::equal(shelf->kinds(), shelf->kinds() + key.jobs + 1, key.kinds.data()))
        return shelf;
    }
    return nullptr;
  }

  void place(Slot slot) {
    std::size_t at = slot_of(slot.hash);
    while (slots_[at].shelf) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }

  Entry* add(const Key& key, Shelf& shelf, void* room, Entry entry) {
    entry.next = shelf.entries;
    shelf.entries =
        new (room ? room : allocate(sizeof(Entry) + key.width * sizeof(Short))) Entry(entry);
    std::copy_n(key.times.data(), key.width, shelf.entries->times());
    return shelf.entries;
  }

  Shelf& shelf_for(const Key& key) {
    if (Shelf* known = find(key)) return *known;
    if (2 * ++shelves_ > slots_.size()) {
      for (Slot slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.shelf) place(slot);
      }
    }
    auto* shelf =
        new (allocate(sizeof(Shelf) + (key.jobs + 1) * sizeof(Short))) Shelf{nullptr, key.jobs};
    std::copy_n(key.kinds.data(), key.jobs + 1, shelf->kinds());
    place({key.hash, shelf});
    return *shelf;
  }

  void* allocate(std::size_t size) {
    const std::size_t words = (size + 7) / 8;
    if (chunks_.empty() || used_ + words > kChunk) {
      chunks_.emplace_back(new std::byte[kChunk * 8]);
      used_ = 0;
    }
    return chunks_.back().get() + 8 * std::exchange(used_, used_ + words);
  }

  const Window& window_;
  const Kinship& kinship_;
  Time first_ = kNever;
  std::vector<Slot> slots_{kFewSlots};
  std::vector<std::unique_ptr<std::byte[]>> chunks_;
  std::size_t shelves_ = 0;
  std::size_t used_ = 0;  // words of the last chunk
};

}  // namespace linectl::jam
