#pragma once

// DOT's syntax, through libcgraph. What the attributes mean is left to the reader and the writer.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "formats/text_input.hpp"

namespace minreg::formats {

/// The attributes that are set and not empty.
struct DotAttributes {
  /// Empty if it is not set.
  [[nodiscard]] std::string_view operator[](std::string_view name) const;

  std::vector<std::pair<std::string, std::string>> entries;
};

/// Nodes and edges stand in the order of their first mention.
struct DotGraph {
  struct Node {
    std::string name;
    DotAttributes attributes;
  };
  struct Edge {
    std::size_t tail;
    std::size_t head;
    DotAttributes attributes;
  };

  /// libcgraph keeps no positions, so this looks for the first line with both words, or else with
  /// the first of them.
  [[nodiscard]] std::size_t line_of(std::string_view word, std::string_view other = {}) const;

  std::string name;
  DotAttributes attributes;
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  /// The lines of the file's own comments.
  std::vector<std::string> comments;
  std::string text;
  std::size_t line = 0;
};

/// The next graph, which is directed. Throws InputError. Any thread may call it.
[[nodiscard]] std::optional<DotGraph> read_dot_graph(TextInput& input);

/// Any text as a DOT name or attribute value, which read_dot_graph() gives back unchanged.
[[nodiscard]] std::string dot_string(std::string_view text);

[[nodiscard]] bool is_dot_keyword(std::string_view word);

/// true, yes or 1, and false, no, 0 or nothing, in either case.
[[nodiscard]] std::optional<bool> dot_flag(std::string_view text);

}  // namespace minreg::formats
