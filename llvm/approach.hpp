#pragma once

#include <span>

#include "minreg/block.hpp"

namespace minreg::plugin {

/// One register file's view of a region, and the pressure that it may reach.
struct Allowance {
  const Block* block = nullptr;
  Pressure limit = 0;
};

/// Moves `order` toward the original order, measured in pairs of instructions that stand the other
/// way round. No file's peak ends above both its limit and its peak in `order`; with a limit of 0,
/// only moves that cost that file nothing are made. The blocks share their instructions, and
/// `graph` holds all dependences among them.
[[nodiscard]] Order approach_original(const Block& graph, std::span<const Allowance> allowances,
                                      Order order);

}  // namespace minreg::plugin
