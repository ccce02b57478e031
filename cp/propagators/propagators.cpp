// The table of pressure propagators. The options, the test harness and the benchmarks all read it.

#include "cp/propagators/propagators.hpp"

#include <fmt/core.h>

#include <array>

#include "cp/problem.hpp"

namespace minreg {
namespace cp {

void post_cut(Gecode::Home& home, const Posting& posting);
void post_cumulative(Gecode::Home& home, const Posting& posting);

std::span<const PressurePropagator> pressure_propagators() {
  static constexpr auto table = std::to_array<PressurePropagator>({
      {"timetable", "compulsory parts of live ranges, kept incrementally", post_timetable, 80},
      {"cut", "timetable, with minimum cuts that deduce precedences", post_cut, 100},
      {"cumulative", "Gecode's own cumulative, as a baseline", post_cumulative, 400,
       largest_gecode_integer},
  });
  return table;
}

const PressurePropagator& find_propagator(std::string_view name) {
  return pressure_propagators()[name.empty() ? 0 : find_choice(propagators(), name, "propagator")];
}

void require_total(const Block& block, Pressure largest_total, std::string_view holder) {
  const Pressure total = pressure_ceiling(block);
  if (total <= largest_total) return;
  throw Error(fmt::format("the block's sizes add up to {}, but {} holds at most {}", total, holder,
                          largest_total));
}

}  // namespace cp

std::vector<Choice> propagators() {
  std::vector<Choice> choices;
  for (const cp::PressurePropagator& propagator : cp::pressure_propagators()) {
    choices.push_back({propagator.name, propagator.summary});
  }
  return choices;
}

}  // namespace minreg
