#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "minreg/block.hpp"

namespace minreg::bench {

/// The blocks that one benchmark runs on. They are made only if it does run.
struct Workload {
  std::string name;
  std::function<std::vector<Block>()> blocks;
};

/// The blocks of a listing, or of all the listings under a folder.
[[nodiscard]] std::vector<Block> read_blocks(const std::filesystem::path& path);

/// The best of the original order and the list schedulers' orders.
[[nodiscard]] Order best_list_order(const Block& block);

void register_cp_benchmarks(const Workload& workload);

/// Prints the propagators' CPU times on the same searches, for both orders of trial.
void compare_same_searches(std::span<const Block> blocks, double most_seconds);

}  // namespace minreg::bench
