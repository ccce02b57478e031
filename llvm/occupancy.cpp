#include "occupancy.hpp"

#include <algorithm>

namespace minreg::plugin {
namespace {

Pressure round_up(Pressure count, Pressure multiple) {
  return (count + multiple - 1) / multiple * multiple;
}

}  // namespace

Occupancy::Occupancy(const std::function<bool(std::string_view)>& has_feature, Pressure ceiling)
    : ceiling_(ceiling),
      pool_holds_accumulators_(has_feature("gfx90a-insts")),
      scalars_limit_waves_(!has_feature("gfx10-insts")) {
  if (pool_holds_accumulators_) {
    pool_ = 512;
    granule_ = 8;
  } else if (has_feature("allocate1_5xvgprs")) {
    pool_ = 768;
    granule_ = 12;
  } else if (has_feature("gfx10-insts")) {
    pool_ = 512;
    granule_ = has_feature("gfx10-3-insts") ? 8 : 4;
  }
  if (has_feature("wavefrontsize32")) {
    pool_ *= 2;
    granule_ *= 2;
  }
}

void Occupancy::reserve(Pressure scalars, Pressure accumulators) {
  accumulators_ = accumulators;
  if (!scalars_limit_waves_) return;
  constexpr Pressure scalar_pool = 800;
  constexpr Pressure special_scalars = 6;  // VCC, FLAT_SCRATCH and XNACK_MASK
  ceiling_ = std::min(ceiling_, scalar_pool / (scalars + special_scalars));
}

Pressure Occupancy::waves(Pressure vectors) const {
  const Pressure taken = pool_holds_accumulators_ ? round_up(vectors, 4) + accumulators_
                                                  : std::max(vectors, accumulators_);
  const Pressure fitting = pool_ / round_up(std::max<Pressure>(taken, 1), granule_);
  return std::max<Pressure>(1, std::min(fitting, ceiling_));
}

std::optional<Pressure> Occupancy::next_step(Pressure vectors) const {
  for (Pressure fewer = vectors - 1; fewer > 0; --fewer) {
    if (waves(fewer) > waves(vectors)) return fewer;
  }
  return std::nullopt;
}

}  // namespace minreg::plugin
