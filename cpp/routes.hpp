// The alternative routes of the jobs, as in linectl/search/routes.py.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "table.hpp"

namespace linectl {

using Value = std::int64_t;  // a time or a cost

// Beyond any time or total cost, with room to add a few of them. Python keeps the times in range.
constexpr Value kInfinity = Value{1} << 60;

// One way to get from an event of a job to a later one.
struct Leg {
  int tail, head;
  int first_step;  // it has a step for each event from `tail` to before `head`
  Value toll = 0;  // the least that its own terms cost

  // Derived by Routes::index().
  int zone = 0;
  Value duration = 0;
  Value detour = 0;  // how much longer the quickest way round it takes
};

// What a leg asks of an event, and the least time to the next.
struct Step {
  Value gap, earliest, latest;
};

// A stretch of a job with several routes. Each event but its last lies on one leg of the route.
struct Zone {
  int first_leg, end_leg;
};

struct Routes {
  std::vector<Leg> legs;  // by rising tail
  std::vector<Step> steps;
  std::vector<std::pair<int, int>> links;  // a leg, and one that may follow it within a zone

  // Derived by index().
  std::vector<Zone> zones;
  Table next, previous;  // by leg
  Table over;            // by event: the legs that have a step there

  const Step& step(int leg, int event) const {
    return steps[legs[leg].first_step + event - legs[leg].tail];
  }

  void index(int events) {
    next.fill(count(legs), [&](auto add) {
      for (const auto& [from, to] : links) add(from, to);
    });
    previous.fill(count(legs), [&](auto add) {
      for (const auto& [from, to] : links) add(to, from);
    });
    over.fill(events, [&](auto add) {
      for (int l = 0; l < count(legs); ++l) {
        for (int event = legs[l].tail; event < legs[l].head; ++event) add(event, l);
      }
    });
    zones.clear();
    for (int l = 0; l < count(legs); ++l) {
      Leg& leg = legs[l];
      if (!l || (previous[l].empty() && leg.tail != legs[l - 1].tail)) zones.push_back({l, l});
      ++zones.back().end_leg;
      leg.zone = count(zones) - 1;
      leg.duration = 0;
      for (int event = leg.tail; event < leg.head; ++event) leg.duration += step(l, event).gap;
    }
    find_detours();
  }

 private:
  void find_detours() {
    std::vector<Value> before(legs.size()), after(legs.size());  // both with the leg's own time
    const auto extend = [&](std::vector<Value>& least, int leg, Table::Row others) {
      least[leg] = others.empty() ? 0 : kInfinity;
      for (int other : others) least[leg] = std::min(least[leg], least[other]);
      least[leg] += legs[leg].duration;
    };
    for (int l = 0; l < count(legs); ++l) extend(before, l, previous[l]);
    for (int l = count(legs) - 1; l >= 0; --l) extend(after, l, next[l]);
    const auto through = [&](int l) { return before[l] + after[l] - legs[l].duration; };
    for (int l = 0; l < count(legs); ++l) {
      Value around = kInfinity;
      for (int other : over[legs[l].tail]) {
        if (other != l) around = std::min(around, through(other));
      }
      legs[l].detour = around == kInfinity ? 0 : around - through(l);
    }
  }
};

}  // namespace linectl
