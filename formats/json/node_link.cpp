// networkx's node-link JSON, read as the Python package reads the graph: by the attributes that it
// knows, in the first topological order by node number.

#include "formats/json/node_link.hpp"

#include <fmt/core.h>

#include <array>
#include <queue>

#include "formats/dot/order.hpp"
#include "formats/dot/spelling.hpp"
#include "formats/text.hpp"

namespace minreg::formats {
namespace {

constexpr auto node_attributes = std::to_array<std::string_view>(
    {"size", "scratch", "opcode", "live_in", "live_out", "latency", "register_class"});

class NodeLinkReader {
 public:
  NodeLinkReader(JsonCursor& json, TextInput& input) : json_(json), input_(input) {
    graph_.line = input.line();
  }

  Listing read(JsonCursor::Scope& file, std::string key) && {
    bool has_nodes = false;
    for (bool more = true; more; more = json_.next_item(file), key = more ? json_.any_key() : "") {
      has_nodes |= key == "nodes";
      read_file_key(key);
    }
    if (!has_nodes) input_.fail(graph_.line, "the key \"nodes\" is missing");
    if (json_.peek() != '\0') json_.expected("the end of the file");
    for (const Link& link : links_) add_edge(link);
    return listing_of(graph_, first_order(), input_);
  }

 private:
  struct Link {
    std::array<std::string, 2> ends;
    DotGraph::Set attributes;
    std::uint32_t line;
  };

  void read_file_key(const std::string& key) {
    if (key == "nodes" || key == "links" || key == "edges") {
      for (auto list = json_.open_array(key); json_.next_item(list);) {
        key == "nodes" ? read_node() : read_link();
      }
    } else if (key == "graph" && json_.peek() == '{') {
      read_object("the graph", [&](const std::string& name, const std::string& value) {
        if (name == "name") graph_.subgraphs.front().name = with_entities(plain(value));
      });
    } else if (key == "adjacency") {
      input_.fail(json_.line(), "this is adjacency data; write it with node_link_data()");
    } else if (json_.any_value() == "False" && key == "directed") {
      input_.fail(input_.line(), "the graph is undirected; write a DiGraph");
    }
  }

  /// A string without the quote that marks it as one.
  static std::string plain(const std::string& value) {
    return value == "None" ? "" : value.substr(value.starts_with('"') ? 1 : 0);
  }

  template <class Take>
  void read_object(std::string_view what, const Take& take) {
    for (auto scope = json_.open_object(what); json_.next_item(scope);) {
      const std::string key = json_.any_key();
      take(key, json_.any_value());
    }
  }

  void set(const std::string& key, const std::string& value) {
    graph_.sets.push({graph_.words.intern(key), graph_.words.intern(with_entities(plain(value))),
                      static_cast<std::uint32_t>(input_.line())});
  }
  DotGraph::Set close_set() {
    if (graph_.sets.open_row().empty()) return 0;
    graph_.sets.close_row();
    return static_cast<DotGraph::Set>(graph_.sets.size() - 1);
  }

  void read_node() {
    const auto line = static_cast<std::uint32_t>(json_.line());
    std::string id;
    read_object("a node", [&](const std::string& key, const std::string& value) {
      if (key == "id") id = value;
      if (std::ranges::find(node_attributes, key) != node_attributes.end()) set(key, value);
    });
    if (id.empty()) input_.fail(line, "a node needs an \"id\"");
    const std::size_t number = graph_.nodes.size();
    if (ids_.intern(id) != number) {
      input_.fail(line, fmt::format("node {} stands twice", shown(plain(id))));
    }
    // Nodes such as 1 and "1" print alike.
    std::string name = with_entities(plain(id));
    while (name.empty() || graph_.node_names.find(name)) name += fmt::format("_{}", number);
    graph_.node_names.intern(name);
    graph_.nodes.push_back({close_set(), line});
  }

  void read_link() {
    Link link{{}, 0, static_cast<std::uint32_t>(json_.line())};
    read_object("an edge", [&](const std::string& key, const std::string& value) {
      if (key == "source" || key == "target") link.ends[key == "source" ? 0 : 1] = value;
      if (key == "after") set(key, value);
    });
    link.attributes = close_set();
    links_.push_back(std::move(link));
  }

  void add_edge(const Link& link) {
    const auto node = [&](const std::string& id) {
      if (id.empty()) input_.fail(link.line, R"(an edge needs a "source" and a "target")");
      const std::optional<Symbol> found = ids_.find(id);
      if (!found) input_.fail(link.line, fmt::format("no node has the id {}", shown(plain(id))));
      return *found;
    };
    graph_.edges.push_back({node(link.ends[0]), node(link.ends[1]), link.attributes, link.line});
  }

  [[nodiscard]] std::vector<std::uint32_t> first_order() const {
    std::vector<std::uint32_t> order = sorted_nodes(graph_, input_);  // refuses a cycle
    std::vector<std::vector<std::uint32_t>> heads(order.size());
    std::vector<std::size_t> lacking(order.size());
    for (const DotGraph::Edge& edge : graph_.edges) {
      heads[edge.tail].push_back(edge.head);
      ++lacking[edge.head];
    }
    std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> ready;
    for (const std::uint32_t node : order) {
      if (lacking[node] == 0) ready.push(node);
    }
    for (std::uint32_t& next : order) {
      next = ready.top();
      ready.pop();
      for (const std::uint32_t head : heads[next]) {
        if (--lacking[head] == 0) ready.push(head);
      }
    }
    return order;
  }

  JsonCursor& json_;
  TextInput& input_;
  DotGraph graph_;
  Symbols ids_;
  std::vector<Link> links_;
};

}  // namespace

Listing read_node_link(JsonCursor& json, JsonCursor::Scope& file, std::string first_key,
                       TextInput& input) {
  return NodeLinkReader(json, input).read(file, std::move(first_key));
}

}  // namespace minreg::formats
