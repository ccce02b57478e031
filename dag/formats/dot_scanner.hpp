#pragma once

#include "dag/formats/graphviz.hpp"

namespace minreg::formats {

/// Cuts the next graph out of `input`, and fills in its text, line and comments. False at the end.
///
/// libcgraph's lexer is global and reads ahead, so it must be given exactly one graph, with no open
/// string or comment that would spill into the next caller's. The limits are applied here too.
[[nodiscard]] bool scan_dot_graph(TextInput& input, DotGraph& graph);

}  // namespace minreg::formats
