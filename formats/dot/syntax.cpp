#include "formats/dot/syntax.hpp"

#include <fmt/core.h>

#include "formats/dot/lexer.hpp"

namespace minreg::formats {
namespace {

// Both fill the stack of libcgraph's parser, which holds 10,000 entries.
constexpr std::size_t max_subgraph_depth = 100;
constexpr std::size_t max_chained_edges = 2000;

/// One function for each rule of DOT's grammar.
class SyntaxCheck {
 public:
  SyntaxCheck(TextInput& input, DotGraph& graph) : lexer_(input, graph) {}

  bool graph() {
    if (lexer_.peek() == DotLexer::end) return false;
    lexer_.take_keyword("strict");
    if (lexer_.take_keyword("graph")) lexer_.fail("the graph is undirected; write 'digraph'");
    if (!lexer_.take_keyword("digraph")) lexer_.expected("'digraph'");
    take_name();
    body();
    return true;
  }

 private:
  void require(char punctuation) {
    if (!lexer_.take(punctuation)) lexer_.expected(fmt::format("'{}'", punctuation));
  }

  bool take_name() {
    if (lexer_.take(DotLexer::name)) return true;
    if (!lexer_.take(DotLexer::string)) return false;
    while (lexer_.take('+')) {
      if (!lexer_.take(DotLexer::string)) lexer_.expected("a string");
    }
    return true;
  }

  void name(std::string_view what = "a name") {
    if (!take_name()) lexer_.expected(what);
  }

  void body() {
    require('{');
    if (depth_++ > max_subgraph_depth) {
      lexer_.fail(fmt::format("subgraphs pass the limit of {} levels", max_subgraph_depth));
    }
    while (!lexer_.take('}')) {
      statement();
      lexer_.take(';');
    }
    --depth_;
  }

  void statement() {
    if (lexer_.take_keyword("graph") || lexer_.take_keyword("node") ||
        lexer_.take_keyword("edge")) {
      if (lexer_.peek() != '[') lexer_.expected("'['");
      return attributes();
    }
    if (!take_subgraph()) {
      name("a statement or '}'");
      if (lexer_.take('=')) return name("a value");
      rest_of_nodes();
    }
    edges();
    attributes();
  }

  bool take_subgraph() {
    const bool announced = lexer_.take_keyword("subgraph");
    if (!announced && lexer_.peek() != '{') return false;
    if (announced) take_name();
    body();
    return true;
  }

  /// What may follow a node's name: its port, and more nodes.
  void rest_of_nodes() {
    while (true) {
      for (int part = 0; part < 2 && lexer_.take(':'); ++part) name("a port");
      if (!lexer_.take(',')) return;
      name();
    }
  }

  void edges() {
    const std::size_t outer = chained_;
    while (lexer_.take(DotLexer::arrow)) {
      if (++chained_ > max_chained_edges) {
        lexer_.fail(fmt::format("a statement chains over {} edges; split it", max_chained_edges));
      }
      if (take_subgraph()) continue;
      name();
      rest_of_nodes();
    }
    chained_ = outer;
  }

  void attributes() {
    while (lexer_.take('[')) {
      while (!lexer_.take(']')) {
        name("an attribute or ']'");
        require('=');
        name("a value");
        if (!lexer_.take(',')) lexer_.take(';');
      }
    }
  }

  DotLexer lexer_;
  std::size_t depth_ = 0;
  std::size_t chained_ = 0;
};

}  // namespace

bool scan_dot_graph(TextInput& input, DotGraph& graph) { return SyntaxCheck(input, graph).graph(); }

}  // namespace minreg::formats
