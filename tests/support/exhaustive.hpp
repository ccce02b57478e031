#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "minreg/block.hpp"

namespace minreg::test {

/// The optimum by dynamic programming over every prefix, straight from the definition of pressure
/// and sharing no code with the solvers. For up to 64 instructions, if the prefixes are few.
[[nodiscard]] Pressure exhaustive_optimum(const Block& block);

/// A block that may use the whole format: several results, sizes from 0 to beyond 32 bits,
/// live-in and live-out values, `after` and scratch. The seed also picks how dense each of those
/// is.
[[nodiscard]] Block random_block(std::uint64_t seed, std::size_t instructions);

/// The same with two more classes and with latencies, short or long by the seed.
[[nodiscard]] Block random_timed_block(std::uint64_t seed, std::size_t instructions);

/// Calls `visit` with every schedule of a tiny block.
void for_each_schedule(const Block& block, const std::function<void(const Order&)>& visit);

/// The block as a listing, for a failing test to print.
[[nodiscard]] std::string describe(const Block& block);

}  // namespace minreg::test
