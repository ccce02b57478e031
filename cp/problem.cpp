#include "cp/problem.hpp"

#include <algorithm>

namespace minreg::cp {
namespace {

// A reader with another reader among its descendants is never the last.
void push_last_readers(Problem& problem, std::span<const Instruction> readers) {
  constexpr std::size_t most_compared = 16;
  for (auto reader = readers.rbegin(); reader != readers.rend(); ++reader) {
    const auto kept = problem.last_readers.open_row();
    const auto follows = [&](Instruction later) {
      return problem.descendants.holds(*reader, later);
    };
    if (!problem.counted ||
        std::ranges::none_of(kept.first(std::min(kept.size(), most_compared)), follows)) {
      problem.last_readers.push(*reader);
    }
  }
}

void add_ranges(Problem& problem, const Block& block) {
  const Rows<Instruction> readers = readers_of(block);
  std::vector<Range>& ranges = problem.ranges;
  Rows<Instruction>& last_readers = problem.last_readers;
  for (Value value = 0; value < block.value_count(); ++value) {
    if (block.size(value) == 0 || (readers[value].empty() && !block.is_live_out(value))) continue;
    if (!block.is_live_out(value)) push_last_readers(problem, readers[value]);
    // The lanes of one wide result stand side by side.
    if (!ranges.empty() && ranges.back().producer == block.producer(value) &&
        std::ranges::equal(last_readers[ranges.size() - 1], last_readers.open_row())) {
      last_readers.shrink_open_row(0);
    } else {
      last_readers.close_row();
      ranges.push_back({block.producer(value), 0});
    }
    ranges.back().size += block.size(value);
    problem.largest_size = std::max(problem.largest_size, ranges.back().size);
  }
}

}  // namespace

Closure::Closure(const Network& network, Direction direction)
    : words_(network.size() / 64 + 1), bits_(network.size() * words_), counts_(network.size()) {
  for (std::size_t rank = network.size(); rank-- > 0;) {
    const Node node = network.nth(rank, direction);
    const std::span<std::uint64_t> row(&bits_[node * words_], words_);
    for (const Node later : network.later(node, direction)) {
      for (std::size_t word = 0; word < row.size(); ++word) {
        row[word] |= bits_[later * row.size() + word];
      }
      row[later / 64] |= std::uint64_t{1} << (later % 64);
    }
    for (const std::uint64_t bits : row) counts_[node] += std::popcount(bits);
  }
}

Problem::Problem(const Block& block, Techniques enabled)
    : techniques(enabled),
      network(block, enabled),
      scratch(block.instruction_count()),
      ceiling(pressure_ceiling(block)),
      counted(enabled.has(Technique::ancestor_counts) && network.size() <= most_counted) {
  if (counted) {
    descendants = Closure(network, Direction::forward);
    ancestors = Closure(network, Direction::backward);
  }
  add_ranges(*this, block);
  for (Instruction instruction = 0; instruction < scratch.size(); ++instruction) {
    scratch[instruction] = block.scratch(instruction);
    if (scratch[instruction] > 0) scratch_users.push_back(instruction);
    largest_size = std::max(largest_size, scratch[instruction]);
  }
}

Pressure pressure_ceiling(const Block& block) {
  Pressure ceiling = 0;
  for (Instruction instruction = 0; instruction < block.instruction_count(); ++instruction) {
    ceiling = std::max(ceiling, block.scratch(instruction));
  }
  for (Value value = 0; value < block.value_count(); ++value) ceiling += block.size(value);
  return ceiling;
}

}  // namespace minreg::cp
