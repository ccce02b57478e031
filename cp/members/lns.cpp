#include "cp/members/lns.hpp"

#include <algorithm>

namespace minreg::cp {
namespace {

constexpr std::uint64_t failures_per_neighbourhood = 100;
constexpr std::size_t fewest_freed = 8;
/// Clusters are drawn from a stretch this many times their size.
constexpr std::size_t cluster_reach = 4;

}  // namespace

LnsMember::LnsMember(const Block& block, const Recipe& recipe, std::optional<Direction> direction,
                     std::size_t longest_stretch, std::uint64_t seed)
    : block_(&block),
      recipe_(recipe),
      direction_(direction),
      longest_stretch_(longest_stretch),
      random_(seed) {}

Findings LnsMember::run(const Standing& standing, Budget& budget) {
  follow(standing, budget);
  Findings findings;
  // What is live on exit is the same in every order.
  findings.retired = incumbent_->order().empty() || incumbent_->profile().back() == peak_;
  while (!findings.retired && !findings.order && !budget.exhausted()) {
    if (!search_) open_neighbourhood(budget);
    const Search::Verdict verdict = search_->run(budget, failures_per_neighbourhood);
    search_->report(findings.statistics);
    if (verdict == Search::Verdict::paused && search_->failures() < failures_per_neighbourhood) {
      continue;
    }
    close_neighbourhood(verdict);
    if (peak_ < standing.upper) findings.order = incumbent_->order();
  }
  return findings;
}

// Our own order may have the same peak as the best at fewer steps, so only a lower one replaces it.
void LnsMember::follow(const Standing& standing, Budget& budget) {
  if (incumbent_ && peak_ <= standing.upper) return;
  search_.reset();
  if (!incumbent_) incumbent_.emplace(*block_);
  incumbent_->adopt(*standing.best);
  peak_ = standing.upper;
  budget.spend(5 * block_->instruction_count());
}

std::size_t LnsMember::pick_peak() {
  const std::vector<Pressure>& profile = incumbent_->profile();
  auto skipped = random_.below(std::ranges::count(profile, peak_));
  const auto chosen = [&](Pressure pressure) { return pressure == peak_ && skipped-- == 0; };
  return static_cast<std::size_t>(std::ranges::find_if(profile, chosen) - profile.begin());
}

void LnsMember::open_neighbourhood(Budget& budget) {
  kind_ = kind_ == window ? clusters : window;
  const std::vector<Pressure>& profile = incumbent_->profile();
  const std::size_t count = block_->instruction_count();
  const std::size_t peak = pick_peak();
  const std::size_t length =
      std::min(longest_stretch_ / 2, freed_[kind_] * (kind_ == clusters ? cluster_reach : 1));
  std::size_t begin = peak - std::min(peak, length / 4 + random_.below(length / 2));
  std::size_t end = std::min(count, begin + length);
  // The totals at the two ends of a stretch cannot change, so they must be off the peak already.
  while (begin > 0 && profile[begin] == peak_ && end - begin < longest_stretch_) --begin;
  while (end < count && profile[end] == peak_ && end - begin < longest_stretch_) ++end;

  neighbourhood_ = kind_ == window ? incumbent_->window(begin, end)
                                   : incumbent_->clusters(begin, end, peak, freed_[kind_], random_);
  budget.spend(count / 4 + 40 * (end - begin));
  const Direction drawn = random_.percent(50) ? Direction::forward : Direction::backward;
  Guide guide = make_guide(neighbourhood_.block, "source", direction_.value_or(drawn))
                    .shaken(random_, 1U << random_.below(6U));
  guide.totals_first = random_.percent(50);
  search_ = std::make_unique<Search>(neighbourhood_.block, recipe_, guide.direction,
                                     std::make_shared<RefutedTable>(recipe_.path_memory), budget);
  search_->ask(peak_ - 1 - neighbourhood_.passing, std::move(guide));
}

void LnsMember::close_neighbourhood(Search::Verdict verdict) {
  std::size_t& freed = freed_[kind_];
  if (verdict == Search::Verdict::found) {
    incumbent_->rewrite(neighbourhood_, search_->order());
    peak_ = std::ranges::max(incumbent_->profile());
  } else if (verdict == Search::Verdict::refuted) {
    freed = std::min({freed + freed / 4, longest_stretch_ / 2, 2 * block_->instruction_count()});
  } else {
    freed -= freed / 5;
  }
  freed = std::max(freed, fewest_freed);
  search_.reset();
}

}  // namespace minreg::cp
