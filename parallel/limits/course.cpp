#include "dag/projection.hpp"
#include "parallel/plan.hpp"

namespace minreg {

// Orders for the main class alone, and measures that order against the limits.
Result solve_within_limits(const Block& block, const Plan& plan) {
  const Options& options = plan.options;
  Result result = solve_for_pressure(projected(block, main_class), plan);
  for (RegisterClass named = 1; named < block.class_count(); ++named) {
    result.class_pressures.push_back(
        {std::string(block.class_name(named)), max_pressure(block, result.order, named)});
  }
  if (block.has_latencies() || options.minimize == Objective::cycles) {
    result.cycles = cycle_count(block, result.order);
    result.original_cycles = cycle_count(block, original_order(block));
  }
  if (options.minimize == Objective::cycles) {
    result.cycle_bound = static_cast<Cycles>(block.instruction_count());
    result.cycle_bound_reason = "One instruction issues in a cycle.";
  }
  if (const auto granule = options.granule) {
    result.pressure_limit = (result.max_pressure + *granule - 1) / *granule * *granule;
  }
  if (options.granule || !options.limits.empty()) result.limits = LimitStatus::met;
  for (const Limit& limit : options.limits) {
    const auto limited = block.find_class(limit.register_class);
    if (limited == main_class)
      result.pressure_limit = std::min(limit.most, result.pressure_limit.value_or(limit.most));
    if (limited && max_pressure(block, result.order, *limited) > limit.most)
      result.limits = LimitStatus::open;
  }
  if (result.lower_bound > result.pressure_limit.value_or(INT64_MAX)) {
    result.limits = LimitStatus::impossible;
    result.limits_reason = result.bound_reason;
  }
  return result;
}

Tradeoff tradeoff(const Block& block, const Options& options) {
  Options lowest = options;
  lowest.minimize = Objective::cycles;
  lowest.granule = options.granule.value_or(1);
  lowest.target = lowest.threshold = std::nullopt;
  const Result step = solve(block, lowest);
  return {.steps = {step}, .seconds = step.seconds};
}

}  // namespace minreg
