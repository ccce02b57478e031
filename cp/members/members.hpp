#pragma once

#include <memory>
#include <vector>

#include "search/member.hpp"
#include "search/techniques.hpp"

namespace minreg::cp {

struct Setup {
  CpOptions options;
  Techniques techniques;
  std::uint64_t seed = 0;
  /// For all the members together: spaces, their clones and refuted prefixes.
  std::size_t memory_limit = 0;
  /// Members must then share nothing that depends on how their slices are timed.
  bool repeatable = false;
};

/// Throws Error for a name that `options` cannot take.
void validate(const CpOptions& options);

/// Throws Error if the model or propagator that `setup` names cannot hold `block`.
void require_fit(const Block& block, const Setup& setup);

/// The Gecode searches that `setup` asks for, none of which has built a Space yet; none at all if
/// the block is too large for the memory limit. `block` must outlive them.
[[nodiscard]] std::vector<std::unique_ptr<Member>> members(const Block& block, const Setup& setup);

}  // namespace minreg::cp
