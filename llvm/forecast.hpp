#pragma once

#include <vector>

#include "function.hpp"

namespace minreg::plugin {

/// Where the allocator puts a virtual register, and the positions between which it is live.
struct Assignment {
  /// One more than the number of its last VGPR.
  Pressure top = 0;
  Position begin = 0;
  Position end = 0;
};

[[nodiscard]] std::vector<Assignment> forecast_assignments(const Function& function,
                                                           const Schedule& schedule);

/// The VGPRs that LLVM's greedy allocator would use under `schedule`, if there were no end to them.
[[nodiscard]] Pressure forecast_registers(const Function& function, const Schedule& schedule);

}  // namespace minreg::plugin
