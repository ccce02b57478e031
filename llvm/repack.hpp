#pragma once

#include "function.hpp"
#include "function_search.hpp"

namespace minreg::plugin {

/// Varies `schedule` until it is forecast to get no more than `goal` VGPRs, or the effort is spent.
/// Neither the forecast nor the function's peak pressure rises.
[[nodiscard]] Schedule repack(const Function& function, FunctionSearch& search, Schedule schedule,
                              Pressure goal, const SearchSettings& settings);

}  // namespace minreg::plugin
