#include "parallel/scoreboard.hpp"

#include <fmt/core.h>

namespace minreg {
namespace {

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

Scoreboard::Scoreboard(const Block& block, const Options& options, Judge judge)
    : block_(block),
      options_(options),
      judge_(std::move(judge)),
      best_(std::make_shared<const Order>(original_order(block))) {
  result_.block = block.name();
  const Cost cost = validated_cost("original", *best_);
  result_.max_pressure = result_.original_pressure = cost.value;
  excess_ = cost.excess;
  result_.found_by = "original";
  result_.proved_by = "none";
  result_.bound_reason = "No size is negative.";
}

std::optional<Standing> Scoreboard::standing() const {
  const std::scoped_lock lock(mutex_);
  const Pressure upper = result_.max_pressure;
  if (result_.optimal() || upper <= options_.target.value_or(-1)) return std::nullopt;
  return Standing{.best = best_, .upper = upper, .lower = result_.lower_bound, .limit = upper - 1};
}

Scoreboard::Cost Scoreboard::validated_cost(std::string_view member, const Order& order) const {
  try {
    return judge_ ? judge_(order) : Cost{max_pressure(block_, order)};
  } catch (const Error& fault) {
    throw std::logic_error(
        fmt::format("internal error: {} gave an invalid order: {}", member, fault.what()));
  }
}

Scoreboard::Gain Scoreboard::post(std::string_view member, Findings findings, Ticks spent) {
  const Cost cost = findings.order ? validated_cost(member, *findings.order) : Cost{INT64_MAX};
  const Pressure pressure = cost.value;
  const std::scoped_lock lock(mutex_);
  spent_ += spent;
  result_.statistics.nodes += findings.statistics.nodes;
  result_.statistics.failures += findings.statistics.failures;
  result_.statistics.propagations += findings.statistics.propagations;

  const bool found = cost < Cost{result_.max_pressure, excess_};
  const bool proved = findings.lower > result_.lower_bound;
  const auto part = [whole = std::max<Pressure>(result_.max_pressure, 1)](Pressure step) {
    return static_cast<double>(std::max<Pressure>(step, 0)) / static_cast<double>(whole);
  };
  Gain gain{part(result_.max_pressure - pressure), part(findings.lower - result_.lower_bound)};
  if (found) {
    best_ = std::make_shared<const Order>(*std::move(findings.order));
    result_.max_pressure = pressure;
    excess_ = cost.excess;
    result_.found_by = member;
  }
  if (proved) {
    result_.lower_bound = findings.lower;
    result_.proved_by = member;
    result_.bound_reason = std::move(findings.reason);
  }
  if (found || proved) report(member);
  gain.left = part(result_.max_pressure - result_.lower_bound);
  return gain;
}

void Scoreboard::offer(std::string_view member, Order order) {
  Findings findings;
  findings.order = std::move(order);
  post(member, std::move(findings));
}

void Scoreboard::report(std::string_view member) const {
  if (result_.lower_bound > result_.max_pressure) {
    throw std::logic_error(fmt::format(
        "internal error: {} claims a bound of {}, but {} has an order of {}", result_.proved_by,
        result_.lower_bound, result_.found_by, result_.max_pressure));
  }
  if (!options_.on_improvement) return;
  options_.on_improvement({.block = block_.name(),
                           .seconds = seconds_since(started_),
                           .max_pressure = result_.max_pressure,
                           .lower_bound = result_.lower_bound,
                           .member = member,
                           .order = *best_});
}

Ticks Scoreboard::spent() const {
  const std::scoped_lock lock(mutex_);
  return spent_;
}

Result Scoreboard::result() const {
  const std::scoped_lock lock(mutex_);
  Result result = result_;
  result.order = *best_;
  if (block_.has_latencies() && !judge_) {
    result.cycles = cycle_count(block_, result.order);
    result.original_cycles = cycle_count(block_, original_order(block_));
  }
  result.statistics.work = spent_ / ticks_per_work_unit;
  result.seconds = seconds_since(started_);
  return result;
}

Result Scoreboard::skipped() const {
  Result kept = result();
  kept.skipped = true;
  return kept;
}

Result Scoreboard::result_for(std::string_view member, Order order) {
  if (order != *best_) {
    result_.max_pressure = validated_cost(member, order).value;
    result_.found_by = member;
    best_ = std::make_shared<const Order>(std::move(order));
    if (result_.max_pressure < result_.original_pressure) report(member);
  }
  return result();
}

}  // namespace minreg
