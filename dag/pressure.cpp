// The definitions of pressure and cycles. Every order that leaves the library is judged by this
// file alone.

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

std::vector<Pressure> pressure_profile(const Block& block, std::span<const Instruction> order,
                                       RegisterClass register_class) {
  if (register_class >= block.class_count()) {
    throw Error(fmt::format("the block has no class {}", register_class));
  }
  const std::vector<LiveRange> ranges = live_ranges(block, order);
  std::vector<Pressure> profile(order.size() + 2);
  for (Value value = 0; value < ranges.size(); ++value) {
    if (block.class_of(value) != register_class) continue;
    profile[ranges[value].begin] += block.size(value);
    profile[ranges[value].end] -= block.size(value);
  }
  profile.pop_back();
  std::partial_sum(profile.begin(), profile.end(), profile.begin());
  for (std::size_t step = 0; step < order.size() && register_class == main_class; ++step) {
    profile[step] += block.scratch(order[step]);
  }
  return profile;
}

Pressure max_pressure(const Block& block, std::span<const Instruction> order,
                      RegisterClass register_class) {
  return std::ranges::max(pressure_profile(block, order, register_class));
}

std::vector<Cycles> issue_cycles(const Block& block, std::span<const Instruction> order) {
  const std::vector<LiveRange> ranges = live_ranges(block, order);
  std::vector<Cycles> issues(order.size());
  for (std::size_t step = 1; step < order.size(); ++step) {
    issues[step] = issues[step - 1] + 1;
    for (const Value value : block.operands(order[step])) {
      if (block.is_live_in(value)) continue;
      // A range begins at the step after its producer's.
      const Cycles arrival = issues[ranges[value].begin - 1] + block.latency(block.producer(value));
      issues[step] = std::max(issues[step], arrival);
    }
  }
  return issues;
}

Cycles cycle_count(const Block& block, std::span<const Instruction> order) {
  const std::vector<Cycles> issues = issue_cycles(block, order);
  Cycles end = 0;
  for (std::size_t step = 0; step < order.size(); ++step) {
    end = std::max(end, issues[step] + block.latency(order[step]));
  }
  return end;
}

}  // namespace minreg
