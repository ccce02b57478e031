#pragma once

#include <random>
#include <span>

#include "minreg/block.hpp"

namespace minreg::plugin {

/// Puts `steps`, consecutive steps of a schedule of `graph`, into a random valid order.
void shuffle(const Block& graph, std::span<Instruction> steps, std::mt19937_64& random);

}  // namespace minreg::plugin
