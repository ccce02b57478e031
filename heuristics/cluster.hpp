#pragma once

#include <vector>

#include "dag/dependences.hpp"

namespace minreg {

/// `instruction` and those that share an operand with it, ascending.
[[nodiscard]] std::vector<Instruction> cluster_of(const Block& block,
                                                  const Dependences& dependences,
                                                  Instruction instruction);

/// The paper's Algorithm 3, with `numbers` from su_numbers(). The readers of a value are placed
/// together, so that it is live for a short time.
[[nodiscard]] Order cluster_schedule(const Block& block, const Dependences& dependences,
                                     std::vector<double> numbers);

}  // namespace minreg
