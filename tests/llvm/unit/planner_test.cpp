#include "planner.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "approach.hpp"
#include "blocks.hpp"
#include "forecast.hpp"

namespace minreg::plugin {
namespace {

enum ClassNumber : std::uint8_t { vgpr, vgpr_pair, sgpr };

/// One basic block that is one region, with its instructions at positions 1 to `length`.
Function straight_line(Position length, Pressure vector_limit = 256, Pressure scalar_limit = 100) {
  Function function;
  function.files = {{"VGPR", vector_limit}, {"SGPR", scalar_limit}, {"AGPR", 0}};
  function.classes = {{{1, 0, 0}}, {.weights = {1, 0, 0}, .width = 2, .priority = 1}, {{0, 1, 0}}};
  for (unsigned start = 0; start < vector_limit; ++start) {
    function.classes[vgpr].starts.push_back(start);
    if (start + 1 < vector_limit) function.classes[vgpr_pair].starts.push_back(start);
  }
  function.regions = {{"bb0.0", 1, length + 1}};
  for (std::uint32_t slot = 0; slot < length + 2; ++slot) function.slots.push_back(slot);
  function.occupancy.emplace([](std::string_view) { return false; }, 1);
  return function;
}

void add_lanes(Function& function, std::uint32_t lanes, Position begin,
               const std::vector<Position>& readers) {
  const auto owner = static_cast<std::uint32_t>(function.registers.size() - 1);
  function.segments.push_back({owner, lanes, begin, readers.back(), false, readers});
}

void add_register(Function& function, ClassNumber number, Position begin,
                  const std::vector<Position>& readers, std::uint32_t lanes = 1) {
  function.registers.push_back({number});
  add_lanes(function, lanes, begin, readers);
}

Planner planner_for(const Function& function, Goal goal, const Dependences& dependences = {}) {
  return {function, {goal, {{.threads = 1}, 100}}, [=](const Region&) { return dependences; }};
}

/// `count` loads, and then a store of each.
Function loads_then_stores(Position count, Pressure limit) {
  Function function = straight_line(2 * count, limit);
  for (Position load = 1; load <= count; ++load) add_register(function, vgpr, load, {count + load});
  return function;
}

std::size_t inversions(const Order& order) {
  std::size_t count = 0;
  for (auto step = order.begin(); step != order.end(); ++step) {
    count += std::count_if(order.begin(), step, [&](Instruction other) { return other > *step; });
  }
  return count;
}

TEST(Blocks, LanesWithOneLifetimeAreOneValue) {
  Function function = straight_line(3);
  add_register(function, vgpr, 0, {4});  // lives through
  add_register(function, vgpr_pair, 1, {2}, 0b01);
  add_lanes(function, 0b10, 1, {2});
  add_register(function, vgpr_pair, 2, {3}, 0b01);
  add_lanes(function, 0b10, 2, {3, 4});
  add_register(function, sgpr, 1, {3});
  function.segments[3].early_clobber = true;
  const Block block =
      make_block(function, function.regions[0],
                 segments_by_region(function.regions, function.segments)[0], vector_file);
  EXPECT_EQ(block.value_count(), 4);
  EXPECT_EQ(pressure_profile(block, original_order(block)), (std::vector<Pressure>{1, 4, 3, 2}));
}

TEST(Forecast, PairsLeaveHolesThatPressureDoesNotShow) {
  Function function = straight_line(3);
  add_register(function, vgpr_pair, 1, {2}, 0b01);
  add_lanes(function, 0b10, 1, {3});
  add_register(function, vgpr_pair, 2, {3}, 0b11);
  EXPECT_EQ(planner_for(function, Goal::occupancy).search(0).peak(vector_file), 3);
  EXPECT_EQ(forecast_registers(function, {{}}), 4);
}

TEST(Forecast, FollowsTheSchedule) {
  const Function function = loads_then_stores(3, 256);
  EXPECT_EQ(forecast_registers(function, {{}}), 3);
  EXPECT_EQ(forecast_registers(function, {{0, 3, 1, 4, 2, 5}}), 1);
}

TEST(Planner, EndsSpillingWithLoadsAsEarlyAsTheLimitAllows) {
  EXPECT_EQ(planner_for(loads_then_stores(5, 3), Goal::occupancy).plan(),
            (Schedule{{0, 1, 2, 5, 3, 6, 4, 7, 8, 9}}));
}

TEST(Planner, BuildsNoGraphWhereNothingIsToBeGained) {
  const Function function = loads_then_stores(5, 5);
  Planner planner(function, {}, [](const Region&) -> Dependences { throw Error("not needed"); });
  EXPECT_EQ(planner.plan(), planner.unchanged());
}

TEST(Planner, RefusesAnOrderThatOverflowsAnotherFile) {
  // The two vector values overlap unless the two scalar values do.
  const Dependences dependences = {{}, {}, {1}, {1}};
  for (const Pressure scalar_limit : {1, 2}) {
    Function function = straight_line(4, 256, scalar_limit);
    add_register(function, vgpr, 0, {3});
    add_register(function, vgpr, 1, {4});
    add_register(function, sgpr, 0, {1});
    add_register(function, sgpr, 2, {4});
    Planner planner = planner_for(function, Goal::pressure, dependences);
    EXPECT_EQ(planner.plan() == planner.unchanged(), scalar_limit == 1);
    EXPECT_EQ(planner.search(0).overflowing_file().has_value(), scalar_limit == 1);
  }
}

TEST(Approach, StaysValidAndWithinLimitsAndNeverMovesAway) {
  std::mt19937 random(1);
  std::size_t improved = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const Position length = 2 + random() % 20;
    Function function = straight_line(length);
    for (Position count = 0; count < length; ++count) {
      const Position begin = random() % (length + 1);
      std::vector<Position> readers;
      for (Position reader = begin + 1; reader <= length + 1; ++reader) {
        if (random() % 8 == 0) readers.push_back(reader);
      }
      if (readers.empty()) continue;
      const auto number = static_cast<ClassNumber>(random() % 3);
      add_register(function, number, begin, readers, number == vgpr_pair ? 0b11 : 1);
      function.segments.back().early_clobber = random() % 4 == 0;
    }
    const auto segments = segments_by_region(function.regions, function.segments)[0];
    const Block scalars = make_block(function, function.regions[0], segments, scalar_file);
    Dependences dependences(length);
    for (Instruction reader = 0; reader < length; ++reader) {
      for (const Value value : scalars.operands(reader)) {
        if (!scalars.is_live_in(value)) dependences[reader].push_back(scalars.producer(value));
      }
    }
    Planner planner = planner_for(function, Goal::random, dependences);
    const Block& vectors = planner.search(0).graph();
    const Order start = planner.search(0).random_order(trial);
    const std::array allowances = {Allowance{&vectors, static_cast<Pressure>(random() % 10)},
                                   Allowance{&scalars, static_cast<Pressure>(random() % 5)}};

    const Order order = approach_original(vectors, allowances, start);
    for (const auto& [block, limit] : allowances) {
      ASSERT_LE(max_pressure(*block, order), std::max(limit, max_pressure(*block, start))) << trial;
    }
    ASSERT_LE(inversions(order), inversions(start)) << trial;
    improved += inversions(order) < inversions(start) ? 1 : 0;
  }
  EXPECT_GT(improved, 1500);
}

}  // namespace
}  // namespace minreg::plugin
