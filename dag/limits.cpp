#include "dag/limits.hpp"

#include <algorithm>

namespace minreg {

Limits limits_of(const Block& block, std::span<const Limit> named) {
  Limits limits(block.class_count(), no_limit);
  for (const Limit& limit : named) {
    if (const auto found = block.find_class(limit.register_class)) {
      limits[*found] = std::min(limits[*found], limit.most);
    }
  }
  return limits;
}

Pressure excess(const Block& block, const Limits& limits, std::span<const Instruction> order) {
  Pressure sum = 0;
  for (RegisterClass limited = 0; limited < limits.size(); ++limited) {
    if (limits[limited] == no_limit) continue;
    sum += std::max<Pressure>(max_pressure(block, order, limited) - limits[limited], 0);
  }
  return sum;
}

}  // namespace minreg
