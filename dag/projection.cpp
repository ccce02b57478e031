#include "dag/projection.hpp"

namespace minreg {

Block projected(const Block& block, RegisterClass kept) {
  const auto size = [&](Value value) {
    return block.class_of(value) == kept ? block.size(value) : 0;
  };
  Block projection(block.name());
  // Live-in values may be added between instructions, and every value keeps its number.
  const auto add_live_ins = [&] {
    for (auto value = static_cast<Value>(projection.value_count());
         value < block.value_count() && block.is_live_in(value); ++value) {
      projection.add_live_in(size(value));
    }
  };
  Operation operation;
  add_live_ins();
  for (Instruction instruction = 0; instruction < block.instruction_count(); ++instruction) {
    operation.operands.assign(block.operands(instruction).begin(),
                              block.operands(instruction).end());
    operation.after.assign(block.after(instruction).begin(), block.after(instruction).end());
    operation.result_sizes.clear();
    for (const Value value : block.results(instruction))
      operation.result_sizes.push_back(size(value));
    operation.scratch = kept == main_class ? block.scratch(instruction) : 0;
    projection.add(operation);
    add_live_ins();
  }
  for (Value value = 0; value < block.value_count(); ++value) {
    if (block.is_live_out(value)) projection.add_live_out(value);
  }
  return projection;
}

Block in_order(const Block& block, const Order& order, const std::vector<bool>& kept) {
  Block result(block.name());
  for (RegisterClass named = 1; named < block.class_count(); ++named)
    result.add_class(block.class_name(named));
  std::vector<Value> names(block.value_count());
  std::vector<Instruction> steps(order.size());
  for (Value value = 0; value < names.size(); ++value) {
    if (block.is_live_in(value))
      names[value] = result.add_live_in(block.size(value), block.class_of(value));
  }
  Instruction last_kept = no_instruction;
  for (Instruction step = 0; step < order.size(); ++step) {
    const Instruction one = order[step];
    steps[one] = step;
    Operation operation{.scratch = block.scratch(one), .latency = block.latency(one)};
    for (const Value value : block.operands(one)) operation.operands.push_back(names[value]);
    for (const Instruction earlier : block.after(one)) operation.after.push_back(steps[earlier]);
    if (kept[step] && last_kept != no_instruction) operation.after.push_back(last_kept);
    if (kept[step]) last_kept = step;
    for (const Value value : block.results(one)) {
      names[value] = static_cast<Value>(result.value_count() + operation.result_sizes.size());
      operation.result_sizes.push_back(block.size(value));
      operation.result_classes.push_back(block.class_of(value));
    }
    result.add(operation);
  }
  for (Value value = 0; value < names.size(); ++value) {
    if (block.is_live_out(value)) result.add_live_out(names[value]);
  }
  return result;
}

}  // namespace minreg
