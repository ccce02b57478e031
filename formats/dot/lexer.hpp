#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "formats/dot/graphviz.hpp"

namespace minreg::formats {

/// Reads DOT a token at a time, and copies what it reads to the graph's text, line and comments.
class DotLexer {
 public:
  /// Punctuation stands for itself.
  enum Token : char { end = 0, name = 'n', string = 's', keyword = 'k', arrow = '>' };

  DotLexer(TextInput& input, DotGraph& graph) : input_(input), graph_(graph), text_(graph.text) {}

  /// The kind of the next token, which is not read from the input before this asks for it.
  char peek();
  bool take(char kind);
  /// Keywords are in either case.
  bool take_keyword(std::string_view word);
  [[noreturn]] void expected(std::string_view what);
  [[noreturn]] void fail(const std::string& cause) const { input_.fail(input_.line(), cause); }

 private:
  char next_byte();
  char take_byte(const char* within = "", std::size_t line = 0);
  void skip_blanks();
  void skip_comment();
  void keep_comment(std::string_view comment);
  bool in_word();
  char copy_token();
  char copy_word();
  void copy_string();
  void copy_html();

  TextInput& input_;
  DotGraph& graph_;
  std::string& text_;
  std::optional<char> token_;
  std::size_t token_start_ = 0;
};

}  // namespace minreg::formats
