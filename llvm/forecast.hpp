#pragma once

#include "function.hpp"

namespace minreg::plugin {

/// The VGPRs that LLVM's greedy allocator would use under `schedule`, if there were no end to them.
[[nodiscard]] Pressure forecast_registers(const Function& function, const Schedule& schedule);

}  // namespace minreg::plugin
