#include "approach.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "blocks.hpp"
#include "support.hpp"

namespace minreg::plugin {
namespace {

std::size_t inversions(const Order& order) {
  std::size_t count = 0;
  for (auto step = order.begin(); step != order.end(); ++step) {
    count += std::count_if(order.begin(), step, [&](Instruction other) { return other > *step; });
  }
  return count;
}

TEST(Approach, StaysValidAndWithinLimitsAndNeverMovesAway) {
  std::mt19937 random(1);
  std::size_t improved = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const Position length = 2 + random() % 20;
    const Function function = random_function(length, random);
    const auto segments = segments_by_region(function.regions, function.segments)[0];
    const Block scalars = make_block(function, function.regions[0], segments, scalar_file);
    Planner planner = planner_for(function, Goal::random, data_dependences(function));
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
