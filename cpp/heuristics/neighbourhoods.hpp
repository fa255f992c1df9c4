// Which part of a schedule to search again.
#pragma once

#include "heuristics/slice.hpp"
#include "random.hpp"

namespace linectl {

// Each kind starts from a place where one job waits for another, chosen by what the wait costs.
class Neighbourhoods {
 public:
  enum Kind { kWindow, kRelated, kNear, kKinds };

  Neighbourhoods(const Problem& problem, Shared schedule, const Schedule& base, std::int64_t& work)
      : problem_(problem), schedule_(std::move(schedule)), related_(problem.jobs()) {
    const std::vector<Value>& times = schedule_->times;
    work += 2 * problem.events();
    std::vector<double> weights(problem.events(), 0);
    for (int job = 1; job < problem.jobs(); ++job) {
      const auto from = times.begin() + problem.first[job],
                 until = times.begin() + problem.first[job + 1];
      if (schedule_->cost > base.cost &&
          std::equal(from, until, base.times.begin() + problem.first[job]))
        continue;
      if (!problem.is_cancelled(job, times)) weigh_waits(job, weights);
      ++changed_;
    }
    for (const auto& stays : stays_by_resource(problem, times)) {
      for (int i = 1; i < count(stays); ++i) {
        const int capacity = problem.capacity[problem.uses[stays[i].use].resource];
        for (int k = std::max(0, i - capacity - 1); k < i; ++k) {
          if (stays[k].end == stays[i].start) relate(problem.before(stays[k].use, stays[i].use));
        }
      }
    }
    for (const Arc& arc : problem.arcs) {
      if (arc.slack(times) == 0) relate(arc);
    }
    weights[problem.events() - 1] += 1e-12;
    waits_ = {weights.begin(), weights.end()};
  }

  int delayed_jobs() const { return std::max(delayed_, 1); }
  int changed_jobs() const { return changed_; }
  const Shared& schedule() const { return schedule_; }

  // `size` is about the number of whole jobs to set free.
  Slice cut(Kind kind, double size, Random& random) {
    const int event = waits_(random);
    if (kind == kWindow) {
      const auto at = std::lower_bound(starts().begin(), starts().end(), schedule_->times[event]);
      const double centre = 1.0 * (at - starts_.begin()) / count(starts_) * problem_.jobs();
      return after(centre - size * random.between(0.2, 1), size);
    }
    const int jobs = static_cast<int>(size + random.between(0, 1));
    return around(kind == kRelated ? related(event, jobs, random) : near(event, jobs, random),
                  random() % 2);
  }

  // Every use that starts in a period. Both numbers count uses, in units of a job's worth.
  Slice after(double passed, double size) {
    const auto at = [&](double jobs) {
      const double rank = jobs / problem_.jobs() * count(starts());
      return starts_[static_cast<int>(std::clamp(rank, 0.0, count(starts_) - 1.0))];
    };
    const Value from = passed > 0 ? at(passed) : -kInfinity / 2, until = at(passed + size);
    return {problem_, *schedule_, {from, until, {}}};
  }

 private:
  Value start(int job) const { return schedule_->times[problem_.opening[job]]; }
  Value end(int job) const { return schedule_->times[problem_.last(job)]; }

  // Share the root of a job's avoidable cost among the events at which it is held up.
  void weigh_waits(int job, std::vector<double>& weights) {
    const std::vector<Value>& times = schedule_->times;
    const Value excess = problem_.loss(job, times);
    delayed_ += excess > 0;
    double total = 0;
    for (int e = problem_.opening[job]; e <= problem_.last(job); ++e) {
      Value ready = std::max(problem_.earliest[e], problem_.entry[job]);
      if (e > problem_.first[job]) ready = std::max(ready, times[e - 1] + problem_.gap[e - 1]);
      total += weights[e] = std::sqrt(static_cast<double>(times[e] - ready)) + 1e-6;
    }
    const double share = (std::sqrt(static_cast<double>(excess)) + 1e-3) / total;
    for (int e = problem_.first[job]; e <= problem_.last(job); ++e) weights[e] *= share;
  }

  void relate(Arc arc) {
    const int one = problem_.job_of[arc.tail], other = problem_.job_of[arc.head];
    if (one == other || !one || !other) return;
    related_[one].push_back(other);
    related_[other].push_back(one);
  }

  const std::vector<Value>& starts() {
    if (!starts_.empty()) return starts_;
    const std::vector<Value>& times = schedule_->times;
    for (const Use& use : problem_.uses) {
      if (use.made(times) && !problem_.is_cancelled(problem_.job_of[use.start], times))
        starts_.push_back(times[use.start]);
    }
    if (starts_.empty()) starts_ = schedule_->times;
    std::sort(starts_.begin(), starts_.end());
    return starts_;
  }

  // A walk along the waits, from the job of an event.
  std::vector<int> related(int event, int size, Random& random) const {
    std::vector<int> jobs = near(event, 1, random), frontier = related_[jobs[0]];
    while (count(jobs) < size && !frontier.empty()) {
      std::swap(frontier[random() % frontier.size()], frontier.back());
      const int job = frontier.back();
      frontier.pop_back();
      if (std::count(jobs.begin(), jobs.end(), job)) continue;
      jobs.push_back(job);
      frontier.insert(frontier.end(), related_[job].begin(), related_[job].end());
    }
    return jobs;
  }

  // The job of an event, and others that run at about its time.
  std::vector<int> near(int event, int size, Random& random) const {
    std::vector<int> jobs{problem_.job_of[event]};
    if (size <= 1) return jobs;
    const Value time = schedule_->times[event];
    const double blur = static_cast<double>(end(jobs[0]) - start(jobs[0]) + 1);
    std::vector<std::pair<double, int>> ranked;
    for (int job = 1; job < problem_.jobs(); ++job) {
      if (job == jobs[0]) continue;
      const Value apart = std::max({start(job) - time, time - end(job), Value{0}});
      ranked.emplace_back(apart + random.between(0, blur), job);
    }
    const auto taken = ranked.begin() + std::min(size - 1, count(ranked));
    std::partial_sort(ranked.begin(), taken, ranked.end());
    for (auto it = ranked.begin(); it != taken; ++it) jobs.push_back(it->second);
    return jobs;
  }

  // Every use of some jobs.
  Slice around(const std::vector<int>& jobs, bool all_routes) const {
    std::vector<char> chosen(problem_.jobs(), false);
    Value from = kInfinity, until = -kInfinity;
    for (int job : jobs) {
      chosen[job] = true;
      const Value shortly_before = start(job) - 4 * problem_.offset[problem_.last(job)] - 1;
      from = std::min(from, std::max(problem_.entry[job], shortly_before));
      until = std::max(until, end(job));
    }
    return {problem_, *schedule_, {from, until, std::move(chosen), all_routes}};
  }

  const Problem& problem_;
  Shared schedule_;
  std::vector<std::vector<int>> related_;  // by job: those that it waits for, or holds up
  std::discrete_distribution<int> waits_;  // over events
  int changed_ = 0, delayed_ = 0;
  std::vector<Value> starts_;  // of all uses, sorted
};

}  // namespace linectl
