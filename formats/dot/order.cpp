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

/// `path` runs against the edges, and `closing` leads to its last node from one that is on it.
[[noreturn]] void refuse_cycle(const DotGraph& graph, const std::vector<Visit>& path,
                               const DotGraph::Edge& closing, const TextInput& input) {
  const std::size_t start = closing.tail;
  const auto length =
      static_cast<std::size_t>(path.end() - std::ranges::find(path, start, &Visit::node));
  std::string names = printable(graph.name_of(start), 80);
  for (std::size_t step = 1; step <= std::min(length, most_names_shown); ++step) {
    names.append(" -> ") += printable(graph.name_of(path[path.size() - step].node), 80);
  }
  if (length > most_names_shown) names += fmt::format(" -> ... ({} nodes)", length);
  input.fail(closing.line, "the graph has a cycle: " + names);
}

}  // namespace

Rows<std::uint32_t> edges_into(const DotGraph& graph) {
  Rows<std::uint32_t> heads;
  for (const DotGraph::Edge& edge : graph.edges) {
    heads.push(edge.head);
    heads.close_row();
  }
  return heads.transposed(graph.nodes.size());
}

std::vector<std::uint32_t> sorted_nodes(const DotGraph& graph, const TextInput& input) {
  const Rows<std::uint32_t> into = edges_into(graph);
  enum class Mark : std::uint8_t { unseen, on_path, sorted };
  std::vector<Mark> marks(graph.nodes.size(), Mark::unseen);
  std::vector<std::uint32_t> order;
  std::vector<Visit> path;
  const auto visit = [&](std::size_t node) {
    if (marks[node] == Mark::sorted) return;
    marks[node] = Mark::on_path;
    path.push_back({node});
  };
  for (std::size_t root = 0; root < graph.nodes.size(); ++root) {
    for (visit(root); !path.empty();) {
      const std::size_t node = path.back().node;
      if (path.back().edges_seen < into[node].size()) {
        const DotGraph::Edge& edge = graph.edges[into[node][path.back().edges_seen++]];
        if (marks[edge.tail] == Mark::on_path) refuse_cycle(graph, path, edge, input);
        visit(edge.tail);
      } else {
        marks[node] = Mark::sorted;
        order.push_back(static_cast<std::uint32_t>(node));
        path.pop_back();
      }
    }
  }
  return order;
}

}  // namespace minreg::formats
