#include "search/step_cuts.hpp"

namespace minreg {

Pressure StepCuts::least_pressure(Node node, Pressure enough, Budget& budget) {
  const Step step = network_->step(node);
  const std::span<const Node> itself(&node, 1);
  const Pressure before = step.over_before + least_total(network_->earlier(node), itself,
                                                         enough - step.over_before, budget);
  if (before > enough) return before;
  return std::max(before, step.over_after + least_total(itself, network_->later(node),
                                                        enough - step.over_after, budget));
}

Pressure StepCuts::least_total(std::span<const Node> inside, std::span<const Node> outside,
                               Pressure enough, Budget& budget) {
  for (const Node node : inside) cut_.pin(node, MinCut::Side::in);
  for (const Node node : outside) cut_.pin(node, MinCut::Side::out);
  const Pressure total = cut_.solve(enough, budget);
  for (const Node node : inside) cut_.pin(node, MinCut::Side::free);
  for (const Node node : outside) cut_.pin(node, MinCut::Side::free);
  return total;
}

}  // namespace minreg
