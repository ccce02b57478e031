#include <fmt/core.h>

#include "search/members.hpp"
#include "search/step_cuts.hpp"

namespace minreg {
namespace {

class CutMember final : public Member {
 public:
  explicit CutMember(const Problem& problem) : problem_(problem) {}

  [[nodiscard]] std::string name() const override { return "cut-bound"; }

  Findings run(const Standing& standing, Budget& budget) override {
    if (!cuts_) {
      cuts_.emplace(problem_.network());
      list_candidates(*standing.best);
      budget.spend(4 * problem_.network().extent());
    }
    Findings findings;
    for (; !candidates_.empty() && findings.lower <= standing.lower && !budget.exhausted();
         candidates_.pop_back()) {
      const auto [pressure, node] = candidates_.back();
      // No cut at a node is dearer than its step in a known order.
      if (pressure <= standing.lower) continue;
      findings.lower = cuts_->least_pressure(node, standing.limit, budget);
      if (findings.lower <= standing.lower) continue;
      findings.reason =
          fmt::format("Every order has that much live around instruction {}, by a minimum cut.",
                      problem_.reduced().parts[node].front());
    }
    findings.retired = candidates_.empty();
    return findings;
  }

 private:
  void list_candidates(const Order& best) {
    const NodeOrder order = problem_.reduced().project(best);
    const std::vector<Pressure> profile = problem_.network().profile(order);
    for (std::size_t step = 0; step < order.size(); ++step)
      candidates_.emplace_back(profile[step], order[step]);
    std::ranges::sort(candidates_);
  }

  const Problem& problem_;
  std::optional<StepCuts> cuts_;
  std::vector<std::pair<Pressure, Node>> candidates_;
};

}  // namespace

std::unique_ptr<Member> cut_bound(const Problem& problem) {
  return std::make_unique<CutMember>(problem);
}

}  // namespace minreg
