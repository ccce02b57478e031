#include "formats/dot/order.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/text.hpp"

namespace minreg::formats {
namespace {

constexpr std::size_t most_names_shown = 50;

struct Visit {
  std::size_t node;
  std::size_t edges_seen = 0;
};

/// `path` runs against the edges, and its last node has an edge from `start`, which is on it.
[[noreturn]] void refuse_cycle(const DotGraph& graph, const std::vector<Visit>& path,
                               std::size_t start, const TextInput& input) {
  const auto length =
      static_cast<std::size_t>(path.end() - std::ranges::find(path, start, &Visit::node));
  const std::string& first = graph.nodes[start].name;
  std::string names = printable(first, 80);
  for (std::size_t step = 1; step <= std::min(length, most_names_shown); ++step) {
    names.append(" -> ") += printable(graph.nodes[path[path.size() - step].node].name, 80);
  }
  if (length > most_names_shown) names += fmt::format(" -> ... ({} nodes)", length);
  input.fail(graph.line_of(first, graph.nodes[path.back().node].name),
             "the graph has a cycle: " + names);
}

}  // namespace

Rows<std::uint32_t> edges_into(const DotGraph& graph) {
  Rows<std::uint32_t> heads;
  for (const DotGraph::Edge& edge : graph.edges) {
    heads.push(static_cast<std::uint32_t>(edge.head));
    heads.close_row();
  }
  return heads.transposed(graph.nodes.size());
}

std::vector<std::size_t> sorted_nodes(const DotGraph& graph, const Rows<std::uint32_t>& edges_into,
                                      const TextInput& input) {
  enum class Mark : std::uint8_t { unseen, on_path, sorted };
  std::vector<Mark> marks(graph.nodes.size(), Mark::unseen);
  std::vector<std::size_t> order;
  std::vector<Visit> path;
  const auto visit = [&](std::size_t node) {
    if (marks[node] == Mark::on_path) refuse_cycle(graph, path, node, input);
    if (marks[node] == Mark::sorted) return;
    marks[node] = Mark::on_path;
    path.push_back({node});
  };
  for (std::size_t root = 0; root < graph.nodes.size(); ++root) {
    for (visit(root); !path.empty();) {
      const std::size_t node = path.back().node;
      if (path.back().edges_seen < edges_into[node].size()) {
        visit(graph.edges[edges_into[node][path.back().edges_seen++]].tail);
      } else {
        marks[node] = Mark::sorted;
        order.push_back(node);
        path.pop_back();
      }
    }
  }
  return order;
}

}  // namespace minreg::formats
