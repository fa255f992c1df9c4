// Beam search: move forwards in time, and keep only the most promising ways to have got there.
#pragma once

#include <cmath>
#include <optional>

#include "conflicts/conflicts.hpp"
#include "engine/orders.hpp"

namespace linectl {

class Beam {
 public:
  // A state is rated by its cost so far, plus `caution` times the least prices of the conflicts
  // that are within `sight`.
  struct Style {
    int width;
    double caution, sight;
    std::vector<double> weights;  // by job, or empty: scale its cost
  };

  Beam(const Problem& problem, Style style, const Poll& poll)
      : problem_(problem),
        style_(std::move(style)),
        poll_(poll),
        engine_(problem),
        conflicts_(problem, poll),
        orders_(problem, engine_) {
    style_.weights.resize(problem.jobs(), 1);
    terms_at_.fill(problem.variables(), [&](auto add) {
      for (int k = 0; k < count(problem.terms); ++k) {
        add(problem.terms[k].event, k);
        if (problem.terms[k].given >= 0) add(problem.terms[k].given, k);
      }
    });
    orders_.keep_like_jobs_in_order();
    conflicts_.focus(problem.jobs_by_entry());
  }

  // Conflict-free times, unless every state in the beam ends in a deadlock.
  std::optional<std::vector<Value>> run() {
    if (!engine_.consistent()) return std::nullopt;
    std::vector<State> states{{0, 0, 0, -kInfinity}};
    while (!states.empty()) {
      if (go_to(std::min_element(states.begin(), states.end())->node)) advance_frontier();
      threshold_ = kNever;
      std::sort(states.begin(), states.end(),
                [](const State& a, const State& b) { return a.place < b.place; });
      for (const State& state : states) {
        if (overwhelmed()) return std::nullopt;
        budget_ = kBranches;
        if (go_to(state.node)) expand(0);
      }
      select();
      states = std::exchange(pool_, {});
    }
    return best_;
  }

  // In a jam every order holds up a long queue, and the beam gives up to save time and memory.
  bool overwhelmed() const {
    const std::int64_t size = problem_.events() + 5'000;
    return engine_.bounds.changes() > 30 * size || work() > 1'000 * size * style_.width;
  }

  std::int64_t work() const { return engine_.work() + conflicts_.work + work_; }

 private:
  static constexpr double kNever = 1e100;
  static constexpr int kBranches = 30, kSteps = 100;  // the most, from one state to the next ones

  struct Node {
    int parent, depth;
    Var order;
  };
  struct State {
    double rating;
    int node;
    std::uint64_t future;  // a hash of the times past the frontier
    Value place;           // in depth-first order, where neighbours share most of their orders

    bool operator<(const State& other) const {
      return std::pair(rating, place) < std::pair(other.rating, other.place);
    }
  };

  // False if orders made since the node was left show that it is a dead end.
  bool go_to(int node) {
    std::vector<int> descent;
    for (; nodes_[node].depth >= count(path_) || path_[nodes_[node].depth] != node;
         node = nodes_[node].parent) {
      descent.push_back(node);
    }
    path_.resize(nodes_[node].depth + 1);
    engine_.backtrack(nodes_[node].depth);
    for (; !descent.empty(); descent.pop_back()) {
      if (!engine_.assume(truth(nodes_[descent.back()].order))) return false;
      path_.push_back(descent.back());
    }
    return true;
  }

  const std::vector<const std::vector<Conflict>*>& conflicts() {
    engine_.for_each_move([&](int event, Value time) {
      const Value before = conflicts_.times[event];
      if (time == before) return;
      const Value cost = cost_at(event);
      conflicts_.move(event, time);
      cost_ += weighted(event, cost_at(event) - cost);
      future_ += hash(event, time) - hash(event, before);
    });
    return conflicts_.lists();
  }

  Value cost_at(int event) const {
    Value total = 0;
    for (int k : terms_at_[event]) {
      const Term& term = problem_.terms[k];
      if (term.given < 0 || conflicts_.times[term.given])
        total = std::min(total + problem_.cost(term, conflicts_.times[term.event]), kInfinity);
    }
    return total;
  }

  double weighted(int event, Value cost) const {
    return style_.weights[problem_.job_of[event]] * static_cast<double>(cost);
  }

