#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "formats/dot/order.hpp"
#include "formats/dot/spelling.hpp"
#include "formats/formats.hpp"
#include "formats/numbers.hpp"
#include "formats/text.hpp"
#include "formats/words.hpp"

namespace minreg::formats {
namespace {

using Edge = DotGraph::Edge;

struct DotAttributes {
  /// Empty if it is not set.
  std::string operator[](std::string_view key) const { return graph.value(set, key); }

  const DotGraph& graph;
  DotGraph::Set set;
};

struct Node {
  Node(const DotGraph& graph, std::size_t number)
      : name(graph.name_of(number)),
        attributes{graph, graph.nodes[number].attributes},
        line(graph.nodes[number].line) {}

  std::string name;
  DotAttributes attributes;
  std::size_t line;
};

// The attributes that change the problem. Any other is for drawing, or for another program.
constexpr auto node_keys =
    std::to_array<std::string_view>({"size", "scratch", "live_in", "live_out", "results"});
constexpr auto edge_keys = std::to_array<std::string_view>({"after", "value"});

constexpr std::string_view sizes_on_edges =
    "; a value has one size for all its readers, so give the edge's tail that size, and rename any "
    "size that means work. If its edges carry different data, give it results=\"x:4, y:8\" and "
    "each edge value=x or value=y";

/// A fault in one attribute, which may stand far from its node.
struct AttributeError : Error {
  AttributeError(std::string_view attribute, const std::string& cause)
      : Error(cause), key(attribute) {}
  std::string key;
};

template <class Parse>
auto parse_attribute(const DotAttributes& attributes, std::string_view key, const Parse& parse) {
  try {
    return parse(trimmed(attributes[key]));
  } catch (const Error& error) {
    throw AttributeError(key, error.what());
  }
}

Pressure size_of(const Node& node, std::string_view key, Pressure otherwise) {
  return parse_attribute(node.attributes, key, [&](std::string_view text) {
    return text.empty() ? otherwise : parse_size(text, key);
  });
}

bool flag_of(const DotAttributes& attributes, std::string_view key) {
  if (const std::optional<bool> flag = dot_flag(attributes[key])) return *flag;
  throw AttributeError(key,
                       fmt::format("{} is {}, not true or false", key, shown(attributes[key])));
}

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  split_words(text, words);
  return words;
}

Comments comments_of(const DotAttributes& attributes) {
  return {lines_of(attributes["comments"]), attributes["comment"]};
}

/// A statement with the node's results and their classes.
Statement results_of(const Node& node) {
  Statement statement;
  if (node.attributes["results"].empty()) {
    statement.results = {{node.name, size_of(node, "size", 1)}};
    statement.result_classes.emplace_back(node.attributes["register_class"]);
    return statement;
  }
  parse_attribute(node.attributes, "results", [&](std::string_view text) {
    if (!node.attributes["size"].empty()) throw Error("with results, write sizes as NAME:SIZE");
    if (text != "none") parse_values(words_of(text), statement);
  });
  statement.result_classes.resize(statement.results.size());
  return statement;
}

std::string opcode_of(const Node& node) {
  for (const std::string_view key : {"opcode", "op"}) {
    if (std::string text = node.attributes[key]; !text.empty()) return text;
  }
  const DotGraph& graph = node.attributes.graph;
  const DotGraph::Attribute* label = graph.find(node.attributes.set, "label");
  if (label == nullptr || graph.words[label->value] == "\\N") return "op";
  const std::string text = label_text(graph.words[label->value], label->html,
                                      node.attributes["shape"].ends_with("record"), node.name);
  return text.empty() ? "op" : text;
}

/// `constants` lists the operands, with `_` for each that an edge brings.
std::vector<Operand> with_constants(const Node& node, std::vector<Operand> values) {
  std::vector<Operand> operands;
  auto next = values.begin();
  const std::string constants = node.attributes["constants"];
  for (const std::string_view word : words_of(constants)) {
    if (word != "_") {
      operands.push_back({std::string(word), true});
    } else if (next != values.end()) {
      operands.push_back(std::move(*next++));
    }
  }
  operands.insert(operands.end(), next, values.end());
  return operands;
}

class Builder {
 public:
  Builder(const DotGraph& graph, TextInput& input)
      : graph_(graph),
        input_(input),
        edges_into_(edges_into(graph)),
        listing_(graph.root().name.empty() ? input.stem() : without_entities(graph.root().name)),
        defined_(graph.nodes.size()) {}

