// What ends a solve, what it reports on the way, and what it refuses.

#include <future>
#include <stdexcept>

#include "tests/parallel/support.hpp"

namespace minreg::test {
namespace {

TEST(Control, AWorkLimitMakesRunsRepeat) {
  const Block block = open_block();
  for (const char* algorithm : {"portfolio", "cp"}) {
    for (const unsigned threads : {1U, 2U, 7U}) {
      const Options options{
          .algorithm = algorithm, .work_limit = 30'000, .threads = threads, .seed = 5};
      const Result first = solve(block, options);
      ASSERT_FALSE(first.optimal());
      // Solves that compete for the cores are timed differently from one that has them alone.
      auto rival = std::async(std::launch::async, [&] { return solve(block, options); });
      for (const Result& again : {solve(block, options), rival.get()}) {
        EXPECT_EQ(again.order, first.order) << algorithm << " on " << threads;
        EXPECT_EQ(again.lower_bound, first.lower_bound);
        EXPECT_EQ(again.statistics.nodes, first.statistics.nodes);
      }
    }
  }
}

TEST(Control, TheSeedChangesTheSearch) {
  const Block block = open_block();
  const auto nodes = [&](std::uint64_t seed) {
    return solve(block, {.work_limit = 30'000, .threads = 1, .seed = seed}).statistics.nodes;
  };
  EXPECT_NE(nodes(1), nodes(2));
}

TEST(Control, AWorkLimitHoldsOnEveryKindOfBlock) {
  constexpr std::uint64_t limit = 40'000;
  for (const bench::Generator& generator : bench::generators()) {
    const Result result = solve(generator.make(2000, 0), {.work_limit = limit, .threads = 1});
    EXPECT_LE(result.statistics.work, 2 * limit) << generator.name;
  }
}

TEST(Control, ImprovementsAreReportedInOrder) {
  const Block block = open_block();
  Pressure upper = max_pressure(block, original_order(block));
  Pressure lower = 0;
  int calls = 0;
  const auto follow = [&](const Progress& progress) {
    EXPECT_EQ(max_pressure(block, progress.order), progress.max_pressure);
    EXPECT_LE(progress.max_pressure, upper);
    EXPECT_GE(progress.lower_bound, lower);
    EXPECT_LT(progress.max_pressure - progress.lower_bound, upper - lower);
    upper = progress.max_pressure;
    lower = progress.lower_bound;
    ++calls;
  };
  const Result result =
      solve(block, {.work_limit = 30'000, .threads = 4, .on_improvement = follow});
  EXPECT_GT(calls, 3);
  EXPECT_EQ(result.max_pressure, upper);
  EXPECT_EQ(result.lower_bound, lower);
}

TEST(Control, AStopRequestReturnsTheBestSoFar) {
  const Block block = open_block();
  for (const char* algorithm : {"portfolio", "cp"}) {
    std::stop_source source;
    int calls = 0;
    const auto stop_soon = [&](const Progress&) {
      if (++calls == 5) source.request_stop();
    };
    const Result result = solve(block, {.algorithm = algorithm,
                                        .time_limit = INFINITY,
                                        .threads = 3,
                                        .on_improvement = stop_soon,
                                        .stop = source.get_token()});
    expect_consistent(block, result);
    EXPECT_LT(result.max_pressure, result.original_pressure);
    EXPECT_FALSE(result.optimal());
  }
}

TEST(Control, NoTimeGivesTheOriginalOrder) {
  const Block block = open_block();
  const Result result = solve(block, {.time_limit = 0});
  EXPECT_EQ(result.order, original_order(block));
  EXPECT_EQ(result.found_by, "original");
}

TEST(Control, ATargetEndsTheSolveWithoutAProof) {
  const Block block = open_block();
  const Pressure target = solve(block, {.work_limit = 30'000, .threads = 1}).max_pressure;
  const Result result = solve(block, {.time_limit = INFINITY, .target = target});
  EXPECT_LE(result.max_pressure, target);
  EXPECT_FALSE(result.optimal());
}

TEST(Control, WhatTheCallbackThrowsReachesTheCaller) {
  for (const unsigned threads : {1U, 4U}) {
    int calls = 0;
    const auto fail_soon = [&](const Progress&) {
      if (++calls == 5) throw std::range_error("enough");
    };
    EXPECT_THROW(
        (void)solve(open_block(),
                    {.time_limit = INFINITY, .threads = threads, .on_improvement = fail_soon}),
        std::range_error);
  }
}

TEST(Control, FastIgnoresTheClockTheSeedAndTheThreads) {
  for (const bench::Generator& generator : bench::generators()) {
    const Block block = generator.make(300, 0);
    const Result result = solve(block, {.algorithm = "fast"});
    expect_consistent(block, result);
    EXPECT_LE(result.max_pressure, result.original_pressure);
    EXPECT_EQ(solve(block, {.algorithm = "fast", .time_limit = 0, .threads = 5, .seed = 9}).order,
              result.order);
  }
}

TEST(Control, TheLeastMemoryStillProves) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const Block block = bench::generate("wide", 70, seed);
    const Result result = solve(block, {.time_limit = 600, .memory_limit = 1U << 20U});
    EXPECT_EQ(result.lower_bound, solve(block, {.time_limit = 600}).max_pressure);
  }
}

TEST(Control, ABlockBeyondTheMemoryLimitIsRefused) {
  EXPECT_THROW((void)solve(bench::generate("long", 20'000), {.memory_limit = 1U << 20U}), Error);
}

TEST(Control, BadOptionsAreRefusedByName) {
  const std::vector<std::pair<Options, std::string_view>> cases{
      {{.algorithm = "quick"}, "unknown algorithm 'quick'"},
      {{.time_limit = -1}, "time limit"},
      {{.time_limit = NAN}, "time limit"},
      {{.target = -1}, "target"},
      {{.threads = 100'000}, "threads"},
      {{.memory_limit = 5}, "memory limit"},
      {{.threshold = -1}, "threshold"},
      {{.disabled = {"magic"}}, "unknown technique 'magic'"},
      {{.cp = {.propagator = "edges"}}, "unknown propagator 'edges'"},
  };
  for (const auto& [options, cause] : cases) {
    try {
      validate(options);
      ADD_FAILURE() << cause;
    } catch (const Error& error) {
      EXPECT_NE(std::string_view(error.what()).find(cause), std::string::npos) << error.what();
    }
    EXPECT_THROW((void)solve(Block(), options), Error);
  }
}

}  // namespace
}  // namespace minreg::test
