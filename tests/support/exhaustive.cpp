#include "tests/support/exhaustive.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "dag/random.hpp"

namespace minreg::test {
namespace {

using Set = std::uint64_t;

Set only(Instruction instruction) {
  return instruction == no_instruction ? 0 : Set{1} << instruction;
}

}  // namespace

Pressure exhaustive_optimum(const Block& block) {
  const std::size_t count = block.instruction_count();
  std::vector<Set> needs(count);
  std::vector<Set> readers(block.value_count());
  for (Instruction instruction = 0; instruction < count; ++instruction) {
    for (const Instruction earlier : block.after(instruction)) needs[instruction] |= only(earlier);
    for (const Value value : block.operands(instruction)) {
      needs[instruction] |= only(block.producer(value));
      readers[value] |= only(instruction);
    }
  }
  const auto live = [&](Set placed) {
    Pressure total = 0;
    for (Value value = 0; value < block.value_count(); ++value) {
      const bool defined = (only(block.producer(value)) & ~placed) == 0;
      const bool wanted = block.is_live_out(value) || (readers[value] & ~placed) != 0;
      if (defined && wanted) total += block.size(value);
    }
    return total;
  };
  std::unordered_map<Set, Pressure> peaks{{0, 0}};
  for (std::size_t step = 0; step < count; ++step) {
    std::unordered_map<Set, Pressure> longer;
    for (const auto& [placed, peak] : peaks) {
      const Pressure total = live(placed);
      for (Instruction next = 0; next < count; ++next) {
        if ((placed & only(next)) != 0 || (needs[next] & ~placed) != 0) continue;
        const Pressure reached = std::max(peak, total + block.scratch(next));
        Pressure& best = longer.try_emplace(placed | only(next), reached).first->second;
        best = std::min(best, reached);
      }
    }
    peaks = std::move(longer);
  }
  return std::max(peaks.begin()->second, live(peaks.begin()->first));
}

Block random_block(std::uint64_t seed, std::size_t instructions) {
  Random random(seed);
  constexpr std::array<Pressure, 6> size_ranges{0, 0, 3, 5, 20, Pressure{1} << 40};
  const Pressure size_range = size_ranges[random.below(size_ranges.size())];
  const auto size = [&] { return size_range == 0 ? 1 : random.below(size_range); };
  const unsigned scratch_chance = random.percent(50) ? 0 : random.below(100U);
  const unsigned after_chance = random.percent(50) ? 0 : random.below(40U);
  const unsigned fresh_chance = random.below(100U);
  const unsigned live_out_chance = random.below(25U);
  const unsigned most_operands = 2 + random.below(3U);

  Block block("random-" + std::to_string(seed));
  std::vector<Value> unread;
  for (unsigned left = random.below(4U); left > 0; --left)
    unread.push_back(block.add_live_in(size()));
  for (Instruction instruction = 0; instruction < instructions; ++instruction) {
    Operation operation;
    for (unsigned left = random.below(most_operands + 1); left > 0; --left) {
      if (!unread.empty() && random.percent(fresh_chance)) {
        std::swap(unread[random.below(unread.size())], unread.back());
        operation.operands.push_back(unread.back());
        unread.pop_back();
      } else if (block.value_count() > 0 && !random.percent(fresh_chance)) {
        operation.operands.push_back(static_cast<Value>(random.below(block.value_count())));
      }
    }
    for (unsigned left = random.percent(70) ? 1 : random.below(4U); left > 0; --left) {
      operation.result_sizes.push_back(size());
    }
    if (instruction > 0 && random.percent(after_chance))
      operation.after.push_back(random.below(instruction));
    if (random.percent(scratch_chance)) operation.scratch = size();
    for (const Value value : block.results(block.add(operation))) unread.push_back(value);
  }
  for (Value value = 0; value < block.value_count(); ++value) {
    if (random.percent(live_out_chance)) block.add_live_out(value);
  }
  return block;
}

Block random_timed_block(std::uint64_t seed, std::size_t instructions) {
  const Block plain = random_block(seed, instructions);
  Random random(~seed);
  const unsigned class_chance = random.percent(50) ? 0 : 40;
  const unsigned slow_chance = 15 + random.below(40U);
  const Cycles longest = std::array<Cycles, 4>{3, 6, 20, 300}[random.below(4U)];
  const auto any_class = [&] { return random.percent(class_chance) ? 1 + random.below(2U) : 0; };
  Block block(plain.name());
  for (const char* name : {"s", "a"}) block.add_class(class_chance > 0 ? name : "");
  for (Value value = 0; value < plain.value_count() && plain.is_live_in(value); ++value) {
    block.add_live_in(plain.size(value), any_class());
  }
  for (Instruction one = 0; one < instructions; ++one) {
    Operation operation{.operands = {plain.operands(one).begin(), plain.operands(one).end()},
                        .after = {plain.after(one).begin(), plain.after(one).end()},
                        .scratch = plain.scratch(one)};
    for (const Value value : plain.results(one)) {
      operation.result_sizes.push_back(plain.size(value));
      operation.result_classes.push_back(any_class());
    }
    if (random.percent(slow_chance))
      operation.latency = longest - (random.percent(60) ? 0 : random.below(longest));
    block.add(operation);
  }
  for (Value value = 0; value < plain.value_count(); ++value) {
    if (plain.is_live_out(value)) block.add_live_out(value);
  }
  return block;
}

void for_each_schedule(const Block& block, const std::function<void(const Order&)>& visit) {
  Order order;
  const auto is_placed = [&](Instruction one) {
    return one == no_instruction || std::ranges::count(order, one) > 0;
  };
  const std::function<void()> extend = [&] {
    if (order.size() == block.instruction_count()) return visit(order);
    for (Instruction one = 0; one < block.instruction_count(); ++one) {
      if (is_placed(one) || !std::ranges::all_of(block.after(one), is_placed) ||
          !std::ranges::all_of(block.operands(one),
                               [&](Value value) { return is_placed(block.producer(value)); })) {
        continue;
      }
      order.push_back(one);
      extend();
      order.pop_back();
    }
  };
  extend();
}

std::string describe(const Block& block) {
  const auto name = [](Value value) { return " v" + std::to_string(value); };
  const auto sized = [&](Value value) {
    return name(value) + ":" + std::to_string(block.size(value)) +
           (block.class_of(value) == main_class
                ? ""
                : "@" + std::string(block.class_name(block.class_of(value))));
  };
  std::string entry = "block " + block.name() + "\n";
  std::string exit;
  for (Value value = 0; value < block.value_count(); ++value) {
    if (block.is_live_in(value)) entry += "in" + sized(value) + "\n";
    if (block.is_live_out(value)) exit += "out" + name(value) + "\n";
  }
  std::string body;
  for (Instruction instruction = 0; instruction < block.instruction_count(); ++instruction) {
    body += "i" + std::to_string(instruction) + ":";
    for (const Value value : block.results(instruction)) body += sized(value);
    body += block.results(instruction).empty() ? " op" : " = op";
    for (const Value value : block.operands(instruction)) body += name(value);
    if (!block.after(instruction).empty()) body += " after";
    for (const Instruction earlier : block.after(instruction))
      body += " i" + std::to_string(earlier);
    if (block.scratch(instruction) > 0)
      body += " scratch " + std::to_string(block.scratch(instruction));
    if (block.latency(instruction) > 1)
      body += " latency " + std::to_string(block.latency(instruction));
    body += "\n";
  }
  return entry + body + exit;
}

}  // namespace minreg::test
