#pragma once

#include <gtest/gtest.h>

#include <cmath>

#include "bench/generators.hpp"
#include "dag/random.hpp"
#include "minreg/solve.hpp"
#include "tests/support/exhaustive.hpp"

namespace minreg::test {

/// A block that stays open under every work limit in these tests.
inline Block open_block(std::uint64_t seed = 0) { return bench::generate("wide", 400, seed); }

/// What holds of every result, however the solve ended.
inline void expect_consistent(const Block& block, const Result& result) {
  EXPECT_EQ(result.block, block.name());
  EXPECT_EQ(result.max_pressure, max_pressure(block, result.order));
  EXPECT_EQ(result.original_pressure, max_pressure(block, original_order(block)));
  EXPECT_LE(result.lower_bound, result.max_pressure);
}

/// Each of the techniques with a chance of one in four.
inline std::vector<std::string> some_techniques(Random& random) {
  std::vector<std::string> names;
  for (const Choice& technique : techniques()) {
    if (random.percent(25)) names.emplace_back(technique.name);
  }
  return names;
}

}  // namespace minreg::test
