// All the states of a window that can be under a cutoff, each searched once.
#pragma once

#include "jam/levels/level.hpp"

namespace linectl::jam {

// Depth first, a state is often searched before a better one like it turns up. This goes breadth
// first, by the steps left. Then it goes backwards, and leaves the level's memo with a bound for
// each state.
class Flood {
 public:
  // With a width it is a beam search, which proves nothing: it keeps so many states of each layer.
  Flood(Level& level, Value cutoff, int width = kEvery)
      : level_(level),
        window_(level.window),
        cutoff_(cutoff - window_.cost_outside()),
        width_(width) {
    level.memo_.clear();
    nodes_.push_back({nullptr, 0, kInfinity, kInfinity, -1, 0});
    Traffic start = empty_traffic(window_);
    layers_.resize(steps_left(start) + 1);
    queue({start, 0, level.glance_.make(start), {}}, 0);
  }

  Flood(const Flood&) = delete;

  // Until the end, the memo has what would be true if nothing were under the cutoff.
  ~Flood() {
    if (!layers_.empty() || width_ != kEvery) level_.memo_.clear();
  }

  // A bound on the jam's cost that reaches the cutoff, or the window's optimum, whose steps are
  // then in `found`. After the poll has thrown, it can be called again.
  Value run(Log& found) {
    level_.begin(&found);
    for (; !layers_.empty(); words_ -= layers_.back().words.size(), layers_.pop_back(), done_ = 0) {
      std::vector<State>& states = layers_.back().states;
      const auto better = [](const State& a, const State& b) { return a.rating < b.rating; };
      if (!done_) std::stable_sort(states.begin(), states.end(), better), before_ = count(nodes_);
      for (; done_ < count(states) && count(nodes_) - before_ < width_; ++done_)
        visit(states[done_]);
    }
    for (auto edge = edges_.rbegin(); edge != edges_.rend(); ++edge) {
      Node &from = nodes_[edge->from], &to = nodes_[edge->to];
      from.least = std::min(from.least, edge->cost + to.least);
      if (edge->exact) from.most = std::min(from.most, edge->cost + to.most);
    }
    for (const Node& node : nodes_) {
      if (node.entry) node.entry->set({node.least, node.most}, node.constant);
    }
    found = last_steps_;
    for (int node = last_node_; node > 0; node = nodes_[node].parent)
      found.insert(found.end(), steps_.begin() + nodes_[node - 1].steps,
                   steps_.begin() + nodes_[node].steps);
    return std::min(
        window_.cost_outside() + (best_ < kInfinity ? best_ : std::max(nodes_[0].least, cutoff_)),
        kInfinity);
  }

  std::size_t bytes() const {
    return words_ * sizeof(Time) + nodes_.size() * sizeof(Node) + edges_.size() * sizeof(Edge) +
           steps_.size() * sizeof(steps_[0]);
  }

 private:
  struct Node {
    Memo::Entry* entry;
    Value constant, least, most;  // of the cost left
    int parent;
    std::size_t steps;  // the end of those from its parent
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

  // A state is packed into words, with the steps that lead to it.
  void queue(const Level::Way& way, Value spent) {
    const Traffic& traffic = way.traffic;
    Layer& layer = layers_[steps_left(traffic)];
    std::vector<Time>& words = layer.words;
    layer.states.push_back(
        {spent + way.cost, spent + way.rating, way.cost, count(nodes_) - 1, words.size()});
    words.insert(words.end(), {Time(traffic.running), Time(traffic.running >> 32)});
    for (int job : Members{traffic.running})
      words.insert(words.end(), {traffic.next[job], traffic.ready[job]});
    for (int t = 0; t < window_.tracks; ++t)
      words.push_back(traffic.holder[t] < 0 ? traffic.free[t] : kNever + 1 + traffic.holder[t]);
    words.push_back(count(way.log));
    for (const auto& [step, time] : way.log) words.insert(words.end(), {step, time});
    words_ += words.size() - layer.states.back().words;
  }

  // Returns where the steps to it are, after their number.
  const Time* unpack(const Time* word, Traffic& traffic) const {
    traffic.running = std::uint32_t(word[0]) | Jobs{std::uint32_t(word[1])} << 32;
    word += 2;
    for (int job : Members{traffic.running}) {
      traffic.next[job] = static_cast<std::int16_t>(*word++);
      traffic.ready[job] = *word++;
    }
    for (int t = 0; t < window_.tracks; ++t, ++word) {
      traffic.holder[t] = static_cast<std::int8_t>(*word > kNever ? *word - kNever - 1 : -1);
      traffic.free[t] = std::min(*word, kNever);
    }
    return word + 1;
  }

  // Nothing changes until the poll has had its last chance to throw.
  void visit(const State& state) {
    const Time* steps = unpack(&layers_.back().words[state.words], traffic_);
    const Value budget = cutoff_ - state.spent;
    level_.tick();
    level_.memo_.describe(traffic_, key_);
    if (const Memo::Entry* sooner = level_.memo_.covering(key_, budget)) {
      const int to = static_cast<int>(sooner->most);
      edges_.push_back({state.parent, to, state.cost + key_.constant - nodes_[to].constant, false});
    } else if (const Value least = level_.bound_below(traffic_, budget); least >= budget) {
      nodes_[state.parent].least = std::min(nodes_[state.parent].least, state.cost + least);
    } else {
      expand(state, steps, budget);
    }
  }

  // While it runs, an entry's `most` is the number of its node.
  void expand(const State& state, const Time* steps, Value budget) {
    const Value least = level_.list_ways(traffic_, budget, true);
    for (int i = 0; i < steps[-1]; ++i) steps_.emplace_back(steps[2 * i], steps[2 * i + 1]);
    const int number = count(nodes_);
    Memo::Entry* entry =
        key_.exact ? level_.memo_.add(key_, budget - key_.constant, number) : nullptr;
    edges_.push_back({state.parent, number, state.cost, true});
    Node& node = nodes_.emplace_back(
        Node{entry, key_.constant, least, kInfinity, state.parent, steps_.size()});
    for (int i = 0; i < level_.used_; ++i) {
      const Level::Way& way = level_.ways_[i];
      if (way.traffic.running) {
        queue(way, state.spent);
        continue;
      }
      node.least = std::min(node.least, node.most = std::min(node.most, way.cost));
      if (state.spent + way.cost < best_)
        best_ = state.spent + way.cost, last_node_ = number, last_steps_ = way.log;
    }
    level_.used_ = 0;
  }

  Level& level_;
  const Window& window_;
  const Value cutoff_;
  const int width_;
  std::vector<Node> nodes_;    // the first is before the start
  std::vector<Edge> edges_;    // each comes after all those into its `from`
  std::vector<Layer> layers_;  // by the steps left
  int done_ = 0;               // states of the last layer
  std::size_t words_ = 0;      // of all the layers
  int before_ = 0;             // nodes, before that layer
  Log steps_;
  Value best_ = kInfinity;  // of the ways to the end
  int last_node_ = 0;
  Log last_steps_;
  Traffic traffic_;
  Memo::Key key_;
};

}  // namespace linectl::jam
