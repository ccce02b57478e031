#include "heuristics/list_schedulers.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>

#include "bench/generators.hpp"
#include "heuristics/su_numbers.hpp"
#include "minreg/listing.hpp"
#include "tests/support/exhaustive.hpp"

namespace minreg {
namespace {

Block block_of(const std::string& text) {
  std::istringstream stream(text);
  return ListingReader(stream, "test.dag").next().value().block();
}

Order order_by(std::string_view name, const Block& block) {
  const auto scheduler = std::ranges::find(list_schedulers(), name, &ListScheduler::name);
  return scheduler->schedule(block, Dependences(block));
}

Pressure pressure_by(std::string_view name, const Block& block) {
  return max_pressure(block, order_by(name, block));
}

TEST(SuNumbers, AreTheNeedLessTheResult) {
  const Block block = block_of("a:2 = op\n b = op\n c = op a, b\n d = op c\n e = op c, d\n");
  EXPECT_EQ(su_numbers(block), (std::vector<double>{-2, -1, 2, 2, 3}));
  EXPECT_EQ(su_numbers(block, Adjust::by_readers), (std::vector<double>{-2, -1, 0.5, 0.5, 1.5}));
}

TEST(ListSchedulers, ClusterTakesTheTiedChainsLevelByLevel) {
  const Block block = bench::generate("tied-chains", 100);
  EXPECT_EQ(pressure_by("cluster", block), 5);
  EXPECT_EQ(pressure_by("guarded", block), 5);
  EXPECT_GT(pressure_by("su", block), 20);  // it holds the value of every level
}

TEST(ListSchedulers, SuIsOptimalOnTreesOfUnitSizes) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Block block = bench::generate("tree", 4 + seed % 16, seed);
    ASSERT_EQ(pressure_by("su", block), test::exhaustive_optimum(block)) << test::describe(block);
  }
}

TEST(ListSchedulers, OnATieTheOriginalOrderStands) {
  const Block block = block_of("a = op\n b = op\n c = op\n op a, b, c");
  EXPECT_EQ(order_by("su", block), original_order(block));
}

TEST(ListSchedulers, WhatFreesRegistersSkipsTheQueue) {
  // `wide` has the larger number, but placing it ends 3 and starts only 2.
  const Block block = block_of(
      "a:9 = op\n b:2 = op a\n wide:3 = op b\n c = op\n d = op\n"
      "sum = op c, d\n op wide, sum");
  EXPECT_EQ(order_by("su", block)[5], 5);
  EXPECT_EQ(order_by("su-reduce", block)[5], 2);
}

TEST(ListSchedulers, GiveSchedulesOnAnyBlock) {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    const Block block = test::random_block(seed, seed % 60);
    for (const ListScheduler& scheduler : list_schedulers()) {
      ASSERT_NO_THROW(pressure_by(scheduler.name, block)) << test::describe(block);
    }
    const Pressure original = max_pressure(block, original_order(block));
    const Order expected = pressure_by("cluster", block) < original ? order_by("cluster", block)
                           : pressure_by("su", block) < original    ? order_by("su", block)
                                                                    : original_order(block);
    ASSERT_EQ(order_by("guarded", block), expected) << test::describe(block);
  }
}

TEST(ListSchedulers, TakeLongChainsAndValuesWithManyReaders) {
  EXPECT_EQ(pressure_by("cluster", bench::generate("tied-chains", 300'000)), 5);
  EXPECT_EQ(pressure_by("su-reduce", bench::generate("broadcast", 300'000)), 3);
  EXPECT_LE(pressure_by("cluster", bench::generate("broadcast", 300'000)), 4);
}

TEST(ListSchedulers, TheGuardWantsAHighPeakInsideTheBlock) {
  const Block hill = block_of("a:5 = op\n b = op a\n out b");
  EXPECT_TRUE(worth_scheduling(hill, 4));
  EXPECT_FALSE(worth_scheduling(hill, 5));
  EXPECT_FALSE(worth_scheduling(block_of("in a:5\n b = op a\n out b"), 0));
  EXPECT_FALSE(worth_scheduling(block_of("a = op\n b:5 = op a\n out b"), 0));
  EXPECT_FALSE(worth_scheduling(Block(), 0));
}

TEST(Generators, GiveAboutTheSizeAskedForAndRepeat) {
  for (const bench::Generator& generator : bench::generators()) {
    EXPECT_NO_THROW(generator.make(0, 0)) << generator.name;
    for (const std::size_t size : {32, 100, 3000}) {
      const Block block = generator.make(size, 1);
      EXPECT_GE(block.instruction_count(), size / 2) << generator.name;
      EXPECT_LE(block.instruction_count(), size * 2) << generator.name;
      EXPECT_EQ(test::describe(block), test::describe(generator.make(size, 1)));
    }
  }
}

}  // namespace
}  // namespace minreg
