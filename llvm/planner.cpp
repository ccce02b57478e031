#include "planner.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <utility>

#include "blocks.hpp"
#include "forecast.hpp"
#include "repack.hpp"

namespace minreg::plugin {
namespace {

/// Allocation wastes some registers, how many depending on the order, so the lowest pressure is
/// not always best. Budgets this far above it are tried too.
constexpr std::array<Pressure, 7> margins = {0, 1, 2, 3, 4, 6, 8};

/// Budgets tried on the way down to an allocation that fits.
constexpr int max_attempts = 8;

/// Repacking seldom saves more registers than this.
constexpr Pressure repacking_reach = 4;

/// Where spills remain, they follow pressure only loosely: a smaller gain can add to them.
constexpr Pressure least_gain_while_spilling = 8;

/// The part of all VGPR use, over time, that is in tuples.
double tuple_share(const Function& function) {
  double tuples = 0;
  double all = 1;
  for (const Segment& segment : function.segments) {
    const RegisterClass& register_class = function.class_of(segment.owner);
    if (register_class.weights[vector_file] == 0) continue;
    const double use =
        static_cast<double>(segment.end - segment.begin) * std::popcount(segment.lanes);
    all += use;
    if (register_class.width > 1) tuples += use;
  }
  return tuples / all;
}

}  // namespace

Planner::Planner(const Function& function, Settings settings,
                 std::function<Dependences(const Region&)> dependences)
    : function_(function),
      settings_(std::move(settings)),
      find_dependences_(std::move(dependences)),
      dependences_(function.regions.size()),
      occupancy_(function.occupancy),
      lanes_(function, function.segments, cached_dependences()) {
  for (const RegisterFile& file : function.files) limits_.push_back(file.limit);
  if (occupancy_) {
    limits_[accumulator_file] = lanes_.peak(accumulator_file);
    occupancy_->reserve(lanes_.peak(scalar_file), limits_[accumulator_file]);
  } else {
    file_ = most_stressed_file();
  }
  lanes_.focus(file_, limits_);
}

Schedule Planner::plan() {
  if (settings_.goal == Goal::random) return at_random();
  return settings_.goal == Goal::pressure ? for_pressure() : for_occupancy();
}

Pressure Planner::registers(const Schedule& schedule) const {
  return forecasts() ? forecast_registers(function_, schedule) : lanes_.peak(file_, schedule);
}

DependencesOf Planner::cached_dependences() {
  return [this](std::size_t region) -> const Dependences& {
    if (!dependences_[region]) dependences_[region] = find_dependences_(function_.regions[region]);
    return *dependences_[region];
  };
}

std::size_t Planner::most_stressed_file() const {
  std::vector<double> stress(limits_.size());
  for (std::size_t file = 0; file < stress.size(); ++file) {
    stress[file] = static_cast<double>(lanes_.peak(file)) /
                   static_cast<double>(std::max<Pressure>(limits_[file], 1));
  }
  return std::ranges::max_element(stress) - stress.begin();
}

FunctionSearch& Planner::tuples() {
  if (!tuples_) {
    tuple_segments_ = whole_tuples(function_);
    tuples_.emplace(function_, tuple_segments_, cached_dependences()).focus(file_, limits_);
  }
  return *tuples_;
}

Pressure Planner::consider(Candidate& best, Schedule schedule) const {
  const Pressure taken = registers(schedule);
  if (taken < best.registers) best = {std::move(schedule), taken};
  return taken;
}

std::optional<Schedule> Planner::fit_into(Pressure available) {
  if (!lanes_.reach(settings_.search, available)) return std::nullopt;
  Candidate best{unchanged(), std::numeric_limits<Pressure>::max()};
  tighten(best, lanes_, available);
  const auto just_misses = [&] {
    return best.registers > available && best.registers <= available + repacking_reach &&
           lanes_.peak(file_, best.schedule) <= available;
  };
  if (forecasts() && best.registers > available) tighten(best, tuples(), available);
  if (forecasts() && just_misses()) {
    consider(best, repack(function_, lanes_, best.schedule, available, settings_.search));
  }
  return best.registers <= available ? std::optional(std::move(best.schedule)) : std::nullopt;
}

/// Tightens the budget only until the allocation fits, so as to disturb the least.
void Planner::tighten(Candidate& best, FunctionSearch& search, Pressure available) {
  Pressure budget = std::min(available, search.peak(file_) - 1);
  for (int attempt = 0; attempt < max_attempts && search.reach(settings_.search, budget);
       ++attempt) {
    const Pressure excess = consider(best, search.within(budget, Style::near_target)) - available;
    if (excess <= 0) return;
    budget -= (excess + 1) / 2 + attempt;
  }
  // Last, the lowest orders found, first in the regions that pass the budget and then in all.
  for (const Pressure last_budget : {budget, Pressure{0}}) {
    for (const Style style : {Style::near_target, Style::as_solved}) {
      if (consider(best, search.within(last_budget, style)) <= available) return;
    }
  }
}

/// Tries the orders found as they are, and with budgets from `floor` up.
void Planner::lower(Candidate& best, FunctionSearch& search, Pressure floor) {
  consider(best, search.within(0, Style::near_target));
  consider(best, search.within(0, Style::as_solved));
  for (const Pressure margin : margins) {
    if (floor + margin >= best.registers) return;
    consider(best, search.within(floor + margin, Style::near_target));
  }
}

Schedule Planner::for_occupancy() {
  const Pressure limit = limits_[file_];
  const Pressure taken = registers(unchanged());
  if (occupancy_ && !function_.makes_calls) wanted_ = occupancy_->next_step(std::min(taken, limit));
  if (wanted_) {
    if (auto schedule = fit_into(*wanted_)) return *std::move(schedule);
  }
  if (taken <= limit) return unchanged();
  wanted_ = limit;
  if (auto schedule = fit_into(limit)) return *std::move(schedule);
  return for_fewer_spills();
}

Schedule Planner::for_fewer_spills() {
  const Pressure limit = limits_[file_];
  const Pressure peak = lanes_.peak(file_);
  // Tuples are spilled whole, which makes the spills of a given pressure vary far more.
  const double doubt = tuple_share(function_) * static_cast<double>(peak - limit) / 2;
  const Pressure least_gain = std::max(least_gain_while_spilling, static_cast<Pressure>(doubt));
  if (!lanes_.reach(settings_.search, peak - least_gain)) return unchanged();
  lanes_.solve(settings_.search, limit);
  const Schedule schedule = lanes_.within(limit, Style::near_target);
  const bool gains = lanes_.peak(file_, schedule) + least_gain <= peak &&
                     registers(schedule) + least_gain <= registers(unchanged());
  return gains ? schedule : unchanged();
}

Schedule Planner::for_pressure() {
  const Pressure floor = lanes_.solve(settings_.search);
  if (!forecasts()) return lanes_.within(0, Style::as_solved);
  Candidate best{unchanged(), registers(unchanged()) + 1};  // loses a tie
  lower(best, lanes_, floor);
  if (best.registers > floor) lower(best, tuples(), tuples().solve(settings_.search));
  if (best.registers > limits_[file_] + repacking_reach) return best.schedule;
  const Pressure goal = lanes_.peak(file_, best.schedule);
  consider(best, repack(function_, lanes_, best.schedule, goal, settings_.search));
  return best.schedule;
}

Schedule Planner::at_random() {
  Schedule schedule = unchanged();
  for (std::size_t region = 0; region < schedule.size(); ++region) {
    if (function_.regions[region].pinned) continue;
    schedule[region] = lanes_[region].random_order(settings_.search.options.seed);
    if (std::ranges::is_sorted(schedule[region])) schedule[region].clear();
  }
  return schedule;
}

}  // namespace minreg::plugin
