#pragma once

#include <array>
#include <memory>
#include <optional>

#include "cp/members/neighbourhood.hpp"
#include "cp/search.hpp"
#include "search/member.hpp"

namespace minreg::cp {

/// Large-neighbourhood search: takes the peaks of the best order down one at a time, each by a
/// small Gecode search around it. It proves nothing.
class LnsMember : public Member {
 public:
  /// With no `direction`, each neighbourhood draws one. `recipe.path_memory` is also what the
  /// refuted prefixes of a neighbourhood may take.
  LnsMember(const Block& block, const Recipe& recipe, std::optional<Direction> direction,
            std::size_t longest_stretch, std::uint64_t seed);

  [[nodiscard]] std::string name() const override { return "cp-lns"; }
  Findings run(const Standing& standing, Budget& budget) override;

 private:
  enum Kind : std::uint8_t { window, clusters };

  void follow(const Standing& standing, Budget& budget);
  [[nodiscard]] std::size_t pick_peak();
  void open_neighbourhood(Budget& budget);
  void close_neighbourhood(Search::Verdict verdict);

  const Block* block_;
  Recipe recipe_;
  std::optional<Direction> direction_;
  /// The most instructions in a neighbourhood; at least 16.
  std::size_t longest_stretch_;
  Random random_;

  std::optional<Incumbent> incumbent_;
  Pressure peak_ = 0;
  /// How many instructions each kind frees. It grows after a refutation, and shrinks after a search
  /// that did not finish.
  std::array<std::size_t, 2> freed_{32, 32};
  Kind kind_ = clusters;
  Neighbourhood neighbourhood_;
  std::unique_ptr<Search> search_;
};

}  // namespace minreg::cp