  Listing build(std::span<const std::uint32_t> order) && {
    const DotAttributes own{graph_, graph_.root().attributes};
    listing_.set_source(input_.file(), graph_.line);
    Comments heading = comments_of(own);
    heading.above.insert(heading.above.begin(), graph_.comments.begin(), graph_.comments.end());
    listing_.set_heading(std::move(heading));
    listing_.set_footer(lines_of(own["footer"]));
    for (const Edge& edge : graph_.edges) {
      if (edge.attributes == 0) continue;
      at(edge, [&] {
        check_keys(edge.attributes, edge_keys, node_keys, "nodes");
        if (flag_of({graph_, edge.attributes}, "after")) defined_[edge.tail].followed = true;
      });
    }
    for (const std::uint32_t number : order) {
      const Node node(graph_, number);
      at(node, [&] { add_node(node, number); });
    }
    add_live_outs();
    return std::move(listing_);
  }

 private:
  /// What a node has become.
  struct Defined {
    Value first_value = 0;
    Value end_value = 0;
    std::string label;
    bool followed = false;
  };

  template <class Action>
  void at(const Node& node, const Action& action) const {
    const auto fail = [&](std::size_t line, const Error& error) {
      input_.fail(line, fmt::format("node {}: {}", shown(node.name), error.what()));
    };
    try {
      action();
    } catch (const InputError&) {
      throw;
    } catch (const AttributeError& error) {
      fail(graph_.find(node.attributes.set, error.key)->line, error);
    } catch (const Error& error) {
      fail(node.line, error);
    }
  }

  template <class Action>
  void at(const Edge& edge, const Action& action) const {
    try {
      action();
    } catch (const Error& error) {
      input_.fail(edge.line, fmt::format("edge {} -> {}: {}", shown(graph_.name_of(edge.tail)),
                                         shown(graph_.name_of(edge.head)), error.what()));
    }
  }

  /// Ignoring one of our attributes that is mistyped or misplaced would change the problem.
  void check_keys(DotGraph::Set set, Words own, Words others, const char* place) {
    for (const DotGraph::Attribute& attribute : graph_.sets[set]) {
      const std::string_view key = graph_.words[attribute.key];
      if (graph_.words[attribute.value].empty()) continue;
      if (std::ranges::find(own, key) != own.end()) continue;
      if (key != "value" && std::ranges::find(others, key) != others.end()) {
        throw AttributeError(key, fmt::format("attribute '{}' belongs on {}{}", key, place,
                                              key == "size" ? sizes_on_edges : ""));
      }
      if (!harmless_keys_.emplace(own.data(), key).second) continue;
      if (const Nearest nearest(key, own); nearest.is_close()) {
        throw AttributeError(key,
                             fmt::format("unknown attribute {}{}", shown(key), nearest.hint()));
      }
    }
  }

  void add_node(const Node& node, std::size_t number) {
    check_keys(node.attributes.set, node_keys, edge_keys, "edges");
    Defined& defined = defined_[number];
    defined.first_value = static_cast<Value>(listing_.block().value_count());
    if (flag_of(node.attributes, "live_in")) {
      if (!edges_into_[number].empty() || size_of(node, "scratch", 0) != 0) {
        throw Error("a live-in value takes no edge into it and no scratch");
      }
      const Statement values = results_of(node);
      for (std::size_t index = 0; index < values.results.size(); ++index) {
        listing_.add_live_in(values.results[index], comments_of(node.attributes),
                             values.result_classes[index]);
      }
    } else {
      const Statement statement = statement_of(node, number);
      listing_.add(statement);
      defined.label = statement.label;
    }
    defined.end_value = static_cast<Value>(listing_.block().value_count());
    mark_live_outs(node, defined);
  }

  // Other programs use this name too, for times that are no cycles, and their files must open.
  [[nodiscard]] Cycles latency_of(const Node& node) const {
    try {
      const Cycles latency = size_of(node, "latency", 1);
      if (latency >= 1 && latency <= max_latency) return latency;
    } catch (const AttributeError&) {
      // The same warning serves.
    }
    input_.warn(node.line,
                fmt::format("node {}: latency {} is ignored; cycles are whole numbers from 1 to {}",
                            shown(node.name), shown(node.attributes["latency"]), max_latency));
    return 1;
  }

  [[nodiscard]] Statement statement_of(const Node& node, std::size_t number) const {
    Statement statement = results_of(node);
    statement.label = node.attributes["listing_label"];
    statement.opcode = opcode_of(node);
    statement.scratch = size_of(node, "scratch", 0);
    statement.latency = latency_of(node);
    statement.comments = comments_of(node.attributes);
    if (statement.label.empty() && statement.results.empty() && defined_[number].followed) {
      statement.label = node.name;
    }
    for (const std::uint32_t edge : edges_into_[number]) {
      at(graph_.edges[edge], [&] { add_edge(graph_.edges[edge], statement); });
    }
    statement.operands = with_constants(node, std::move(statement.operands));
    return statement;
  }

