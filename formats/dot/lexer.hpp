#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "formats/text_input.hpp"

namespace minreg::formats {

/// Reads DOT a token at a time, and collects the comments between them.
class DotLexer {
 public:
  /// Punctuation stands for itself.
  enum Token : char { end = 0, name = 'n', string = 's', keyword = 'k', arrow = '>' };

  DotLexer(TextInput& input, std::vector<std::string>& comments)
      : input_(input), comments_(comments) {}

  /// The kind of the next token, which is not read from the input before this asks for it.
  char peek();
  /// Of the token that peek() has read. A string is without its quotes or brackets.
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] bool is_html() const { return html_; }
  [[nodiscard]] std::uint32_t line() const { return line_; }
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
  std::vector<std::string>& comments_;
  std::optional<char> token_;
  std::string text_;
  bool html_ = false;
  std::uint32_t line_ = 0;
};

}  // namespace minreg::formats
