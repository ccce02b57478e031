#include "shuffle.hpp"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace minreg::plugin {

void shuffle(const Block& graph, std::span<Instruction> steps, std::mt19937_64& random) {
  // Each instruction starts a random while after the last of its predecessors.
  std::vector<std::uint64_t> starts(graph.instruction_count());
  for (const Instruction instruction : steps) {
    std::uint64_t ready = 0;
    for (const Instruction earlier : graph.after(instruction)) {
      ready = std::max(ready, starts[earlier]);
    }
    for (const Value value : graph.operands(instruction)) {
      if (!graph.is_live_in(value)) ready = std::max(ready, starts[graph.producer(value)]);
    }
    const std::uint64_t longest_wait = std::uint64_t{1} << (random() % 16);
    starts[instruction] = ready + 1 + random() % longest_wait;
  }
  std::ranges::stable_sort(steps, {}, [&](Instruction instruction) { return starts[instruction]; });
}

}  // namespace minreg::plugin
