#pragma once

#include "formats/dot/graphviz.hpp"

namespace minreg::formats {

/// Cuts the next graph out of `input`, checks its syntax and limits, and fills in its text, line
/// and comments. False at the end.
///
/// libcgraph must see exactly one well-formed graph. Its lexer is global and reads ahead, so what
/// one parse leaves unread, as when its stack overflows, spills into the next.
[[nodiscard]] bool scan_dot_graph(TextInput& input, DotGraph& graph);

}  // namespace minreg::formats
