#include "cp/members/neighbourhood.hpp"

#include <algorithm>
#include <unordered_map>

namespace minreg::cp {

Incumbent::Incumbent(const Block& block)
    : block_(&block), dependences_(block), steps_(block.instruction_count()) {}

void Incumbent::adopt(Order order, std::vector<Pressure> profile) {
  order_ = std::move(order);
  profile_ = std::move(profile);
  for (std::size_t step = 0; step < order_.size(); ++step) steps_[order_[step]] = step;
}

void Incumbent::rewrite(const Neighbourhood& neighbourhood, const Order& order) {
  const std::vector<Pressure> profile = pressure_profile(neighbourhood.block, order);
  Order stretch;
  for (const Instruction local : order) stretch.push_back(order_[neighbourhood.begin + local]);
  for (std::size_t index = 0; index < stretch.size(); ++index) {
    const std::size_t step = neighbourhood.begin + index;
    order_[step] = stretch[index];
    steps_[stretch[index]] = step;
    profile_[step] = profile[index] + neighbourhood.passing;
  }
}

Neighbourhood Incumbent::window(std::size_t begin, std::size_t end) const {
  return extract(begin, std::vector<bool>(end - begin, true));
}

Neighbourhood Incumbent::clusters(std::size_t begin, std::size_t end, std::size_t peak,
                                  std::size_t wanted, Random& random) const {
  const auto inside = [&](Instruction instruction) {
    return instruction != no_instruction && steps_[instruction] >= begin &&
           steps_[instruction] < end;
  };
  std::vector<Value> seeds;
  for (std::size_t step = peak; step < end; ++step) {
    for (const Value value : block_->operands(order_[step])) {
      if (block_->is_live_in(value) || steps_[block_->producer(value)] < peak) {
        seeds.push_back(value);
      }
    }
  }

  std::vector<bool> free(end - begin);
  std::vector<Value> neighbours;
  const auto release = [&](Instruction instruction) {
    if (wanted == 0 || !inside(instruction) || free[steps_[instruction] - begin]) return;
    free[steps_[instruction] - begin] = true;
    --wanted;
    for (const Value value : block_->operands(instruction)) neighbours.push_back(value);
    for (const Value value : block_->results(instruction)) neighbours.push_back(value);
  };
  constexpr unsigned new_cluster_percent = 10;
  while (wanted > 0 && !(seeds.empty() && neighbours.empty())) {
    const bool anew = neighbours.empty() || (!seeds.empty() && random.percent(new_cluster_percent));
    std::vector<Value>& values = anew ? seeds : neighbours;
    std::swap(values[random.below(values.size())], values.back());
    const Value value = values.back();
    values.pop_back();
    release(block_->producer(value));
    for (const Instruction reader : dependences_.readers[value]) release(reader);
  }
  return extract(begin, free);
}

Neighbourhood Incumbent::extract(std::size_t begin, const std::vector<bool>& free) const {
  const Block& whole = *block_;
  Neighbourhood part{begin, Block(), total_before(begin)};
  std::unordered_map<Value, Value> local_values;
  const auto name = [&](Value value, Value local) {
    local_values[value] = local;
    if (is_needed_from(value, begin + free.size())) part.block.add_live_out(local);
  };

  Instruction last_kept = no_instruction;
  for (Instruction local = 0; local < free.size(); ++local) {
    const Instruction instruction = order_[begin + local];
    Operation operation{.scratch = whole.scratch(instruction)};
    for (const Value value : whole.operands(instruction)) {
      if (!local_values.contains(value)) {
        name(value, part.block.add_live_in(whole.size(value)));
        part.passing -= whole.size(value);
      }
      operation.operands.push_back(local_values[value]);
    }
    for (const Instruction earlier : whole.after(instruction)) {
      if (steps_[earlier] < begin) continue;
      operation.after.push_back(static_cast<Instruction>(steps_[earlier] - begin));
    }
    if (!free[local]) {
      if (last_kept != no_instruction) operation.after.push_back(last_kept);
      last_kept = local;
    }
    const auto results = whole.results(instruction);
    for (const Value value : results) operation.result_sizes.push_back(whole.size(value));
    part.block.add(operation);
    for (std::size_t index = 0; index < results.size(); ++index) {
      name(results[index], part.block.results(local)[index]);
    }
  }
  return part;
}

bool Incumbent::is_needed_from(Value value, std::size_t step) const {
  const auto readers = dependences_.readers[value];
  return block_->is_live_out(value) ||
         std::any_of(readers.rbegin(), readers.rend(),
                     [&](Instruction reader) { return steps_[reader] >= step; });
}

}  // namespace minreg::cp
