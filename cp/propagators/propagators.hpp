#pragma once

#include <span>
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
  /// Blocks whose sizes add up to more are refused.
  Pressure largest_total = max_total_size;
};

/// The default comes first.
[[nodiscard]] std::span<const PressurePropagator> pressure_propagators();

/// An empty name means the default. Throws Error for an unknown one.
[[nodiscard]] const PressurePropagator& find_propagator(std::string_view name);

/// Throws Error if the sizes in `block` add up to more than `holder` can take.
void require_total(const Block& block, Pressure largest_total, std::string_view holder);

void post_timetable(Gecode::Home& home, const Posting& posting);

}  // namespace minreg::cp
