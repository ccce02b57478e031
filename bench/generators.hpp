#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "minreg/block.hpp"

namespace minreg::bench {

/// A family of blocks. `make` takes time linear in `size`, and gives about that many instructions:
/// from half to twice as many, once `size` is 32 or more. The same seed gives the same block.
struct Generator {
  std::string_view name;
  std::string_view summary;
  Block (*make)(std::size_t size, std::uint64_t seed);
};

[[nodiscard]] std::span<const Generator> generators();

/// The block is named NAME-SIZE-SEED. Throws Error for an unknown name.
[[nodiscard]] Block generate(std::string_view name, std::size_t size, std::uint64_t seed = 0);

}  // namespace minreg::bench
