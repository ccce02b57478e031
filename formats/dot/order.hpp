#pragma once

#include <cstdint>
#include <vector>

#include "dag/rows.hpp"
#include "formats/dot/graph.hpp"

namespace minreg::formats {

/// For each node, the numbers of the edges into it, ascending.
[[nodiscard]] Rows<std::uint32_t> edges_into(const DotGraph& graph);

/// A topological order that keeps the file's order if that is one. Throws InputError, with the
/// names on a cycle, if there is none.
[[nodiscard]] std::vector<std::uint32_t> sorted_nodes(const DotGraph& graph,
                                                      const TextInput& input);

}  // namespace minreg::formats
