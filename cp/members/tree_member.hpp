#pragma once

#include <memory>
#include <string>

#include "cp/search.hpp"
#include "search/member.hpp"

namespace minreg::cp {

/// A complete search of the whole block, with restarts.
class TreeMember : public Member {
 public:
  struct Role {
    std::string name;
    std::string branching;
    Direction direction;
    std::uint64_t seed;
    /// Asks just above the lower bound, to raise it on a block that stays open.
    bool from_below = false;
  };

  TreeMember(const Block& block, const Recipe& recipe, Role role,
             std::shared_ptr<RefutedTable> table);

  [[nodiscard]] std::string name() const override { return role_.name; }
  Findings run(const Standing& standing, Budget& budget) override;

 private:
  [[nodiscard]] bool is_stale(const Standing& standing) const;
  void restart(Pressure limit);
  [[nodiscard]] std::uint64_t failure_allowance() const;

  const Block* block_;
  Recipe recipe_;
  Role role_;
  std::shared_ptr<RefutedTable> table_;
  Random random_;

  Guide guide_;
  std::unique_ptr<Search> search_;
  bool under_way_ = false;
  Pressure asked_ = 0;
  std::uint64_t restarts_ = 0;
};

}  // namespace minreg::cp
