#pragma once

#include <cstdint>
#include <vector>

#include "minreg/block.hpp"

namespace minreg {

/// Whether an instruction's need is divided among its readers, as in `su-adjust`.
enum class Adjust : std::uint8_t { no, by_readers };

/// Each instruction's generalised Sethi-Ullman number (Appel and Supowit): the registers that
/// evaluating it as a tree needs, less the size of its results. Running the larger number first
/// saves registers. Floating point, as shared operands count again on every path, without bound.
[[nodiscard]] std::vector<double> su_numbers(const Block& block, Adjust adjust = Adjust::no);

}  // namespace minreg
