#pragma once

#include <gecode/int.hh>

#include <algorithm>

#include "minreg/block.hpp"

namespace minreg::cp {

/// One variable for each instruction: the step at which it runs, from 0.
class ScheduleSpace : public Gecode::Space {
 public:
  explicit ScheduleSpace(int instructions)
      : positions_(*this, instructions, 0, std::max(instructions - 1, 0)) {}
  ScheduleSpace(ScheduleSpace& other) : Space(other) { positions_.update(*this, other.positions_); }

  Gecode::Space* copy() override { return new ScheduleSpace(*this); }

  [[nodiscard]] const Gecode::IntVarArray& positions() const { return positions_; }

 private:
  Gecode::IntVarArray positions_;
};

/// Throws Error unless the positions are assigned to a permutation.
[[nodiscard]] inline Order order_of(const Gecode::IntVarArgs& positions) {
  Order order(static_cast<std::size_t>(positions.size()), no_instruction);
  for (int instruction = 0; instruction < positions.size(); ++instruction) {
    const auto step = static_cast<std::size_t>(positions[instruction].min());
    if (!positions[instruction].assigned() || step >= order.size() ||
        order[step] != no_instruction) {
      throw Error("the positions are not all assigned to different steps");
    }
    order[step] = static_cast<Instruction>(instruction);
  }
  return order;
}

}  // namespace minreg::cp
