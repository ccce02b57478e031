// Size alone makes no block hard. Work is counted, not timed, so these repeat on any machine.

#include "tests/parallel/support.hpp"

namespace minreg::test {
namespace {

TEST(Structure, IsProvedWithLittleWorkAtTenThousandInstructions) {
  for (const char* name :
       {"tree", "sized-tree", "huge-tree", "series-parallel", "huge-series-parallel",
        "identical-chains", "fed-chains", "comb", "tapped-chain"}) {
    for (std::uint64_t seed = 0; seed < 2; ++seed) {
      const Block block = bench::generate(name, 10'000, seed);
      const Result result = solve(block, {.work_limit = 200'000, .threads = 1});
      expect_consistent(block, result);
      EXPECT_TRUE(result.optimal()) << block.name();
    }
  }
}

TEST(Structure, ThePapersTiedChainsNeedFiveRegistersAtAnyLength) {
  const Result result =
      solve(bench::generate("tied-chains", 10'000), {.work_limit = 1'000'000, .threads = 1});
  EXPECT_EQ(result.max_pressure, 5);
  EXPECT_TRUE(result.optimal());
}

TEST(Structure, FastIsNeverWorseThanCluster) {
  for (const bench::Generator& generator : bench::generators()) {
    for (const std::size_t size : {100U, 700U}) {
      const Block block = generator.make(size, 3);
      EXPECT_LE(solve(block, {.algorithm = "fast"}).max_pressure,
                solve(block, {.algorithm = "cluster"}).max_pressure)
          << generator.name << size;
    }
  }
}

// Chunk by chunk, each of three sums holds up to three terms on each level of its tree.
TEST(Structure, FastFindsTheChunksInReductionsListedLevelByLevel) {
  for (const auto& [size, levels] : {std::pair(450U, 4), {1500U, 4}, {24'000U, 6}}) {
    const Result result = solve(bench::generate("reductions", size), {.algorithm = "fast"});
    EXPECT_GT(result.original_pressure, size / 4);
    EXPECT_LE(result.max_pressure, 3 * 3 * levels + 4) << size;
  }
}

TEST(Structure, TheWorkOfFastGrowsAboutLinearly) {
  for (const bench::Generator& generator : bench::generators()) {
    const Block block = generator.make(20'000, 0);
    const Result result = solve(block, {.algorithm = "fast"});
    EXPECT_LE(result.statistics.work, 20 * block.instruction_count()) << generator.name;
  }
}

}  // namespace
}  // namespace minreg::test
