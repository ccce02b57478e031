#pragma once

#include "search/problem.hpp"
#include "search/timeline.hpp"

namespace minreg {

/// A good order of the block that `problem` stands for, in near-linear time, which may build on
/// the order `known`. Nothing if it finds none within `limit`. It is content with `floor`.
[[nodiscard]] std::optional<Order> fast_order(const Problem& problem, const Order& known,
                                              Pressure limit, Pressure floor, Budget& budget);

/// Lowers the peak of one window, if the greedy passes of fast_order() can.
void improve_window(Timeline& timeline, Timeline::Window window, Pressure floor,
                    Techniques techniques, Budget& budget);

/// The work that the reductions may take ahead of fast_order() if the whole is to stay linear.
[[nodiscard]] Ticks fast_reduction_ticks(const Network& network);

}  // namespace minreg
