#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "dag/random.hpp"
#include "minreg/block.hpp"

namespace minreg::bench {

using Values = std::vector<Value>;

/// A block under construction, in which each instruction has one result.
struct Sketch {
  Value op(Values operands = {}, Pressure size = 1) {
    return block.results(block.add({.operands = std::move(operands), .result_sizes = {size}}))[0];
  }
  Values loads(std::size_t count) {
    Values values(count);
    for (Value& value : values) value = op();
    return values;
  }
  void store(Values values) { block.add({.operands = std::move(values)}); }
  void store_each(const Values& values) {
    for (const Value value : values) store({value});
  }
  /// One of the last `window` values.
  Value recent(std::size_t window) {
    const std::size_t count = block.value_count();
    return static_cast<Value>(count - 1 - random.below(std::min(window, count)));
  }
  Value take_any(Values& values) {
    std::swap(values[random.below(values.size())], values.back());
    const Value value = values.back();
    values.pop_back();
    return value;
  }
  [[nodiscard]] std::size_t count() const { return block.instruction_count(); }

  Random random;
  Block block{};
};

inline std::size_t square_root(std::size_t number) {
  return std::max<std::size_t>(1, static_cast<std::size_t>(std::sqrt(number)));
}

}  // namespace minreg::bench
