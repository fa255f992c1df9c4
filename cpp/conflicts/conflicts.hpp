// The rules that given times break, kept up to date as the times move.
#pragma once

#include "conflicts/occupancy.hpp"

namespace linectl {

class Conflicts {
 public:
  Conflicts(const Problem& problem, Poll poll)
      : times(problem.unplanned()),
        problem_(problem),
        poll_(std::move(poll)),
        resources_(problem.capacity.size()),
        watched_(problem.capacity.size(), false),
        stays_(problem.uses.size()),
        use_state_(problem.uses.size(), kIgnored),
        choice_state_(problem.choices.size() + problem.routes.legs.size(), kIgnored),
        active_(problem.jobs(), false) {
    active_[0] = true;
    choices_of_.fill(problem.jobs(), [&](auto add) {
      for (int c = 0; c < count(choice_state_); ++c) {
        int job = 0;
        for_each_variable(c, [&](int event) { job = std::max(job, problem.job_of[event]); });
        add(job, c);
      }
    });
    choices_at_.fill(problem.variables(), [&](auto add) {
      for (int c = 0; c < count(choice_state_); ++c)
        for_each_variable(c, [&](int event) { add(event, c); });
    });
  }

  // From now on, look only at what lies wholly within these jobs.
  void focus(const std::vector<int>& jobs) {
    for (int job : jobs_) {
      active_[job] = false;
      std::fill(use_state_.begin() + problem_.first_use[job],
                use_state_.begin() + problem_.first_use[job + 1], kIgnored);
      for (int c : choices_of_[job]) choice_state_[c] = kIgnored;
    }
    for (int r : in_use_) resources_[r].clear(), watched_[r] = false;
    in_use_.clear();
    moved_uses_.clear();
    moved_choices_.clear();
    unmade_.clear();
    jobs_ = jobs;
    for (int job : jobs) active_[job] = true;
    watch_choices(0);
    for (int job : jobs) {
      for (int use = problem_.first_use[job]; use < problem_.first_use[job + 1]; ++use) {
        if (!is_active(problem_.uses[use].end)) continue;
        const int r = problem_.uses[use].resource;
        if (!std::exchange(watched_[r], true)) in_use_.push_back(r);
        if ((stays_[use] = stay_now(use)).use >= 0) resources_[r].add(stays_[use]);
        use_state_[use] = kStill;
        ++work;
      }
      watch_choices(job);
    }
    for (int r : in_use_) resources_[r].sort();
  }

  void move(int event, Value time) {
    if (times[event] == time) return;
    times[event] = time;
    for (int use : problem_.uses_at[event]) {
      if (use_state_[use] != kStill) continue;
      use_state_[use] = kMoved;
      moved_uses_.push_back(use);
    }
    for (int c : choices_at_[event]) {
      if (choice_state_[c] != kStill) continue;
      choice_state_[c] = kMoved;
      moved_choices_.push_back(c);
    }
  }

  // Lists of conflicts, none of them empty and each by rising time. They last until the next call.
  const std::vector<const std::vector<Conflict>*>& lists() {
    for (int use : moved_uses_) {
      const Stay to = stay_now(use), from = std::exchange(stays_[use], to);
      Occupancy& resource = resources_[problem_.uses[use].resource];
      if (from.use >= 0) {
        to.use >= 0 ? resource.move(from, to) : resource.erase(from);
      } else if (to.use >= 0) {
        resource.insert(to);
      }
      use_state_[use] = kStill;
    }
    moved_uses_.clear();
    lists_.clear();
    for (int r : in_use_) {
      const std::vector<Conflict>& list = resources_[r].conflicts(problem_, poll_, work);
      if (!list.empty()) lists_.push_back(&list);
    }
    if (!moved_choices_.empty()) update_choices();
    if (!unmade_.empty()) lists_.push_back(&unmade_);
    work += count(in_use_) / 8;
    return lists_;
  }

  // The conflict that is ended by deciding on a leg.
  Conflict about_leg(int leg, Value time) const {
    return {time, -1, -1, {}, count(problem_.choices) + leg};
  }

  // The earliest conflict in the last lists(), or null.
  const Conflict* first() const {
    const Conflict* found = nullptr;
    for (const auto* list : lists_) {
      if (!found || list->front().time < found->time) found = &list->front();
    }
    return found;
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
    if (conflict.one >= 0) {
      for (int use : {conflict.one, conflict.other}) {
        if (const int flag = problem_.uses[use].given; flag >= 0)
          visit(Problem::drop(flag), -1, -1);
      }
      return both_orders(conflict.one, conflict.other);
    }
    for (int i = 0; i < count(conflict.crowd); ++i) {
      for (int k = 0; k < i; ++k) both_orders(conflict.crowd[k], conflict.crowd[i]);
    }
    if (conflict.choice < 0) return;
    if (const int leg = leg_of(conflict.choice); leg >= 0) {
      visit(Problem::take(problem_.flag(leg)), -1, -1);
      return void(visit(Problem::drop(problem_.flag(leg)), -1, -1));
    }
    for (const Arc& arc : problem_.choices[conflict.choice]) visit(arc, -1, -1);
  }

