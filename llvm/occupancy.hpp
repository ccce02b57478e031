#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "minreg/block.hpp"

namespace minreg::plugin {

/// How many waves of a function fit on one SIMD of an AMD GPU. LLVM does not export its own rule.
class Occupancy {
 public:
  /// `ceiling` is what shared memory and the function's attributes allow.
  Occupancy(const std::function<bool(std::string_view)>& has_feature, Pressure ceiling);

  /// Accounts for the other register files.
  void reserve(Pressure scalars, Pressure accumulators);

  [[nodiscard]] Pressure waves(Pressure vectors) const;
  /// The most vector registers with which more waves fit than with `vectors`, if more can.
  [[nodiscard]] std::optional<Pressure> next_step(Pressure vectors) const;

 private:
  Pressure ceiling_;
  Pressure pool_ = 256;
  Pressure granule_ = 4;
  Pressure accumulators_ = 0;
  bool pool_holds_accumulators_;
  bool scalars_limit_waves_;
};

}  // namespace minreg::plugin
