#include "dag/dependences.hpp"

namespace minreg {

Rows<Instruction> readers_of(const Block& block) {
  const std::size_t count = block.instruction_count();
  Rows<Value> operands;
  operands.reserve(count, 3 * count);
  for (Instruction instruction = 0; instruction < count; ++instruction) {
    for (const Value value : block.operands(instruction)) operands.push(value);
    operands.close_row();
  }
  return operands.transposed(block.value_count());
}

Dependences::Dependences(const Block& block) : readers(readers_of(block)) {
  const std::size_t count = block.instruction_count();
  predecessors.reserve(count, readers.item_count() + count);
  for (Instruction instruction = 0; instruction < count; ++instruction) {
    for (const Value value : block.operands(instruction)) {
      if (!block.is_live_in(value)) predecessors.push(block.producer(value));
    }
    for (const Instruction earlier : block.after(instruction)) predecessors.push(earlier);
    predecessors.tidy_open_row();
    predecessors.close_row();
  }
  successors = predecessors.transposed(count);
}

}  // namespace minreg
