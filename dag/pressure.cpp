// The definition of pressure. Every order that leaves the library is judged by this file alone.

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "minreg/block.hpp"

namespace minreg {

Order original_order(const Block& block) {
  Order order(block.instruction_count());
  std::iota(order.begin(), order.end(), Instruction{0});
  return order;
}

std::vector<LiveRange> live_ranges(const Block& block, std::span<const Instruction> order) {
  const auto count = static_cast<std::uint32_t>(block.instruction_count());
  if (order.size() != count) {
    throw Error(fmt::format("the order has {} instructions, the block {}", order.size(), count));
  }
  std::vector<std::uint8_t> placed(count);
  std::vector<LiveRange> ranges(block.value_count());
  std::uint32_t steps = 0;
  for (const Instruction instruction : order) {
    if (instruction >= count || placed[instruction] != 0) {
      throw Error(fmt::format("instruction {} is unknown or stands twice", instruction));
    }
    const auto require_placed = [&](Instruction earlier) {
      if (earlier != no_instruction && placed[earlier] == 0) {
        throw Error(fmt::format("instruction {} must follow instruction {}", instruction, earlier));
      }
    };
    ++steps;
    for (const Instruction earlier : block.after(instruction)) require_placed(earlier);
    for (const Value value : block.operands(instruction)) {
      require_placed(block.producer(value));
      ranges[value].end = steps;
    }
    for (const Value value : block.results(instruction)) ranges[value] = {steps, steps};
    placed[instruction] = 1;
  }
  for (Value value = 0; value < ranges.size(); ++value) {
    if (block.is_live_out(value)) ranges[value].end = count + 1;
  }
  return ranges;
}

std::vector<Pressure> pressure_profile(const Block& block, std::span<const Instruction> order) {
  const std::vector<LiveRange> ranges = live_ranges(block, order);
  std::vector<Pressure> profile(order.size() + 2);
  for (Value value = 0; value < ranges.size(); ++value) {
    profile[ranges[value].begin] += block.size(value);
    profile[ranges[value].end] -= block.size(value);
  }
  profile.pop_back();
  std::partial_sum(profile.begin(), profile.end(), profile.begin());
  for (std::size_t step = 0; step < order.size(); ++step) {
    profile[step] += block.scratch(order[step]);
  }
  return profile;
}

Pressure max_pressure(const Block& block, std::span<const Instruction> order) {
  return std::ranges::max(pressure_profile(block, order));
}

}  // namespace minreg
