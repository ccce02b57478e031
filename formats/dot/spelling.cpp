#include "formats/dot/spelling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "formats/text.hpp"

namespace minreg::formats {
namespace {

bool needs_no_quotes(std::string_view text) {
  if (text.empty() || !std::ranges::all_of(text, is_word_byte)) return false;
  if (is_digit(text.front())) return std::ranges::all_of(text, is_digit);
  return !is_dot_keyword(text);
}

/// Takes a tag, an entity or one byte from the front of an HTML label, and gives what it shows.
char take_html(std::string_view& label) {
  constexpr auto entities = std::to_array<std::pair<std::string_view, char>>(
      {{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}, {"&quot;", '"'}, {"&nbsp;", ' '}});
  std::pair<std::size_t, char> taken(1, label.front());
  if (label.front() == '<') taken = {std::min(label.find('>'), label.size() - 1) + 1, ' '};
  for (const auto& [entity, byte] : entities) {
    if (label.starts_with(entity)) taken = {entity.size(), byte};
  }
  label.remove_prefix(taken.first);
  return taken.second;
}

}  // namespace

std::string with_entities(std::string_view text) {
  std::string result;
  for (const char byte : text) {
    // Graphviz forgets a name that starts with '%', as LLVM's do.
    if (is_control(byte) || byte == '\\' || byte == '&' || (byte == '%' && result.empty())) {
      result += fmt::format("&#{};", static_cast<int>(byte));
    } else {
      result += byte;
    }
  }
  return result;
}

std::string without_entities(std::string_view text) {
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

std::string dot_quoted(std::string_view text) {
  if (needs_no_quotes(text)) return std::string(text);
  std::string result = "\"";
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char next = index + 1 < text.size() ? text[index + 1] : '"';
    if (text[index] == '"') {
      result += "\\\"";
    } else if (text[index] != '\\') {
      result += text[index];
    } else if (next == '"' || next == '\n') {
      result += "&#92;";  // only an HTML string can have left it here
    } else {
      result += text.substr(index++, 2);
    }
  }
  return result + '"';
}

std::string label_text(std::string_view label, bool html, bool record, std::string_view node) {
  std::string text;
  const auto add = [&](char byte) {
    if (byte != ' ' && !is_control(byte)) return text.push_back(byte);
    if (!text.empty() && text.back() != ' ') text += ' ';
  };
  while (!label.empty()) {
    const char next = label.size() > 1 ? label[1] : '\0';
    if (html || (record && label.front() == '<')) {
      add(take_html(label));
    } else if (label.front() == '\\' && next != '\0') {
      if (next == 'N') text += printable(node, 200);
      if (next != 'N') add(next == 'n' || next == 'l' || next == 'r' ? ' ' : next);
      label.remove_prefix(2);
    } else {
      const char byte = label.front();
      add(record && (byte == '{' || byte == '}' || byte == '|') ? ' ' : byte);
      label.remove_prefix(1);
    }
  }
  return without_entities(trimmed(text));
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
