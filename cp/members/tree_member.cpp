#include "cp/members/tree_member.hpp"

#include <fmt/core.h>

#include <bit>

namespace minreg::cp {
namespace {

constexpr std::uint64_t failures_per_restart = 64;

/// 1, 1, 2, 1, 1, 2, 4, ... from index 1 (Luby, Sinclair and Zuckerman). It grows without bound,
/// so the search stays complete even if the table forgets everything.
std::uint64_t luby(std::uint64_t index) {
  while (!std::has_single_bit(index + 1)) index -= std::bit_floor(index) - 1;
  return (index + 1) / 2;
}

}  // namespace

TreeMember::TreeMember(const Block& block, const Recipe& recipe, Role role,
                       std::shared_ptr<RefutedTable> table)
    : block_(&block),
      recipe_(recipe),
      role_(std::move(role)),
      table_(std::move(table)),
      random_(role_.seed) {}

Findings TreeMember::run(const Standing& standing, Budget& budget) {
  if (!search_) {
    guide_ = make_guide(*block_, role_.branching, role_.direction);
    budget.spend(20 * block_->instruction_count());
    if (budget.interrupted()) return {};
    search_ = std::make_unique<Search>(*block_, recipe_, role_.direction, table_, budget);
  }
  Findings findings;
  while (!budget.exhausted() && !findings.order && findings.reason.empty() && !findings.retired) {
    if (is_stale(standing)) {
      const Pressure gap = standing.limit - standing.lower;
      restart(role_.from_below ? standing.lower + gap / 4 : standing.limit);
    }
    const Search::Verdict verdict = search_->run(budget, failure_allowance());
    if (verdict == Search::Verdict::paused && search_->failures() < failure_allowance()) continue;
    if (verdict == Search::Verdict::paused) ++restarts_;
    if (verdict == Search::Verdict::found) findings.order = search_->order();
    if (verdict == Search::Verdict::refuted) {
      findings.lower = asked_ + 1;
      findings.reason = fmt::format("A complete Gecode search found no order within {}.", asked_);
    }
    findings.retired = search_->hopeless();
    under_way_ = false;
  }
  search_->report(findings.statistics);
  return findings;
}

bool TreeMember::is_stale(const Standing& standing) const {
  return !under_way_ || asked_ > standing.limit || asked_ < standing.lower;
}

void TreeMember::restart(Pressure limit) {
  asked_ = limit;
  under_way_ = true;
  // From mild to thorough, since blocks differ in how far the guide is off.
  const auto width = static_cast<unsigned>(std::bit_width(block_->instruction_count()));
  Guide guide = restarts_ < 2 ? guide_ : guide_.shaken(random_, 2U << random_.below(width + 1));
  guide.totals_first = restarts_ % 2 == 0;
  search_->ask(limit, std::move(guide));
}

std::uint64_t TreeMember::failure_allowance() const {
  if (!recipe_.techniques.has(Technique::restarts)) return UINT64_MAX;
  return failures_per_restart * luby(restarts_ + 1);
}

}  // namespace minreg::cp
