#pragma once

#include <span>
#include <string>
#include <string_view>

#include "minreg/solve.hpp"

namespace Gecode {
class Home;
}

namespace minreg::cp {

struct Posting;

/// The largest number that a Gecode variable holds.
inline constexpr Pressure largest_gecode_integer = INT32_MAX - 1;

/// One way to keep the pressure within a limit.
struct PressurePropagator {
  std::string_view name;
  std::string_view summary;
  void (*post)(Gecode::Home&, const Posting&);
  /// Roughly what a clone of the whole model takes for each instruction and each live range.
  std::size_t clone_bytes;
  /// It is built from Gecode's own constraints, whose numbers have 31 bits.
  bool stock = false;
};

/// The default comes first.
[[nodiscard]] std::span<const PressurePropagator> pressure_propagators();

/// An empty name means the default. Throws Error for an unknown one.
[[nodiscard]] const PressurePropagator& find_propagator(std::string_view name);

/// Throws Error if sizes that add up to `total` do not fit in `holder`, which has Gecode's numbers.
void require_total(Pressure total, std::string_view holder);

/// Why `propagator`, or the matrix model for null, may not hold `block` under limits up to `limit`.
/// Empty if it does. Posting a model that does not hold its block throws Error.
[[nodiscard]] std::string misfit(const Block& block, const PressurePropagator* propagator,
                                 Pressure limit);

void post_timetable(Gecode::Home& home, const Posting& posting);

}  // namespace minreg::cp
