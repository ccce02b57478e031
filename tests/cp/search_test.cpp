#include "cp/search.hpp"

#include <gtest/gtest.h>

#include "cp/members/neighbourhood.hpp"
#include "tests/support/exhaustive.hpp"

namespace minreg::cp {
namespace {

/// Instructions that depend on nothing and define nothing, placed one at a time: the deepest path.
struct IdleSearch {
  explicit IdleSearch(std::size_t path_memory) {
    for (int count = 0; count < 200; ++count) block.add({});
    const Techniques bare =
        Techniques().without(Technique::free_moves).without(Technique::lazy_moves);
    Budget budget;
    search.emplace(block, Recipe{&find_propagator(""), bare, 1, path_memory}, Direction::forward,
                   std::make_shared<RefutedTable>(1 << 20), budget);
  }
  Search::Verdict run(Budget budget) {
    search->ask(0, make_guide(block, "source", Direction::forward));
    return search->run(budget);
  }

  Block block;
  std::optional<Search> search;
};

TEST(CpSearch, EveryOrderOfTrialAgreesWithExhaustiveSearchAcrossRestarts) {
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    const Block block = test::random_block(seed, 16);
    const Pressure optimum = test::exhaustive_optimum(block);
    const Direction direction = seed % 2 == 0 ? Direction::forward : Direction::backward;
    const Guide source = make_guide(block, "source", direction);
    Random random(seed);
    Budget budget;
    Search search(block, {&find_propagator("")}, direction, std::make_shared<RefutedTable>(1 << 20),
                  budget);
    // The table is kept while the limit falls, and while it rises.
    for (const Pressure limit : {optimum + 1, optimum - 1, optimum}) {
      auto verdict = Search::Verdict::paused;
      for (std::uint64_t failures = 1; verdict == Search::Verdict::paused; ++failures) {
        Guide guide = source.shaken(random, 16);
        guide.totals_first = random.percent(50);
        search.ask(limit, std::move(guide));
        verdict = search.run(budget, failures);
      }
      ASSERT_EQ(verdict, limit < optimum ? Search::Verdict::refuted : Search::Verdict::found)
          << test::describe(block);
      ASSERT_TRUE(limit < optimum || max_pressure(block, search.order()) <= limit);
    }
  }
}

TEST(CpSearch, KeepsFewerClonesWhenMemoryIsShort) {
  IdleSearch idle(1 << 20);
  EXPECT_EQ(idle.run(Budget()), Search::Verdict::abandoned);
  while (idle.run(Budget()) == Search::Verdict::abandoned) ASSERT_FALSE(idle.search->hopeless());
  EXPECT_EQ(idle.search->order(), original_order(idle.block));

  IdleSearch starved(1000);
  while (!starved.search->hopeless()) ASSERT_EQ(starved.run(Budget()), Search::Verdict::abandoned);
}

TEST(CpSearch, AnInterruptProvesNothing) {
  IdleSearch idle(1 << 26);
  Interrupt interrupt(std::nullopt, {});
  interrupt.raise();
  EXPECT_EQ(idle.run(Budget(unlimited_ticks, &interrupt)), Search::Verdict::abandoned);
  EXPECT_EQ(idle.run(Budget()), Search::Verdict::found);
}

TEST(CpNeighbourhood, AnyOrderOfItFitsBackWithThePressureThatItPredicts) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Block block = test::random_block(seed, 40);
    Random random(seed);
    Incumbent incumbent(block);
    incumbent.adopt(original_order(block), pressure_profile(block, original_order(block)));
    for (int round = 0; round < 4; ++round) {
      const std::size_t begin = random.below(30U);
      const std::size_t end = begin + 2 + random.below(39 - begin);
      const Neighbourhood part = round % 2 == 0
                                     ? incumbent.window(begin, end)
                                     : incumbent.clusters(begin, end, begin + 1, 6, random);
      Budget budget;
      Search search(part.block, {&find_propagator("")}, Direction::backward, nullptr, budget);
      search.ask(max_total_size,
                 make_guide(part.block, "source", Direction::backward).shaken(random, 64));
      ASSERT_EQ(search.run(budget), Search::Verdict::found);
      incumbent.rewrite(part, search.order());
      ASSERT_EQ(incumbent.profile(), pressure_profile(block, incumbent.order()))
          << test::describe(block);
    }
  }
}

}  // namespace
}  // namespace minreg::cp
