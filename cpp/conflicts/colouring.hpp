// Tracks for the uses of one resource: colouring an interval graph, with or without lists.
#pragma once

#include <numeric>
#include <set>

#include "poll.hpp"
#include "problem.hpp"

namespace linectl {

// A use at given times. Lists of stays are sorted by start.
struct Stay {
  Value start, end;
  int use;

  bool operator<(const Stay& other) const {
    return start != other.start ? start < other.start
           : end != other.end   ? end < other.end
                                : use < other.use;
  }
};

// While two jobs are solved apart, a use that runs from one into the other may end before it
// starts.
inline Stay stay_of(const Problem& problem, int use, const std::vector<Value>& times) {
  const Use& held = problem.uses[use];
  const Value start = times[held.start] - held.lead;
  return {start, std::max(start, times[held.end] + held.release), use};
}

// Show pairs of uses whose orders imply those of all these stays, which are on one track.
template <class Visit>
void for_each_order(const Problem& problem, const std::vector<Stay>& stays, Visit visit) {
  const auto job = [&](int i) { return problem.job_of[problem.uses[stays[i].use].start]; };
  const auto spares = [&](const Stay& stay) { return problem.uses[stay.use].spares >= 0; };
  const bool every = std::any_of(stays.begin(), stays.end(), spares);
  for (int i = 1, before = 0, own = 0; i < count(stays); ++i) {  // where two jobs' runs begin
    if (job(i) != job(own)) before = std::exchange(own, i);
    for (int k = every ? 0 : before; k < own; ++k) {
      if (problem.blocks(stays[k].use, stays[i].use)) visit(stays[k].use, stays[i].use);
    }
  }
}

// List colouring is NP-hard, so this backtracks. It tries only one of the tracks that no list
// tells apart, and never expands the same state of the station twice.
class ListColouring {
 public:
  ListColouring(const Problem& problem, const std::vector<Stay>& stays, const Poll& poll)
      : problem_(problem),
        stays_(stays),
        poll_(poll),
        free_at_(problem.capacity[problem.uses[stays[0].use].resource], -kInfinity),
        kind_(free_at_.size(), 0),
        tracks(stays.size(), -1) {
    std::set<int> lists;
    for (const Stay& stay : stays) lists.insert(problem.uses[stay.use].tracks);
    lists.erase(-1);
    std::vector<std::vector<int>> member(free_at_.size());
    for (int list : lists) {
      for (int track : problem.track_lists[list]) member[track].push_back(list);
    }
    for (int track = 0; track < count(member); ++track) {
      while (member[kind_[track]] != member[track]) ++kind_[track];
    }
  }

  // Returns how many of the first stays can be coloured. If that is all, `tracks` says how.
  int solve() {
    std::vector<Value> displaced(stays_.size());
    int reached = 0;
    for (int i = 0; i >= 0 && i < count(stays_);) {
      if (tracks[i] >= 0) free_at_[tracks[i]] = displaced[i];
      const bool known = tracks[i] < 0 && i < reached && dead_.count(state(i));
      tracks[i] = known ? -1 : next_track(i);
      if (tracks[i] < 0) {
        if (dead_.size() > 200'000) dead_.clear();
        dead_.insert(state(i--));
        poll_();
      } else {
        displaced[i] = std::exchange(free_at_[tracks[i]], stays_[i].end);
        reached = std::max(reached, ++i);
      }
    }
    return reached;
  }

 private:
  int next_track(int i) const {
    const int list = problem_.uses[stays_[i].use].tracks;
    const auto vacant = [&](int track) { return free_at_[track] <= stays_[i].start; };
    for (int track = tracks[i] + 1; track < count(free_at_); ++track) {
      if (!vacant(track) || (list >= 0 && !allows(list, track))) continue;
      int twin = kind_[track];
      while (kind_[twin] != kind_[track] || !vacant(twin)) ++twin;
      if (twin == track) return track;
    }
    return -1;
  }

  bool allows(int list, int track) const {
    const std::vector<int>& allowed = problem_.track_lists[list];
    return std::binary_search(allowed.begin(), allowed.end(), track);
  }

  std::vector<std::pair<int, Value>> state(int i) const {
    std::vector<std::pair<int, Value>> held{{-1, i}};
    for (int track = 0; track < count(free_at_); ++track) {
      if (free_at_[track] > stays_[i].start) held.emplace_back(kind_[track], free_at_[track]);
    }
    std::sort(held.begin(), held.end());
    return held;
  }

  const Problem& problem_;
  const std::vector<Stay>& stays_;
  const Poll& poll_;
  std::vector<Value> free_at_;  // by track
  std::vector<int> kind_;       // by track: the first track that is in the same lists
  std::set<std::vector<std::pair<int, Value>>> dead_;

 public:
  std::vector<int> tracks;  // by stay
};

// Show each run of stays that overlap one another in a chain.
template <class Visit>
void for_each_cluster(const std::vector<Stay>& stays, Visit visit) {
  Value reach = -kInfinity;
  for (auto begin = stays.begin(), end = begin; end != stays.end();) {
    reach = std::max(reach, end->end);
    if (++end == stays.end() || end->start >= reach) visit(std::exchange(begin, end), end);
  }
}

// Returns a minimal set of the stays that cannot be coloured, or none if all can.
inline std::vector<Stay> uncolourable(const Problem& problem, std::vector<Stay> stays,
                                      const Poll& poll) {
  const auto coloured = [&] { return ListColouring(problem, stays, poll).solve(); };
  const int reached = coloured();
  if (reached == count(stays)) return {};
  stays.resize(reached + 1);
  for (int i = 0; i + 1 < count(stays);) {
    const Stay dropped = stays[i];
    stays.erase(stays.begin() + i);
    if (coloured() == count(stays)) stays.insert(stays.begin() + i++, dropped);
  }
  return stays;
}

}  // namespace linectl
