#pragma once

#include <span>
#include <string_view>

#include "dag/dependences.hpp"

namespace minreg {

/// One of the paper's heuristics, under its name there.
struct ListScheduler {
  std::string_view name;
  std::string_view summary;
  Order (*schedule)(const Block&, const Dependences&);
};

/// su, su-reduce, su-adjust, cluster, cluster-adjust and guarded, in that order.
[[nodiscard]] std::span<const ListScheduler> list_schedulers();

/// The paper's guard: the original order's pressure is above `threshold`, and its peak is at
/// neither entry nor exit.
[[nodiscard]] bool worth_scheduling(const Block& block, Pressure threshold);

}  // namespace minreg
