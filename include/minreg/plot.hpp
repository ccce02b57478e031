#pragma once

// Pictures, each returned as a standalone SVG document.

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "minreg/listing.hpp"
#include "minreg/solve.hpp"

namespace minreg {

/// Pressure along the block before and after, the proven bound, and the live ranges with the peak
/// marked, and the values that fill it if their sizes differ. `listing` is the one that was solved.
[[nodiscard]] std::string plot_pressure(const Listing& listing, const Result& result);

/// Cycles against the register limit, with the proven bounds.
[[nodiscard]] std::string plot_tradeoff(const Tradeoff& curve);

/// One configuration's figures, one for each block, in any order.
struct Series {
  std::string name;
  std::vector<double> values;
};

/// Sorted curves on a logarithmic axis. A value is pressure, or cycles, divided by its reference;
/// those that are not positive and finite are left out.
[[nodiscard]] std::string plot_ratios(std::span<const Series> ratios);
[[nodiscard]] std::string plot_cycle_ratios(std::span<const Series> ratios);

/// Blocks proved against time. A value is the seconds that one proof took; a block that was not
/// proved has no value, and counts only in `block_count`.
[[nodiscard]] std::string plot_proofs(std::span<const Series> seconds, std::size_t block_count);

}  // namespace minreg
