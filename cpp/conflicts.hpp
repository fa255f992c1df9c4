// The rules that given times break, kept up to date as the times move.
#pragma once

#include "colouring.hpp"

namespace linectl {

// Uses that cannot all overlap as they do, or else a choice of which no arc holds.
struct Conflict {
  Value time;
  int one, other;         // two uses of a one-track resource, or -1
  std::vector<int> crowd;  // or uses of a larger resource
  int choice;             // or a choice
  int order = -1;         // the search's cache of the Boolean that it would branch on
};

class Conflicts {
 public:
  Conflicts(const Problem& problem, Poll poll)
      : times(problem.earliest), problem_(problem), poll_(std::move(poll)),
        resources_(problem.capacity.size()), active_(problem.jobs(), false),
        choices_of_(problem.jobs()) {
    active_[0] = true;
    for (int c = 0; c < count(problem.choices); ++c) {
      int job = 0;
      for (const Arc& arc : problem.choices[c]) {
        job = std::max({job, problem.job_of[arc.tail], problem.job_of[arc.head]});
      }
      choices_of_[job].push_back(c);
    }
  }

  // From now on, look only at what lies wholly within these jobs.
  void focus(const std::vector<int>& jobs) {
    for (int job : jobs_) active_[job] = false;
    for (int r : in_use_) resources_[r] = Resource{std::move(resources_[r].stays), {}, false};
    for (int r : in_use_) resources_[r].stays.clear();
    in_use_.clear();
    jobs_ = jobs;
    for (int job : jobs) active_[job] = true;
    choices_ = choices_of_[0];
    for (int job : jobs) {
      for (int use = problem_.first_use[job]; use < problem_.first_use[job + 1]; ++use) {
        if (!is_active(problem_.uses[use].end)) continue;
        Resource& resource = resources_[problem_.uses[use].resource];
        if (resource.stays.empty()) in_use_.push_back(problem_.uses[use].resource);
        resource.stays.push_back({0, 0, use});
        resource.stale = true;
      }
      for (int c : choices_of_[job]) {
        const auto inside = [&](const Arc& a) { return is_active(a.tail) && is_active(a.head); };
        const auto& arcs = problem_.choices[c];
        if (std::all_of(arcs.begin(), arcs.end(), inside)) choices_.push_back(c);
      }
    }
  }

  void move(int event, Value time) {
    if (times[event] == time) return;
    times[event] = time;
    for (int use : {problem_.use_from[event], problem_.use_until[event]}) {
      if (use >= 0) resources_[problem_.uses[use].resource].stale = true;
    }
  }

  // Show the conflicts: at least one for every resource that has any. They last until the next call.
  template <class Visit>
  void for_each(Visit visit) {
    for (int r : in_use_) {
      if (resources_[r].stale) scan(r);
      for (Conflict& conflict : resources_[r].conflicts) visit(conflict);
    }
    unmade_.clear();
    for (int c : choices_) {
      const auto& arcs = problem_.choices[c];
      if (std::any_of(arcs.begin(), arcs.end(), [&](Arc a) { return a.slack(times) >= 0; })) continue;
      unmade_.push_back({arcs.empty() ? 0 : times[arcs[0].tail], -1, -1, {}, c});
    }
    for (Conflict& conflict : unmade_) visit(conflict);
    work += count(in_use_) / 8 + count(choices_) / 4;
  }

  // Show the arcs of which one must hold to end a conflict, each with its two uses (or -1).
  template <class Visit>
  void for_each_way_out(const Conflict& conflict, Visit visit) const {
    const auto both_orders = [&](int one, int other) {
      const Arc first = problem_.before(one, other), second = problem_.before(other, one);
      if (first.slack(times) >= 0 || second.slack(times) >= 0) return;
      visit(first, one, other);
      visit(second, other, one);
    };
    if (conflict.one >= 0) return both_orders(conflict.one, conflict.other);
    for (int i = 0; i < count(conflict.crowd); ++i) {
      for (int k = 0; k < i; ++k) both_orders(conflict.crowd[k], conflict.crowd[i]);
    }
    if (conflict.choice < 0) return;
    for (const Arc& arc : problem_.choices[conflict.choice]) visit(arc, -1, -1);
  }

  std::vector<Value> times;  // by event; change them through move()
  std::int64_t work = 0;
  int most_per_resource = 64;

 private:
  struct Resource {
    std::vector<Stay> stays;
    std::vector<Conflict> conflicts;
    bool stale = false;
  };

  bool is_active(int event) const { return active_[problem_.job_of[event]]; }

  void scan(int r) {
    Resource& resource = resources_[r];
    std::vector<Stay>& stays = resource.stays;
    resource.conflicts.clear();
    for (Stay& stay : stays) stay = stay_of(problem_, stay.use, times);
    for (auto it = stays.begin(); it != stays.end(); ++it) {  // they are nearly sorted already
      if (it == stays.begin() || !(*it < it[-1])) continue;
      std::rotate(std::upper_bound(stays.begin(), it, *it), it, it + 1);
    }
    work += 1 + count(stays) / 4;
    sweep(stays, problem_.capacity[r], resource.conflicts);
    if (problem_.listed[r] && resource.conflicts.empty()) colour(stays, resource.conflicts);
    resource.stale = false;
  }

  // Every clique of an interval graph shows at some arrival.
  void sweep(const std::vector<Stay>& stays, int capacity, std::vector<Conflict>& found) {
    Value reach = -kInfinity;
    for (const Stay& stay : stays) {
      if (count(found) >= most_per_resource) return;
      if (stay.start >= reach) {
        present_.clear();
      } else {
        const auto gone = [&](const Stay& other) { return other.end <= stay.start; };
        present_.erase(std::remove_if(present_.begin(), present_.end(), gone), present_.end());
      }
      if (capacity == 1) {
        for (const Stay& other : present_) {
          if (other.start < stay.end) found.push_back({stay.start, other.use, stay.use, {}, -1});
        }
      } else if (count(present_) >= capacity) {
        found.push_back({stay.start, -1, -1, {stay.use}, -1});
        for (int i = 0; i < capacity; ++i) found.back().crowd.push_back(present_[i].use);
      }
      present_.push_back(stay);
      reach = std::max(reach, stay.end);
    }
  }

  void colour(const std::vector<Stay>& stays, std::vector<Conflict>& found) {
    for_each_cluster(stays, [&](auto begin, auto end) {
      const auto tight = [&](const Stay& stay) {
        const int list = problem_.uses[stay.use].tracks;
        return list >= 0 && count(problem_.track_lists[list]) < end - begin;
      };
      if (std::none_of(begin, end, tight)) return;
      work += 20 * (end - begin);
      const std::vector<Stay> core = uncolourable(problem_, {begin, end}, poll_);
      if (core.empty()) return;
      found.push_back({core.back().start, -1, -1, {}, -1});
      for (const Stay& stay : core) found.back().crowd.push_back(stay.use);
    });
  }

  const Problem& problem_;
  Poll poll_;
  std::vector<Resource> resources_;
  std::vector<char> active_;                  // by job
  std::vector<std::vector<int>> choices_of_;  // by the last job that they name
  std::vector<int> jobs_, in_use_, choices_;  // in focus
  std::vector<Conflict> unmade_;
  std::vector<Stay> present_;
};

}  // namespace linectl
