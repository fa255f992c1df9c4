// One whole search: a first schedule, then the proof and the improvement side by side.
#pragma once

#include <chrono>
#include <exception>
#include <thread>

#include "worker.hpp"

namespace linectl {

struct Options {
  double seconds = 0;
  int threads = 1;
  std::uint64_t seed = 0;
  std::vector<Value> hint;  // by event, or empty; kNoGuide where unknown
  // Called on the caller's thread after each better schedule and every 50 ms. False ends the
  // search.
  std::function<bool(const Board&)> report;
  bool listened = true;  // whether anyone wants a schedule before the search ends
};

struct Statistics {
  std::int64_t nodes = 0, dead_ends = 0;
};

class Search {
 public:
  Search(const Problem& problem, const Options& options) : problem_(problem), options_(options) {}

  ~Search() { join(); }

  void run() {
    const Poll poll = [this] { watch(); };
    try {
      pending_ = !options_.listened && options_.hint.empty() && problem_.events() < kSmall;
      if (!pending_) start(poll);
      const auto role = options_.threads > 1 ? Worker::kLead : Worker::kAlone;
      lead_.emplace(problem_, board, role, options_.seed, poll).run();
    } catch (const Stopped&) {
    }
    join();
    if (failure_) std::rethrow_exception(failure_);
    const auto add = [&](const Solver& solver) {
      statistics.nodes += solver.nodes;
      statistics.dead_ends += solver.engine.failures;
    };
    if (lead_) lead_->for_each_solver(add);
  }

  Board board;
  Statistics statistics;

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr double kSolo = 0.01;   // seconds before more threads start; most proofs are over
  static constexpr double kGrace = 0.25;  // seconds past the limit, while there is no schedule

  // Most small problems are proved in a few polls, about as soon as a first schedule would be made.
  static constexpr int kSmall = 20'000, kBrief = 1000;  // events and polls

  void start(const Poll& poll) {
    if (!options_.hint.empty()) {
      const Dive warm = dive(problem_, problem_.jobs_by_entry(), options_.hint, 200, poll);
      if (warm.times) return board.offer(settle(problem_, *warm.times, poll));
    }
    if (auto schedule = construct(problem_, 1000, poll)) board.offer(std::move(*schedule));
  }

  // The caller's thread keeps the clock, and reports.
  void watch() {
    if (board.stop || board.solved()) throw Stopped{};
    if (pending_ && ++waited_ > kBrief) {
      pending_ = false;
      start([this] { watch(); });
    }
    const bool better = board.cost() < reported_cost_;
    if (!better && ++polls_ % 8) return;
    const double now = std::chrono::duration<double>(Clock::now() - started_).count();
    if (now > options_.seconds) waited_ = kBrief;
    if (now > options_.seconds + (board.cost() == kInfinity ? kGrace : 0)) throw Stopped{};
    while (now > kSolo && count(helpers_) + 1 < options_.threads) {
      helpers_.emplace_back([this, k = count(helpers_) + 1] { help(k); });
    }
    if (!options_.report || (!better && now < reported_at_ + 0.05)) return;
    reported_at_ = now;
    reported_cost_ = board.cost();
    if (!options_.report(board)) throw Stopped{};
  }

  void help(int worker) {
    const Poll poll = [this] {
      if (board.stop || board.solved()) throw Stopped{};
    };
    try {
      const std::uint64_t seed = options_.seed + (std::uint64_t{1} << 32) * worker;
      Worker(problem_, board, Worker::kHelper, seed, poll).run();
    } catch (const Stopped&) {
    } catch (...) {
      if (!board.stop.exchange(true)) failure_ = std::current_exception();
    }
  }

  void join() {
    board.stop = true;
    for (std::thread& helper : helpers_) helper.join();
    helpers_.clear();
  }

  const Problem& problem_;
  const Options& options_;
  const Clock::time_point started_ = Clock::now();
  std::optional<Worker> lead_;
  std::vector<std::thread> helpers_;
  std::exception_ptr failure_;
  unsigned polls_ = 0;
  bool pending_ = false;  // the first schedule
  int waited_ = 0;
  double reported_at_ = 0;
  Value reported_cost_ = kInfinity;
};

}  // namespace linectl
