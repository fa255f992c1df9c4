// Real-valued cost curves as whole numbers, which the proof needs.
#pragma once

#include <cmath>
#include <tuple>

#include "problem.hpp"

namespace linectl {

using RealCurve = std::vector<std::tuple<Value, double, double>>;  // after, slope, jump

namespace scaling {

inline bool is_whole(double x) { return std::abs(x - std::round(x)) <= 1e-14 * x; }

// The most that any job costs when it runs later than everything the problem mentions.
inline double worst_job_cost(const Problem& problem, const std::vector<RealCurve>& curves) {
  Value last = *std::max_element(problem.earliest.begin(), problem.earliest.end());
  Value wait = 0;
  for (const Arc& arc : problem.arcs) wait = std::max(wait, arc.gap);
  for (Value run : problem.offset) wait = std::max(wait, run);
  for (const Use& use : problem.uses) {
    if (use.release < kInfinity / 8) wait = std::max(wait, use.release);  // else it is for good
  }
  for (const auto& choice : problem.choices) {
    for (const Arc& arc : choice) last = std::max(last, arc.gap);
  }
  const double horizon = static_cast<double>((last + 8 * wait) >> problem.shift) + 1e6;
  std::vector<double> by_job(problem.jobs(), 0);
  for (const Term& term : problem.terms) {
    for (const auto& [after, slope, jump] : curves[term.curve]) {
      const double late = std::max(0.0, horizon - static_cast<double>(term.due + after));
      by_job[problem.job_of[term.event]] += slope * late + jump;
    }
  }
  return *std::max_element(by_job.begin(), by_job.end());
}

}  // namespace scaling

// Sets problem.curves and the legs' tolls, and returns how many of their units make one of the real
// cost.
//
// Decimal fractions are scaled exactly. Anything else is rounded down at the ninth digit or as
// finely as the integers' range allows, so that a bound on the scaled cost holds for the real one.
inline double scale_costs(Problem& problem, const std::vector<RealCurve>& curves) {
  const Value cap = Problem::cost_cap(problem.jobs());
  std::vector<double> rates;
  for (const RealCurve& curve : curves) {
    for (const auto& [after, slope, jump] : curve) {
      for (double rate : {slope, jump}) {
        if (rate > 0) rates.push_back(rate);
      }
    }
  }
  double scale = 1;
  if (!rates.empty()) {
    const double finest = 1e9 / *std::min_element(rates.begin(), rates.end());
    const double widest = static_cast<double>(cap) / scaling::worst_job_cost(problem, curves);
    const double most = std::min({std::max(finest, 1.0), widest, 1e300});
    const auto exact = [&](double rate) { return scaling::is_whole(rate * scale); };
    while (scale < most && !std::all_of(rates.begin(), rates.end(), exact)) scale *= 10;
    scale = std::min(scale, most);
  }
  const auto whole = [&](double rate) {
    const double scaled = std::min(rate * scale, static_cast<double>(cap) / 2);
    return static_cast<Value>(scaling::is_whole(scaled) ? std::round(scaled) : scaled);
  };
  problem.curves.assign(curves.size(), Curve{{}, cap});
  for (int i = 0; i < count(curves); ++i) {
    for (const auto& [after, slope, jump] : curves[i]) {
      problem.curves[i].add(after, whole(slope), whole(jump));
    }
  }
  for (const Term& term : problem.terms) {
    if (term.given < 0) continue;
    Value& toll = problem.routes.legs[term.given - problem.events()].toll;
    toll = std::min(toll + problem.cost(term, problem.earliest[term.event]), cap);
  }
  return scale;
}

}  // namespace linectl