  std::vector<Value> times;  // by event or flag; change them through move()
  std::int64_t work = 0;

 private:
  enum State : char { kIgnored, kStill, kMoved };

  bool is_active(int event) const { return active_[problem_.job_of[event]]; }

  int leg_of(int choice) const { return choice - count(problem_.choices); }

  // Its `use` is -1 while its leg is not taken.
  Stay stay_now(int use) const {
    return problem_.uses[use].made(times) ? stay_of(problem_, use, times) : Stay{0, 0, -1};
  }

  // Show the events and flags that a choice, or a leg, depends on.
  template <class Visit>
  void for_each_variable(int choice, Visit visit) const {
    const auto both_ends = [&](Arc arc) {
      if (problem_.is_routing(arc)) visit(problem_.leg_of(arc).tail);
      for (int event : {arc.tail, arc.head}) {
        if (event != kOrigin) visit(event);
      }
    };
    if (const int leg = leg_of(choice); leg >= 0) {
      both_ends(Problem::take(problem_.flag(leg)));
      return problem_.for_each_arc_of(leg, both_ends);
    }
    for (const Arc& arc : problem_.choices[choice]) both_ends(arc);
  }

  void watch_choices(int job) {
    for (int c : choices_of_[job]) {
      bool inside = true;
      for_each_variable(c, [&](int event) { inside = inside && is_active(event); });
      if (!inside) continue;
      choice_state_[c] = kMoved;
      moved_choices_.push_back(c);
    }
  }

  // When a choice is broken, or kInfinity if it is not.
  Value broken_at(int choice) const {
    if (const int leg = leg_of(choice); leg >= 0) {
      bool holds = true;
      if (times[problem_.flag(leg)])
        problem_.for_each_arc_of(leg, [&](Arc arc) { holds = holds && arc.slack(times) >= 0; });
      return holds ? kInfinity : times[problem_.routes.legs[leg].tail];
    }
    Value time = -kInfinity;
    for (const Arc& arc : problem_.choices[choice]) {
      if (arc.slack(times) >= 0) return kInfinity;
      const int event = problem_.is_routing(arc) ? problem_.leg_of(arc).tail : arc.head;
      if (event != kOrigin) time = std::max(time, times[event]);
    }
    return time;
  }

  void update_choices() {
    const auto moved = [&](const Conflict& c) { return choice_state_[c.choice] == kMoved; };
    unmade_.erase(std::remove_if(unmade_.begin(), unmade_.end(), moved), unmade_.end());
    broken_.clear();
    for (int c : moved_choices_) {
      choice_state_[c] = kStill;
      if (const Value time = broken_at(c); time < kInfinity) broken_.emplace_back(time, c);
    }
    work += count(moved_choices_) / 4 + count(unmade_) / 8;
    moved_choices_.clear();
    std::sort(broken_.begin(), broken_.end());
    int kept = count(unmade_);
    unmade_.resize(kept + count(broken_));
    for (; !broken_.empty(); broken_.pop_back()) {  // merge them in from the end
      const int shift = count(broken_);
      for (; kept && broken_.back() < std::pair(unmade_[kept - 1].time, unmade_[kept - 1].choice);
           --kept) {
        unmade_[kept - 1 + shift] = std::move(unmade_[kept - 1]);
      }
      unmade_[kept - 1 + shift] = {broken_.back().first, -1, -1, {}, broken_.back().second};
    }
  }

  const Problem& problem_;
  Poll poll_;
  std::vector<Occupancy> resources_;
  std::vector<char> watched_;  // by resource: whether it is in `in_use_`
  std::vector<Stay> stays_;    // by use, as its resource last saw it
  std::vector<State> use_state_, choice_state_;
  std::vector<char> active_;        // by job
  Table choices_of_;                // by the last job that they name
  Table choices_at_;                // by event or flag
  std::vector<int> jobs_, in_use_;  // in focus
  std::vector<int> moved_uses_, moved_choices_;
  std::vector<Conflict> unmade_;
  std::vector<std::pair<Value, int>> broken_;  // times and choices
  std::vector<const std::vector<Conflict>*> lists_;
};

}  // namespace linectl
