#pragma once

#include <array>
#include <memory>
#include <optional>

#include "cp/members/members.hpp"
#include "cp/members/span.hpp"
#include "cp/search.hpp"
#include "search/member.hpp"

namespace minreg::cp {

/// Large-neighbourhood search: takes the high steps of the best order down one at a time, each by a
/// small Gecode search, around it or over the whole block. It proves nothing.
class LnsMember : public Member {
 public:
  /// With no `direction`, each neighbourhood draws one. `recipe.path_memory` is also what the
  /// refuted prefixes of a neighbourhood may take.
  LnsMember(const Block& block, const Recipe& recipe, std::optional<Direction> direction,
            std::size_t longest_stretch, std::uint64_t seed);

  [[nodiscard]] std::string name() const override { return lns_name; }
  Findings run(const Standing& standing, Budget& budget) override;

 private:
  enum Kind : std::uint8_t { window, clusters, span };

  void follow(const Standing& standing, Budget& budget);
  [[nodiscard]] std::size_t pick_step(Pressure least);
  [[nodiscard]] double soft_peak(std::span<const Pressure> profile) const;
  void open_stretch(Budget& budget);
  void open_span(Budget& budget);
  void ask(const Block& part, Pressure limit, Budget& budget);
  void close_neighbourhood(Search::Verdict verdict, Budget& budget);

  const Block* block_;
  Recipe recipe_;
  std::optional<Direction> direction_;
  /// The most instructions in a neighbourhood; at least 16.
  std::size_t longest_stretch_;
  Random random_;

  std::optional<Incumbent> incumbent_;
  Pressure peak_ = 0;
  /// The pressure of the order that was last taken over from other members.
  Pressure adopted_ = 0;
  /// How many instructions each kind frees. It grows after a refutation, and shrinks after a search
  /// that did not finish.
  std::array<std::size_t, 3> freed_{32, 32, 32};
  /// The work on stretches and on spans so far, which are kept in proportion.
  std::array<Ticks, 2> spent_{};
  Kind kind_ = clusters;
  Neighbourhood neighbourhood_;
  Span span_;
  std::unique_ptr<Search> search_;
};

}  // namespace minreg::cp
