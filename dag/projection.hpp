#pragma once

#include "minreg/block.hpp"

namespace minreg {

/// `block` without classes or latencies, in which only the values of `kept` have a size. It has the
/// same instructions, values and schedules, and each schedule's pressure is that of `kept`. This is
/// the only form in which a block with classes may reach code that sums sizes as one total.
[[nodiscard]] Block projected(const Block& block, RegisterClass kept);

/// The block whose instruction i is step i of `order`, in which the `kept` steps stay in order.
[[nodiscard]] Block in_order(const Block& block, const Order& order, const std::vector<bool>& kept);

}  // namespace minreg
