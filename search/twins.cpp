// Twins. Swapping two nodes with the same step, neighbours and shares turns any order into another
// with the same pressures. So some optimal order has all such nodes in ascending order.

#include "dag/random.hpp"
#include "search/reduction.hpp"

namespace minreg {
namespace {

bool are_twins(const Network& network, Node one, Node other) {
  return network.step(one) == network.step(other) &&
         std::ranges::equal(network.shares(one), network.shares(other)) &&
         std::ranges::equal(network.earlier(one), network.earlier(other)) &&
         std::ranges::equal(network.later(one), network.later(other));
}

std::uint64_t signature(const Network& network, Node node) {
  const Step step = network.step(node);
  std::uint64_t hash = mix(static_cast<std::uint64_t>(step.change));
  hash = mix(hash + static_cast<std::uint64_t>(step.over_before + 2 * step.over_after));
  for (const auto row : {network.shares(node), network.earlier(node), network.later(node)}) {
    for (const std::uint32_t number : row) hash = hash * 0x9e3779b97f4a7c15U + number;
    hash = mix(hash);
  }
  return hash;
}

}  // namespace

void order_twins(const Network& network, Fusion& fusion, Budget& budget) {
  std::vector<std::pair<std::uint64_t, Node>> signed_nodes;
  signed_nodes.reserve(network.size());
  for (Node node = 0; node < network.size(); ++node)
    signed_nodes.emplace_back(signature(network, node), node);
  std::ranges::sort(signed_nodes);
  for (std::size_t index = 1; index < signed_nodes.size(); ++index) {
    const auto [hash, node] = signed_nodes[index];
    const auto [previous_hash, previous] = signed_nodes[index - 1];
    if (hash == previous_hash && are_twins(network, previous, node))
      fusion.add_edge(previous, node);
  }
  budget.spend(2 * network.extent());
}

}  // namespace minreg
