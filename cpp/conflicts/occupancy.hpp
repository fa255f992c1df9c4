// The stays on one resource, and the conflicts among them.
#pragma once

#include "conflicts/colouring.hpp"

namespace linectl {

// Uses that cannot all overlap as they do, a choice of which no arc holds, or a leg that is
// taken at times that it does not allow.
struct Conflict {
  Value time;
  int one, other;          // two uses of a one-track resource, or -1
  std::vector<int> crowd;  // or uses of a larger resource
  int choice;              // or a choice; past the problem's choices, the legs follow
};

// After a move, only the clusters of stays that it touched are swept again.
class Occupancy {
 public:
  void clear() {
    stays_.clear();
    conflicts_.clear();
  }

  // Between clear() and sort().
  void add(const Stay& stay) { stays_.push_back(stay); }

  void move(const Stay& from, const Stay& to) {
    auto place = std::lower_bound(stays_.begin(), stays_.end(), from);
    for (; place + 1 != stays_.end() && place[1] < to; ++place) *place = place[1];
    for (; place != stays_.begin() && to < place[-1]; --place) *place = place[-1];
    *place = to;
    note(from);
    note(to);
  }

  void insert(const Stay& stay) {
    const auto place = stays_.insert(std::lower_bound(stays_.begin(), stays_.end(), stay), stay);
    opens_.insert(opens_.begin() + (place - stays_.begin()), false);
    note(stay);
  }

  void erase(const Stay& stay) {
    const auto place = stays_.erase(std::lower_bound(stays_.begin(), stays_.end(), stay));
    opens_.erase(opens_.begin() + (place - stays_.begin()));
    note(stay);
  }

  void sort() {
    std::sort(stays_.begin(), stays_.end());
    opens_.assign(stays_.size(), false);
    changed_from_ = -kInfinity;
    changed_until_ = kInfinity;
  }

  // By rising time; at least one for each cluster that has any.
  const std::vector<Conflict>& conflicts(const Problem& problem, const Poll& poll,
                                         std::int64_t& work) {
    if (changed_from_ <= changed_until_) refresh(problem, poll, work);
    return conflicts_;
  }

 private:
  using Stays = std::vector<Stay>::const_iterator;

  void note(const Stay& stay) {
    changed_from_ = std::min(changed_from_, stay.start);
    changed_until_ = std::max(changed_until_, stay.end);
  }

  void refresh(const Problem& problem, const Poll& poll, std::int64_t& work) {
    const auto unchanged = [&](const Stay& stay) { return stay.start < changed_from_; };
    int begin = std::partition_point(stays_.begin(), stays_.end(), unchanged) - stays_.begin();
    while (begin > 0 && !opens_[--begin]) {
    }
    found_.clear();
    int end = begin;
    while (end < count(stays_) && (end == begin || stays_[end].start <= changed_until_)) {
      const int cluster = end;
      Value reach = stays_[end].start + 1;  // so that equal starts stay together
      for (; end < count(stays_) && stays_[end].start < reach; ++end) {
        opens_[end] = end == cluster;
        reach = std::max(reach, stays_[end].end);
      }
      if (end - cluster > 1)
        examine(problem, stays_.begin() + cluster, stays_.begin() + end, poll, work);
    }
    work += 1 + (end - begin) / 4;
    const auto from = [&](int index) {
      const auto earlier = [&](const Conflict& c) { return c.time < stays_[index].start; };
      return std::partition_point(conflicts_.begin(), conflicts_.end(), earlier);
    };
    const auto place = conflicts_.erase(begin ? from(begin) : conflicts_.begin(),
                                        end < count(stays_) ? from(end) : conflicts_.end());
    conflicts_.insert(place, std::move_iterator(found_.begin()), std::move_iterator(found_.end()));
    changed_from_ = kInfinity;
    changed_until_ = -kInfinity;
  }

  void examine(const Problem& problem, Stays begin, Stays end, const Poll& poll,
               std::int64_t& work) {
    const int resource = problem.uses[begin->use].resource, before = count(found_);
    if (end - begin > problem.capacity[resource])
      sweep(problem, begin, end, problem.capacity[resource]);
    if (!problem.listed[resource] || count(found_) > before) return;
    const auto tight = [&](const Stay& stay) {
      const int list = problem.uses[stay.use].tracks;
      return list >= 0 && count(problem.track_lists[list]) < end - begin;
    };
    if (std::none_of(begin, end, tight)) return;
    work += 20 * (end - begin);
    const std::vector<Stay> core = uncolourable(problem, {begin, end}, poll);
    if (core.empty()) return;
    found_.push_back({core.back().start, -1, -1, {}, -1});
    for (const Stay& stay : core) found_.back().crowd.push_back(stay.use);
  }

  // Every clique of an interval graph shows at some arrival. In a jam, a few of them will do.
  void sweep(const Problem& problem, Stays stay, Stays end, int capacity) {
    const int before = count(found_);
    for (present_.clear(); stay != end; ++stay) {
      const auto gone = [&](const Stay& other) { return other.end <= stay->start; };
      present_.erase(std::remove_if(present_.begin(), present_.end(), gone), present_.end());
      if (capacity == 1) {
        for (const Stay& other : present_) {
          if (problem.blocks(other.use, stay->use))
            found_.push_back({stay->start, other.use, stay->use, {}, -1});
        }
      } else if (count(present_) >= capacity) {
        found_.push_back({stay->start, -1, -1, {stay->use}, -1});
        for (int i = 0; i < capacity; ++i) found_.back().crowd.push_back(present_[i].use);
      }
      present_.push_back(*stay);
      if (count(present_) <= capacity + 2 || count(found_) == before) continue;
      const auto sooner = [](const Stay& a, const Stay& b) { return a.end < b.end; };
      present_.erase(std::min_element(present_.begin(), present_.end(), sooner));
    }
  }

  std::vector<Stay> stays_;
  std::vector<char> opens_;  // by place in stays_: whether a cluster starts there
  std::vector<Conflict> conflicts_, found_;
  std::vector<Stay> present_;
  Value changed_from_ = kInfinity, changed_until_ = -kInfinity;
};

}  // namespace linectl