  [[nodiscard]] Value result_named(std::string_view name, const Defined& defined) const {
    const std::optional<Value> found = listing_.find(name);
    if (found && *found >= defined.first_value && *found < defined.end_value) return *found;
    Nearest nearest(name);
    for (Value value = defined.first_value; value < defined.end_value; ++value) {
      nearest.consider(listing_.name(value));
    }
    throw Error(fmt::format("{} is not one of the node's results{}", shown(name), nearest.hint()));
  }

  void add_edge(const Edge& edge, Statement& statement) const {
    Defined tail = defined_[edge.tail];
    if (const std::string name = graph_.value(edge.attributes, "value"); !name.empty()) {
      const Value value = result_named(name, tail);
      tail = {.first_value = value, .end_value = value + 1, .label = ""};
    }
    const bool after = flag_of({graph_, edge.attributes}, "after");
    if (after && !tail.label.empty()) return statement.after.push_back(tail.label);
    if (tail.first_value == tail.end_value)
      throw Error("there is no result to read; add after=true");
    if (after) return add_after_value(tail.first_value, statement);
    for (Value value = tail.first_value; value < tail.end_value; ++value) {
      statement.operands.push_back({std::string(listing_.name(value))});
    }
  }

  /// In `after`, a label hides the value of the same name.
  void add_after_value(Value value, Statement& statement) const {
    const std::string name(listing_.name(value));
    if (labels_.contains(name)) throw Error(fmt::format("{} is also a label", shown(name)));
    statement.after.push_back(name);
  }

  void mark_live_outs(const Node& node, const Defined& defined) {
    if (!defined.label.empty()) labels_.insert(defined.label);
    const std::optional<bool> all = dot_flag(node.attributes["live_out"]);
    live_out_.resize(defined.end_value, all.value_or(false));
    if (all) return;
    parse_attribute(node.attributes, "live_out", [&](std::string_view text) {
      for (const std::string_view word : words_of(text)) {
        live_out_[result_named(text_of(word), defined)] = true;
      }
    });
  }

  /// The nodes say what is live on exit; `out_lines` adds only an order and comments.
  void add_live_outs() {
    Comments comments;
    std::vector<std::string_view> words;
    for (const std::string& line : lines_of(graph_.value(graph_.root().attributes, "out_lines"))) {
      comments.beside = split_words(line, words);
      if (words.empty()) comments.above.push_back(comments.beside);
      for (std::size_t index = 1; index < words.size(); ++index) {
        const std::optional<Value> value = listing_.find(text_of(words[index]));
        if (!value || !live_out_[*value]) continue;
        listing_.add_live_out(listing_.name(*value), comments);
        comments.above.clear();
      }
    }
    for (Value value = 0; value < live_out_.size(); ++value) {
      if (live_out_[value] && !listing_.block().is_live_out(value)) {
        listing_.add_live_out(listing_.name(value));
      }
    }
  }

  const DotGraph& graph_;
  TextInput& input_;
  Rows<std::uint32_t> edges_into_;
  Listing listing_;
  std::vector<Defined> defined_;
  std::vector<bool> live_out_;
  std::set<std::string> labels_;
  std::set<std::pair<const std::string_view*, std::string_view>> harmless_keys_;
};

class DotParser final : public Parser {
 public:
  explicit DotParser(TextInput& input) : input_(input) {}

  std::optional<Listing> next() override {
    std::optional<DotGraph> read = read_dot_graph(input_);
    if (!read) return std::nullopt;
    const auto graph = std::make_shared<const DotGraph>(*std::move(read));
    DotSource source{graph, sorted_nodes(*graph, input_), {}};
    Listing listing = listing_of(*graph, source.nodes, input_);
    for (std::uint32_t place = 0; place < source.nodes.size(); ++place) {
      const DotGraph::Set attributes = graph->nodes[source.nodes[place]].attributes;
      if (!flag_of({*graph, attributes}, "live_in")) source.places.push_back(place);
    }
    std::move(source).attach_to(listing);
    return listing;
  }

 private:
  TextInput& input_;
};

}  // namespace

Listing listing_of(const DotGraph& graph, std::span<const std::uint32_t> order, TextInput& input) {
  return input.at(graph.line, [&] { return Builder(graph, input).build(order); });
}

std::unique_ptr<Parser> dot_parser(TextInput& input) { return std::make_unique<DotParser>(input); }

}  // namespace minreg::formats
