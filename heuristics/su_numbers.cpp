#include "heuristics/su_numbers.hpp"

#include <algorithm>
#include <functional>

namespace minreg {
namespace {

/// The distinct instructions whose results `instruction` reads.
void list_producers(const Block& block, Instruction instruction, std::vector<Instruction>& list) {
  list.clear();
  for (const Value value : block.operands(instruction)) {
    // Operands ascend, so those of one producer are neighbours.
    if (!block.is_live_in(value) && (list.empty() || list.back() != block.producer(value))) {
      list.push_back(block.producer(value));
    }
  }
}

std::vector<std::uint32_t> count_readers(const Block& block) {
  std::vector<std::uint32_t> readers(block.instruction_count());
  std::vector<Instruction> producers;
  for (Instruction instruction = 0; instruction < readers.size(); ++instruction) {
    list_producers(block, instruction, producers);
    for (const Instruction producer : producers) ++readers[producer];
  }
  return readers;
}

}  // namespace

std::vector<double> su_numbers(const Block& block, Adjust adjust) {
  const std::size_t count = block.instruction_count();
  std::vector<std::uint32_t> readers;
  if (adjust == Adjust::by_readers) readers = count_readers(block);
  std::vector<double> numbers(count);
  std::vector<double> defined(count);
  std::vector<Instruction> producers;
  for (Instruction instruction = 0; instruction < count; ++instruction) {
    for (const Value value : block.results(instruction)) {
      defined[instruction] += static_cast<double>(block.size(value));
    }
    list_producers(block, instruction, producers);
    std::ranges::sort(producers, std::greater{}, [&](Instruction each) { return numbers[each]; });
    double need = 0;
    double held = 0;
    for (const Instruction producer : producers) {
      held += defined[producer];
      need = std::max(need, held + numbers[producer]);
    }
    need = std::max(need, held);
    if (!readers.empty()) need /= std::max(readers[instruction], 1U);
    numbers[instruction] = need - defined[instruction];
  }
  return numbers;
}

}  // namespace minreg