  double price(Arc arc, int one, int other) const {
    arc = orders_.decisive(arc, one, other, conflicts_.times);

    return weighted(arc.head == kOrigin ? arc.tail : arc.head,
                    problem_.price(arc, conflicts_.times));
  }

  std::uint64_t hash(int event, Value time) const {
    if (time < frontier_) return 0;
    const std::uint64_t mixed =
        (static_cast<std::uint64_t>(time) + 0x632BE59BD9B4E019u * event) * 0x9E3779B97F4A7C15;
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
  }

  // Just past the first few conflicts.
  void advance_frontier() {
    std::vector<Value> times;
    for (const auto* list : conflicts()) times.push_back(list->front().time);
    if (times.empty()) return;
    std::sort(times.begin(), times.end());
    frontier_ = std::max(frontier_, times[times.size() > 1]) + 1;
  }

  // Try the ways to end every conflict before the frontier, the cheapest first.
  void expand(int steps) {
    poll_();
    if (overwhelmed()) return;
    const auto& lists = conflicts();
    if (cost_ >= std::min(cutoff_, threshold_)) return;
    if (lists.empty()) {
      best_ = conflicts_.times;
      cutoff_ = cost_;
      return;
    }
    const Conflict* first = conflicts_.first();
    if (first->time >= frontier_ || steps == kSteps)
      return keep(cost_ + style_.caution * threat(lists));
    std::vector<std::pair<double, Var>> ways;
    conflicts_.for_each_way_out(*first, [&](Arc arc, int one, int other) {
      ways.emplace_back(price(arc, one, other), orders_.get(arc, one, other));
    });
    std::sort(ways.begin(), ways.end());
    const double cost = cost_;
    const int parent = path_.back(), depth = count(path_);
    bool tried = false;
    for (const auto& [added, order] : ways) {
      if (cost + added >= std::min(cutoff_, threshold_)) break;
      if (engine_.bounds.fails(truth(order))) continue;
      if (std::exchange(tried, true) && --budget_ < 0) break;
      work_ += 10;
      if (engine_.assume(truth(order))) {
        nodes_.push_back({parent, depth, order});
        path_.push_back(count(nodes_) - 1);
        expand(steps + 1);
        path_.pop_back();
      }
      engine_.backtrack(depth - 1);
    }
  }

  double threat(const std::vector<const std::vector<Conflict>*>& lists) {
    if (!style_.caution) return 0;
    double total = 0;
    for (const auto* list : lists) {
      for (const Conflict& conflict : *list) {
        const double nearness = 1 - static_cast<double>(conflict.time - frontier_) / style_.sight;
        if (nearness <= 0) break;
        double least = kNever;
        conflicts_.for_each_way_out(conflict, [&](Arc arc, int one, int other) {
          least = std::min(least, price(arc, one, other));
          work_ += 2 + count(problem_.terms) / problem_.jobs() / 8;
        });
        total += nearness * least;
      }
    }
    return total;
  }

  void keep(double rating) {
    if (rating >= threshold_) return;
    pool_.push_back({rating, path_.back(), future_, ++places_});
    if (count(pool_) >= style_.width + style_.width / 2) select();
  }

  // Of states with one future, the best is enough.
  void select() {
    std::sort(pool_.begin(), pool_.end(), [](const State& a, const State& b) {
      return a.future != b.future ? a.future < b.future : a < b;
    });
    pool_.erase(std::unique(pool_.begin(), pool_.end(),
                            [](const State& a, const State& b) { return a.future == b.future; }),
                pool_.end());
    if (count(pool_) < style_.width) return;
    std::nth_element(pool_.begin(), pool_.begin() + style_.width - 1, pool_.end());
    pool_.resize(style_.width);
    threshold_ = pool_.back().rating;
  }

  const Problem& problem_;
  Style style_;
  const Poll& poll_;
  Engine engine_;
  Conflicts conflicts_;
  Orders orders_;
  Table terms_at_;  // by event or flag
  std::vector<Node> nodes_{{-1, 0, -1}};
  std::vector<int> path_{0};  // the nodes whose orders the engine holds, by depth
  std::vector<State> pool_;
  std::optional<std::vector<Value>> best_;
  Value frontier_ = -kInfinity, places_ = 0;
  std::uint64_t future_ = 0;
  double cost_ = 0, cutoff_ = kNever, threshold_ = kNever;
  int budget_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace linectl
