#pragma once

#include "search/min_cut.hpp"

namespace minreg {

/// The cut bound. In every order, the prefix before a node holds its predecessors and not the
/// node, and the prefix after it holds the node and none of its successors. The cheapest such
/// prefixes, which are minimum cuts, therefore bound the node's step.
class StepCuts {
 public:
  explicit StepCuts(const Network& network) : network_(&network), cut_(network) {}

  /// A lower bound on the pressure of `node`'s step. May stop early once it passes `enough`.
  Pressure least_pressure(Node node, Pressure enough, Budget& budget);

 private:
  Pressure least_total(std::span<const Node> inside, std::span<const Node> outside, Pressure enough,
                       Budget& budget);

  const Network* network_;
  MinCut cut_;
};

}  // namespace minreg
