// All the states of a window that can be under a cutoff, each searched once.
#pragma once

#include "jam/level.hpp"

namespace linectl::jam {

// Depth first, a state is often searched before a better one like it turns up. This goes breadth
// first, by the steps left. Then it goes backwards, and leaves the level's memo with a bound for
// each state.
class Flood {
 public:
  Flood(Level& level, Value cutoff)
      : level_(level), window_(level.window), cutoff_(cutoff - window_.cost_outside()) {
    level.memo_.clear();
    nodes_.push_back({nullptr, 0, kInfinity, kInfinity});
    Traffic start = empty_traffic(window_);
    layers_.resize(steps_left(start) + 1);
    queue(start, 0, 0, level.glance_.make(start));
  }

  Flood(const Flood&) = delete;

  // Until the end, the memo has what would be true if nothing were under the cutoff.
  ~Flood() {
    if (!layers_.empty()) level_.memo_.clear();
  }

  // A bound on the jam's cost. If it is under the cutoff, it is the window's optimum. After the
  // poll has thrown, it can be called again.
  Value run() {
    level_.begin(nullptr);
    for (; !layers_.empty(); layers_.pop_back(), done_ = 0) {
      std::vector<State>& states = layers_.back().states;
      const auto better = [](const State& a, const State& b) { return a.rating < b.rating; };
      if (!done_) std::stable_sort(states.begin(), states.end(), better);
      for (; done_ < count(states); ++done_) visit(states[done_]);
    }
    for (auto edge = edges_.rbegin(); edge != edges_.rend(); ++edge) {
      Node &from = nodes_[edge->from], &to = nodes_[edge->to];
      from.least = std::min(from.least, edge->cost + to.least);
      if (edge->exact) from.most = std::min(from.most, edge->cost + to.most);
    }
    for (const Node& node : nodes_) {
      if (node.entry) node.entry->set({node.least, node.most}, node.constant);
    }
    return std::min(window_.cost_outside() + nodes_[0].least, kInfinity);
  }

  std::size_t bytes() const {
    return words_ * sizeof(Time) + nodes_.size() * sizeof(Node) + edges_.size() * sizeof(Edge);
  }

 private:
  struct Node {
    Memo::Entry* entry;
    Value constant, least, most;  // of the cost left
  };
  struct Edge {
    int from, to;
    Value cost;
    bool exact;  // else it leads to a state that is sooner than the one reached
  };
  struct State {
    Value spent, rating, cost;  // from the start, with the forecast too, and from its parent
    int parent;
    std::size_t words;  // where its traffic is
  };
  struct Layer {
    std::vector<State> states;
    std::vector<Time> words;
  };

  int steps_left(const Traffic& traffic) const {
    int steps = 0;
    for (int job : Members{traffic.running}) steps += window_.end[job] + 1 - traffic.next[job];
    return steps;
  }

  void queue(const Traffic& traffic, Value spent, Value cost, Value rating) {
    Layer& layer = layers_[steps_left(traffic)];
    std::vector<Time>& words = layer.words;
    layer.states.push_back({spent + cost, spent + rating, cost, count(nodes_) - 1, words.size()});
    words.insert(words.end(), {Time(traffic.running), Time(traffic.running >> 32)});
    for (int job : Members{traffic.running})
      words.insert(words.end(), {traffic.next[job], traffic.ready[job]});
    for (int t = 0; t < window_.tracks; ++t)
      words.push_back(traffic.holder[t] < 0 ? traffic.free[t] : kNever + 1 + traffic.holder[t]);
    words_ += words.size() - layer.states.back().words;
  }

  // Returns how many words it took.
  std::size_t unpack(const Time* first, Traffic& traffic) const {
    const Time* word = first + 2;
    traffic.running = std::uint32_t(first[0]) | Jobs{std::uint32_t(first[1])} << 32;
    for (int job : Members{traffic.running}) {
      traffic.next[job] = static_cast<std::int16_t>(*word++);
      traffic.ready[job] = *word++;
    }
    for (int t = 0; t < window_.tracks; ++t, ++word) {
      traffic.holder[t] = static_cast<std::int8_t>(*word > kNever ? *word - kNever - 1 : -1);
      traffic.free[t] = std::min(*word, kNever);
    }
    return word - first;
  }

  // Nothing changes until the poll has had its last chance to throw.
  void visit(const State& state) {
    const std::size_t words = unpack(&layers_.back().words[state.words], traffic_);
    const Value budget = cutoff_ - state.spent;
    level_.tick();
    level_.memo_.describe(traffic_, key_);
    if (const Memo::Entry* sooner = level_.memo_.covering(key_, budget)) {
      const int to = static_cast<int>(sooner->most);
      edges_.push_back({state.parent, to, state.cost + key_.constant - nodes_[to].constant, false});
    } else if (const Value least = level_.bound_below(traffic_, budget); least >= budget) {
      nodes_[state.parent].least = std::min(nodes_[state.parent].least, state.cost + least);
    } else {
      expand(state, budget);
    }
    words_ -= words;
  }

  // While it runs, an entry's `most` is the number of its node.
  void expand(const State& state, Value budget) {
    Node node{nullptr, key_.constant, level_.list_ways(traffic_, budget, true), kInfinity};
    if (key_.exact) node.entry = level_.memo_.add(key_, budget - key_.constant, count(nodes_));
    edges_.push_back({state.parent, count(nodes_), state.cost, true});
    Node& added = nodes_.emplace_back(node);
    for (int i = 0; i < level_.used_; ++i) {
      const Level::Way& way = level_.ways_[i];
      if (way.traffic.running) {
        queue(way.traffic, state.spent, way.cost, way.rating);
      } else {
        added.least = std::min(added.least, added.most = std::min(added.most, way.cost));
      }
    }
    level_.used_ = 0;
  }

  Level& level_;
  const Window& window_;
  const Value cutoff_;
  std::vector<Node> nodes_;    // the first is before the start
  std::vector<Edge> edges_;    // each comes after all those into its `from`
  std::vector<Layer> layers_;  // by the steps left
  int done_ = 0;               // states of the last layer
  std::size_t words_ = 0;      // of all the layers
  Traffic traffic_;
  Memo::Key key_;
};

}  // namespace linectl::jam
