#include "dag/formats/dot_scanner.hpp"

#include <fmt/core.h>

#include "dag/formats/text.hpp"

namespace minreg::formats {
namespace {

// libcgraph 2.42 overruns a buffer when it quotes a much longer word in a message.
constexpr std::size_t longest_bare_word = 400;
// Its lexer also gives up on a run of 16 KiB within a string.
constexpr std::size_t longest_run = 4096;

class Scanner {
 public:
  Scanner(TextInput& input, DotGraph& graph) : input_(input), graph_(graph), text_(graph.text) {}

  bool scan() {
    std::size_t depth = 0;
    for (skip_blanks(); peek() != '\0'; skip_blanks()) {
      if (text_.empty()) graph_.line = input_.line();
      const char byte = peek();
      copy_token();
      if (byte == '{' && ++depth > max_dot_depth + 1) {
        fail(fmt::format("subgraphs pass the limit of {} levels", max_dot_depth));
      }
      if (byte == '}' && depth-- <= 1) return true;
    }
    if (!text_.empty()) {
      input_.fail(graph_.line,
                  depth == 0 ? "expected 'digraph {'" : "the graph has no closing '}'");
    }
    return false;
  }

 private:
  char peek() {
    const std::string_view text = input_.ahead();
    return text.empty() ? '\0' : text.front();
  }

  char take(const char* within, std::size_t line) {
    const char byte = peek();
    if (byte == '\0') input_.fail(line, fmt::format("{} is not closed", within));
    input_.skip(1);
    return byte;
  }

  [[noreturn]] void fail(const std::string& cause) const { input_.fail(input_.line(), cause); }

  /// Comments and white space of every kind reach libcgraph as spaces and line ends.
  void skip_blanks() {
    const std::size_t line = input_.line();
    while (true) {
      if (const std::size_t length = space_length(input_.ahead()); length != 0) {
        input_.skip(length);
      } else if (peek() == '#' || peek() == '/') {
        take_comment();
      } else {
        break;
      }
      if (!text_.empty() && text_.back() != ' ') text_ += ' ';
    }
    if (!text_.empty()) text_.append(input_.line() - line, '\n');
  }

  void take_comment() {
    const std::size_t line = input_.line();
    const bool slash = take("", line) == '/';
    if (slash && peek() != '/' && peek() != '*') fail("a stray '/'; put such a name in quotes");
    if (!slash || take("", line) == '/') return keep_comment(input_.read_line().value_or(""));
    std::string comment;
    while (!comment.ends_with("*/")) {
      comment += take("a comment", line);
      if (comment.back() == '\n') keep_comment(std::exchange(comment, {}));
    }
    keep_comment(std::string_view(comment).substr(0, comment.size() - 2));
  }

  void keep_comment(std::string_view comment) {
    if (!trimmed(comment).empty()) graph_.comments.emplace_back(trimmed(comment));
  }

  [[nodiscard]] bool in_word() {
    const char byte = peek();
    return is_digit(byte) || byte == '_' || byte == '.' || (byte >= 'a' && byte <= 'z') ||
           (byte >= 'A' && byte <= 'Z') || (!is_ascii(byte) && space_length(input_.ahead()) == 0);
  }

  void copy_token() {
    const char byte = peek();
    if (byte == '"') return copy_string();
    if (byte == '<') return copy_html();
    if (in_word()) return copy_word();
    if (std::string_view("{}[]=,;:->+").find(byte) == std::string_view::npos) {
      fail(fmt::format("a stray {}; put such a name in quotes", shown({&byte, 1})));
    }
    text_ += take("", 0);
  }

  void copy_word() {
    const std::size_t start = text_.size();
    while (in_word()) {
      text_ += take("", 0);
      if (text_.size() - start > longest_bare_word) {
        fail(fmt::format("a name of over {} bytes needs quotes", longest_bare_word));
      }
    }
    // libcgraph would silently read `conv.1` as two names.
    const std::string_view word = std::string_view(text_).substr(start);
    const bool numeral = word.find_first_not_of("0123456789.") == std::string_view::npos;
    if (numeral ? word.find('.') != word.rfind('.')
                : is_digit(word.front()) || word.find('.') != std::string_view::npos) {
      fail(fmt::format("{} needs quotes", shown(word)));
    }
  }

  void copy_string() {
    const std::size_t line = input_.line();
    const std::size_t start = text_.size();
    text_ += take("", line);
    // libcgraph forgets a name that starts with '%', as LLVM's do.
    if (peek() == '%') {
      input_.skip(1);
      text_ += "&#37;";
    }
    for (std::size_t run = 1;; ++run) {
      if (run % longest_run == 0) text_ += "\"+\"";
      if (text_.size() - start > max_line_bytes) fail("a string passes the limit of 256 MiB");
      text_ += take("a string", line);
      if (text_.back() == '"') return;
      if (text_.back() == '\\') text_ += take("a string", line);
    }
  }

  void copy_html() {
    const std::size_t line = input_.line();
    std::size_t depth = 0;
    do {
      text_ += take("an HTML string", line);
      if (text_.back() == '<') ++depth;
      if (text_.back() == '>') --depth;
    } while (depth > 0);
  }

  TextInput& input_;
  DotGraph& graph_;
  std::string& text_;
};

}  // namespace

bool scan_dot_graph(TextInput& input, DotGraph& graph) { return Scanner(input, graph).scan(); }

}  // namespace minreg::formats
