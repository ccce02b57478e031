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

TEST(Structure, TheWorkOfFastGrowsAboutLinearly) {
  for (const bench::Generator& generator : bench::generators()) {
    const Block block = generator.make(20'000, 0);
    const Result result = solve(block, {.algorithm = "fast"});
    EXPECT_LE(result.statistics.work, 20 * block.instruction_count()) << generator.name;
  }
}

}  // namespace
}  // namespace minreg::test
