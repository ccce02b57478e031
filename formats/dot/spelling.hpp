#pragma once

// How DOT spells names, values and labels.

#include <optional>
#include <string>
#include <string_view>

namespace minreg::formats {

/// DOT has no escape for a backslash, but Graphviz draws a numeric entity as its character.
[[nodiscard]] std::string with_entities(std::string_view text);
/// Replaces the numeric entities of ASCII.
[[nodiscard]] std::string without_entities(std::string_view text);

/// A name or value as the lexer gave it, in quotes if it needs them.
[[nodiscard]] std::string dot_quoted(std::string_view text);
/// Any text as a DOT name or value, which the reader gives back unchanged.
[[nodiscard]] inline std::string dot_string(std::string_view text) {
  return dot_quoted(with_entities(text));
}

/// The words that Graphviz would draw for a label, on one line.
[[nodiscard]] std::string label_text(std::string_view label, bool html, bool record,
                                     std::string_view node);

[[nodiscard]] bool is_dot_keyword(std::string_view word);

/// true, yes or 1, and false, no, 0 or nothing, in either case.
[[nodiscard]] std::optional<bool> dot_flag(std::string_view text);

}  // namespace minreg::formats
