#include "heuristics/bottom_up.hpp"

#include <algorithm>

namespace minreg {

BottomUp::BottomUp(const Block& block, const Dependences& dependences, std::vector<double> numbers,
                   Reduce reduce)
    : block_(block),
      dependences_(dependences),
      numbers_(std::move(numbers)),
      reduce_(reduce),
      waiting_(block.instruction_count()),
      placed_(block.instruction_count()),
      needed_(block.value_count()) {
  reversed_.reserve(block.instruction_count());
  for (Value value = 0; value < needed_.size(); ++value) {
    needed_[value] = block.is_live_out(value) ? 1 : 0;
  }
  for (Instruction instruction = 0; instruction < waiting_.size(); ++instruction) {
    waiting_[instruction] = static_cast<std::uint32_t>(dependences.successors[instruction].size());
    if (ready(instruction)) enqueue(instruction);
  }
}

Instruction BottomUp::top() {
  while (placed(queue_.front().instruction)) {
    std::pop_heap(queue_.begin(), queue_.end());
    queue_.pop_back();
  }
  return queue_.front().instruction;
}

void BottomUp::place(Instruction instruction) {
  skipping_.push_back(instruction);
  while (!skipping_.empty()) {
    const Instruction next = skipping_.back();
    skipping_.pop_back();
    placed_[next] = 1;
    reversed_.push_back(next);
    for (const Value value : block_.operands(next)) needed_[value] = 1;
    for (const Instruction predecessor : dependences_.predecessors[next]) {
      if (--waiting_[predecessor] != 0) continue;
      if (reduce_ == Reduce::at_once && reduces(predecessor)) {
        skipping_.push_back(predecessor);
      } else {
        enqueue(predecessor);
      }
    }
  }
}

void BottomUp::enqueue(Instruction instruction) {
  queue_.push_back({numbers_[instruction], instruction});
  std::push_heap(queue_.begin(), queue_.end());
}

bool BottomUp::reduces(Instruction instruction) const {
  Pressure freed = 0;
  for (const Value value : block_.results(instruction)) {
    if (needed_[value] != 0) freed += block_.size(value);
  }
  for (const Value value : block_.operands(instruction)) {
    if (needed_[value] == 0) freed -= block_.size(value);
  }
  return freed >= 0;
}

}  // namespace minreg
