#pragma once

// The portfolio members of search/. Whatever they are given by reference must outlive them.

#include "search/exact/depth_first.hpp"
#include "search/member.hpp"
#include "search/problem.hpp"

namespace minreg {

/// Asks for an order below the best one, until it is proved optimal.
[[nodiscard]] std::unique_ptr<Member> descending_search(const Problem& problem, Direction direction,
                                                        const DepthFirst::Sharing& sharing);

/// Asks just above the lower bound, to raise it, or at `target` while that is open.
[[nodiscard]] std::unique_ptr<Member> ascending_search(const Problem& problem, Direction direction,
                                                       const DepthFirst::Sharing& sharing,
                                                       std::optional<Pressure> target);

/// Ever wider beams, with new tie-breaks each time.
[[nodiscard]] std::unique_ptr<Member> widening_beam(const Problem& problem, Direction direction,
                                                    std::uint64_t seed, std::size_t memory_limit);

/// Solves stretches of the best order again.
[[nodiscard]] std::unique_ptr<Member> window_search(const Problem& problem, std::uint64_t seed,
                                                    std::size_t memory_limit);

/// Takes the cheapest prefix at each node in turn.
[[nodiscard]] std::unique_ptr<Member> cut_bound(const Problem& problem);

/// Raises the lower bound by ordering a few landmarks, and adds one whenever they find an order
/// that the other nodes cannot follow.
[[nodiscard]] std::unique_ptr<Member> landmark_bound(const Problem& problem, Direction direction,
                                                     std::uint64_t seed, std::size_t memory_limit);

/// The next limit to refute on the way up from the lower bound.
[[nodiscard]] inline Pressure next_ascent(const Standing& standing) {
  // Steps of one would never end on sizes in bytes.
  const Pressure stride = standing.upper / 512;
  return std::min(standing.limit,
                  standing.lower + std::max(stride, (standing.limit - standing.lower) / 8));
}

/// The bound that needs no search.
[[nodiscard]] Findings local_bound(const Block& block);

[[nodiscard]] inline std::string name_of(Direction direction) {
  return direction == Direction::forward ? "forward" : "backward";
}

}  // namespace minreg
