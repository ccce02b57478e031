#pragma once

#include <memory>
#include <vector>

#include "search/question.hpp"

namespace minreg::cp {

/// A larger block gets no Gecode search.
inline constexpr std::size_t most_searched_in_parts = 200'000;

/// The name of the members that search neighbourhoods. The others search whole trees.
inline constexpr const char* lns_name = "cp-lns";

struct Setup {
  CpOptions options;
  Techniques techniques;
  std::uint64_t seed = 0;
  /// For all the members together: spaces, their clones and refuted prefixes.
  std::size_t memory_limit = 0;
  /// Members must then share nothing that depends on how their slices are timed.
  bool repeatable = false;
  /// The members will be asked for no higher limit.
  Pressure limit = max_total_size;
  /// How many neighbourhood searches to run side by side.
  unsigned neighbourhood_searches = 1;
};

/// Throws Error for a name that `options` cannot take.
void validate(const CpOptions& options);

/// Why the model or propagator that `setup` names cannot hold `block`. Empty if it can.
[[nodiscard]] std::string misfit(const Block& block, const Setup& setup);

/// The Gecode searches that `setup` asks for, none of which has built a Space yet; none at all if
/// the block is a misfit or too large for the memory limit. `block` must outlive them.
[[nodiscard]] std::vector<std::unique_ptr<Member>> members(const Block& block, const Setup& setup);

/// The same two under limits. `question` must outlive the members.
[[nodiscard]] std::string misfit(const Question& question, const Setup& setup);
[[nodiscard]] std::vector<std::unique_ptr<Member>> members(const Question& question,
                                                           const Setup& setup);

}  // namespace minreg::cp
