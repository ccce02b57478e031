#pragma once

#include "formats/json/cursor.hpp"
#include "minreg/listing.hpp"

namespace minreg::formats {

[[nodiscard]] inline bool is_node_link_key(std::string_view key) {
  return key == "directed" || key == "multigraph" || key == "graph" || key == "nodes" ||
         key == "links" || key == "edges";
}

/// Reads the rest of a file whose first key has been read and is one of those.
[[nodiscard]] Listing read_node_link(JsonCursor& json, JsonCursor::Scope& file,
                                     std::string first_key, TextInput& input);

}  // namespace minreg::formats
