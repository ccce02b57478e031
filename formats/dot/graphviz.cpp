#include "formats/dot/graphviz.hpp"

#include <fmt/core.h>
#include <graphviz/cgraph.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "formats/dot/syntax.hpp"
#include "formats/text.hpp"

namespace minreg::formats {
namespace {

bool has_word(std::string_view line, std::string_view word) {
  for (std::size_t at = line.find(word); at != std::string::npos; at = line.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || !is_word_byte(line[at - 1])) &&
        (end == line.size() || !is_word_byte(line[end]))) {
      return true;
    }
  }
  return false;
}

/// Replaces the entities that dot_string() writes.
std::string decoded(std::string_view text) {
  std::string result;
  for (std::size_t at = text.find("&#"); at != std::string::npos; at = text.find("&#")) {
    const std::string_view rest = text.substr(at + 2, 4);
    unsigned code = 0;
    const char* end = std::from_chars(rest.data(), rest.data() + rest.size(), code).ptr;
    const auto digits = static_cast<std::size_t>(end - rest.data());
    const bool entity = code > 0 && code < 0x80 && rest.substr(digits).starts_with(';');
    result.append(text, 0, at) += entity ? static_cast<char>(code) : '&';
    text.remove_prefix(at + (entity ? digits + 3 : 1));
  }
  return result.append(text);
}

/// The right to use libcgraph, whose parser, messages and string pool are process-wide.
class Session {
 public:
  Session() : lock_(mutex), handler_(agseterrf(collect)), level_(agseterr(AGWARN)) {
    messages.clear();
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() {
    if (graph_ != nullptr) agclose(graph_);
    agreseterrors();
    agseterr(level_);
    agseterrf(handler_);
  }

  Agraph_t* parse(const DotGraph& graph, const TextInput& input) {
    agsetfile(nullptr);
    agreadline(static_cast<int>(graph.line));
    graph_ = agmemread(graph.text.c_str());
    if (graph_ == nullptr || !messages.empty()) {
      input.fail(graph.line, "Graphviz refuses the graph: " + printable(trimmed(messages), 200));
    }
    return graph_;
  }

 private:
  static int collect(char* message) {
    messages += message;
    return 0;
  }

  static inline std::mutex mutex;
  static inline std::string messages;

  std::lock_guard<std::mutex> lock_;
  agusererrf handler_;
  agerrlevel_t level_;
  Agraph_t* graph_ = nullptr;
};

DotAttributes attributes_of(Agraph_t* root, int kind, void* object) {
  DotAttributes attributes;
  for (Agsym_t* key = agnxtattr(root, kind, nullptr); key != nullptr;
       key = agnxtattr(root, kind, key)) {
    const char* value = agxget(object, key);
    if (*value != '\0') attributes.entries.emplace_back(key->name, decoded(value));
  }
  return attributes;
}

void copy_graph(Agraph_t* root, DotGraph& graph) {
  const std::string_view name = agnameof(root);
  if (!name.starts_with('%')) graph.name = decoded(name);  // else it is anonymous
  graph.attributes = attributes_of(root, AGRAPH, root);
  std::unordered_map<Agnode_t*, std::size_t> numbers;
  std::vector<Agedge_t*> edges;
  for (Agnode_t* node = agfstnode(root); node != nullptr; node = agnxtnode(root, node)) {
    numbers.emplace(node, graph.nodes.size());
    graph.nodes.push_back({decoded(agnameof(node)), attributes_of(root, AGNODE, node)});
    for (Agedge_t* edge = agfstout(root, node); edge != nullptr; edge = agnxtout(root, edge)) {
      edges.push_back(edge);
    }
  }
  std::ranges::sort(edges, {}, [](Agedge_t* edge) -> std::size_t { return AGSEQ(edge); });
  for (Agedge_t* edge : edges) {
    graph.edges.push_back(
        {numbers[agtail(edge)], numbers[aghead(edge)], attributes_of(root, AGEDGE, edge)});
  }
}

bool needs_no_quotes(std::string_view text) {
  if (text.empty() || !std::ranges::all_of(text, is_word_byte)) return false;
  if (is_digit(text.front())) return std::ranges::all_of(text, is_digit);
  return !is_dot_keyword(text);
}

}  // namespace

std::string_view DotAttributes::operator[](std::string_view name) const {
  for (const auto& [key, value] : entries) {
    if (key == name) return value;
  }
  return {};
}

std::size_t DotGraph::line_of(std::string_view word, std::string_view other) const {
  if (word.starts_with('%')) word.remove_prefix(1);
  if (other.starts_with('%')) other.remove_prefix(1);
  std::optional<std::size_t> first;
  std::string_view rest = text;
  for (std::size_t number = line; !rest.empty(); ++number) {
    const std::string_view current = rest.substr(0, rest.find('\n'));
    if (has_word(current, word)) {
      if (other.empty() || has_word(current, other)) return number;
      if (!first) first = number;
    }
    rest.remove_prefix(std::min(current.size() + 1, rest.size()));
  }
  return first.value_or(line);
}

std::optional<DotGraph> read_dot_graph(TextInput& input) {
  DotGraph graph;
  if (!scan_dot_graph(input, graph)) return std::nullopt;
  Session session;
  copy_graph(session.parse(graph, input), graph);
  return graph;
}

// DOT has no escape for a backslash, but Graphviz draws a numeric entity as its character.
std::string dot_string(std::string_view text) {
  if (needs_no_quotes(text)) return std::string(text);
  std::string result = "\"";
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char byte = text[index];
    if (is_control(byte) || byte == '\\' || byte == '&' || (byte == '%' && index == 0)) {
      result += fmt::format("&#{};", static_cast<int>(byte));
    } else {
      result.append(byte == '"' ? "\\" : "") += byte;
    }
  }
  return result + '"';
}

bool is_dot_keyword(std::string_view word) {
  constexpr std::array<std::string_view, 6> keywords{"node",    "edge",     "graph",
                                                     "digraph", "subgraph", "strict"};
  return std::ranges::find(keywords, lower_case(word)) != keywords.end();
}

std::optional<bool> dot_flag(std::string_view text) {
  const std::string lower = lower_case(text);
  if (lower == "true" || lower == "yes" || lower == "1") return true;
  if (lower.empty() || lower == "false" || lower == "no" || lower == "0") return false;
  return std::nullopt;
}

}  // namespace minreg::formats
