#pragma once

#include <algorithm>
#include <vector>

#include "minreg/block.hpp"

namespace minreg::test {

struct Schedule {
  /// By instruction.
  std::vector<int> steps;
  Pressure pressure = 0;
};

/// Every schedule of a tiny block, found by trying every permutation.
inline std::vector<Schedule> all_schedules(const Block& block) {
  std::vector<Schedule> schedules;
  Order order = original_order(block);
  std::vector<int> steps(order.size());
  const auto is_in_order = [&](Instruction later) {
    const auto precedes = [&](Instruction earlier) {
      return earlier == no_instruction || steps[earlier] < steps[later];
    };
    return std::ranges::all_of(block.after(later), precedes) &&
           std::ranges::all_of(block.operands(later),
                               [&](Value value) { return precedes(block.producer(value)); });
  };
  do {
    for (std::size_t step = 0; step < order.size(); ++step) {
      steps[order[step]] = static_cast<int>(step);
    }
    if (std::ranges::all_of(order, is_in_order)) {
      schedules.push_back({steps, max_pressure(block, order)});
    }
  } while (std::ranges::next_permutation(order).found);
  return schedules;
}

}  // namespace minreg::test
