#include "formats/dot/lexer.hpp"

#include <fmt/core.h>

#include <utility>

#include "formats/dot/spelling.hpp"
#include "formats/numbers.hpp"
#include "formats/text.hpp"

namespace minreg::formats {

char DotLexer::peek() {
  if (!token_) {
    skip_blanks();
    line_ = static_cast<std::uint32_t>(input_.line());
    text_.clear();
    html_ = next_byte() == '<';
    token_ = copy_token();
  }
  return *token_;
}

bool DotLexer::take(char kind) {
  if (peek() != kind) return false;
  token_.reset();
  return true;
}

bool DotLexer::take_keyword(std::string_view word) {
  return peek() == keyword && lower_case(text_) == word && take(keyword);
}

void DotLexer::expected(std::string_view what) {
  const std::string found = peek() == end ? "the end of the file" : shown(text_);
  fail(fmt::format("expected {}, found {}", what, found));
}

char DotLexer::next_byte() {
  const std::string_view text = input_.ahead();
  return text.empty() ? '\0' : text.front();
}

char DotLexer::take_byte(const char* within, std::size_t line) {
  const char byte = next_byte();
  if (byte == '\0') input_.fail(line, fmt::format("{} is not closed", within));
  if (text_.size() > max_line_bytes) fail("a name passes the limit of 256 MiB");
  input_.skip(1);
  return byte;
}

void DotLexer::skip_blanks() {
  while (true) {
    if (const std::size_t length = space_length(input_.ahead()); length != 0) {
      input_.skip(length);
    } else if (next_byte() == '#' || next_byte() == '/') {
      skip_comment();
    } else {
      break;
    }
  }
}

void DotLexer::skip_comment() {
  const std::size_t line = input_.line();
  const bool slash = take_byte() == '/';
  if (slash && next_byte() != '/' && next_byte() != '*')
    fail("a stray '/'; put the name in quotes");
  if (!slash || take_byte() == '/') return keep_comment(input_.read_line().value_or(""));
  std::string comment;
  while (!comment.ends_with("*/")) {
    comment += take_byte("a comment", line);
    if (comment.back() == '\n') keep_comment(std::exchange(comment, {}));
  }
  keep_comment(std::string_view(comment).substr(0, comment.size() - 2));
}

void DotLexer::keep_comment(std::string_view comment) {
  if (!trimmed(comment).empty()) comments_.emplace_back(trimmed(comment));
}

bool DotLexer::in_word() {
  const char byte = next_byte();
  return is_word_byte(byte) || byte == '.' ||
         (!is_ascii(byte) && space_length(input_.ahead()) == 0);
}

char DotLexer::copy_token() {
  const char byte = next_byte();
  if (byte == '\0') return end;
  if (in_word()) return copy_word();
  if (byte == '"' || byte == '<') {
    byte == '"' ? copy_string() : copy_html();
    return string;
  }
  if (std::string_view("{}[]=,;:+-").find(byte) == std::string_view::npos) {
    fail(fmt::format("a stray {}; put the name in quotes", shown({&byte, 1})));
  }
  text_ += take_byte();
  if (byte != '-') return byte;
  if (next_byte() == '-') fail("'--' is an undirected edge; write '->'");
  if (next_byte() != '>') return copy_word();
  text_ += take_byte();
  return arrow;
}

char DotLexer::copy_word() {
  while (in_word()) text_ += take_byte();
  // Graphviz would read `conv.1` or `conv-1` as two names.
  const bool hyphen =
      next_byte() == '-' && input_.ahead().size() > 1 && is_digit(input_.ahead()[1]);
  const std::string_view word = text_;
  const bool numeral = is_number(word) && word.find_first_of("eExX") == std::string_view::npos;
  const bool identifier = !is_digit(word.front()) && word.find_first_of("-.") == std::string::npos;
  if (hyphen || (!numeral && !identifier)) {
    fail(fmt::format("the name that starts with {} needs quotes", shown(word)));
  }
  return is_dot_keyword(word) ? keyword : name;
}

// Only a quote and a line end are escaped. Other backslashes are for whatever draws the text.
void DotLexer::copy_string() {
  take_byte();
  for (char byte = 0; (byte = take_byte("a string", line_)) != '"';) {
    if (byte == '\\') {
      byte = take_byte("a string", line_);
      if (byte == '\n') continue;
      if (byte != '"') text_ += '\\';
    }
    text_ += byte;
  }
}

void DotLexer::copy_html() {
  take_byte();
  for (std::size_t depth = 1;;) {
    const char byte = take_byte("an HTML string", line_);
    if (byte == '<') ++depth;
    if (byte == '>' && --depth == 0) return;
    text_ += byte;
  }
}

}  // namespace minreg::formats
