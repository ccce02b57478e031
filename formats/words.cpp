#include "formats/words.hpp"

#include <fmt/core.h>

#include <charconv>

#include "formats/numbers.hpp"
#include "formats/text.hpp"

namespace minreg::formats {
namespace {

bool is_punctuation(char byte) { return byte == ',' || byte == '=' || byte == ':' || byte == '#'; }

std::size_t separator_length(std::string_view text) {
  const char byte = text.front();
  if (byte == ' ' || byte == ',') return 1;
  return byte > ' ' && is_ascii(byte) ? 0 : space_length(text);
}

std::size_t word_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::string_view rest = text.substr(length);
    if (rest.starts_with("::")) {
      length += 2;
    } else if (is_punctuation(rest.front()) || separator_length(rest) != 0) {
      break;
    } else {
      ++length;
    }
  }
  return length;
}

/// The bytes at the start of `text` that no word may hold.
std::size_t awkward_length(std::string_view text) {
  return is_punctuation(text.front()) || is_control(text.front()) ? 1 : separator_length(text);
}

bool is_word(std::string_view text, Role role) {
  if (text.empty() || (role != Role::block && (is_reserved(text) || is_number(text)))) return false;
  while (!text.empty()) {
    if (role == Role::opcode && text.size() > 2 && text.starts_with("::")) {
      text.remove_prefix(2);
    } else if ((role == Role::block && text.front() == ':') || awkward_length(text) == 0) {
      text.remove_prefix(1);
    } else {
      return false;
    }
  }
  return true;
}

bool looks_quoted(std::string_view word, Role role) {
  if (word.size() < 2 || word.front() != '"' || word.back() != '"') return false;
  const std::string_view inside = word.substr(1, word.size() - 2);
  if (inside.empty()) return role == Role::block;  // nothing else may be empty
  return inside.find('%') != std::string_view::npos || !is_word(inside, role);
}

}  // namespace

std::string_view split_words(std::string_view line, std::vector<std::string_view>& words) {
  words.clear();
  while (!line.empty() && line.front() != '#') {
    std::size_t length = separator_length(line);
    if (length == 0) {
      length = std::max<std::size_t>(word_length(line), 1);
      words.push_back(line.substr(0, length));
    }
    line.remove_prefix(length);
  }
  return line;
}

bool is_reserved(std::string_view word) {
  return word == "block" || word == "in" || word == "out" || word == "after" || word == "scratch";
}

void append_word(std::string& line, std::string_view text, Role role) {
  if (is_word(text, role) && !looks_quoted(text, role)) {
    line += text;
    return;
  }
  line += '"';
  while (!text.empty()) {
    const std::size_t awkward = text[0] == '%' || text[0] == '"' ? 1 : awkward_length(text);
    if (awkward == 0) line += text[0];
    for (const char byte : text.substr(0, awkward)) {
      line += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
    }
    text.remove_prefix(std::max<std::size_t>(awkward, 1));
  }
  line += '"';
}

std::string text_of(std::string_view word, Role role) {
  if (!looks_quoted(word, role)) return std::string(word);
  std::string text;
  for (std::size_t index = 1; index + 1 < word.size(); ++index) {
    auto byte = static_cast<unsigned char>(word[index]);
    if (byte == '%' && index + 3 < word.size()) {
      std::from_chars(&word[index + 1], &word[index + 3], byte, 16);
      index += 2;
    }
    text += static_cast<char>(byte);
  }
  std::string written;
  append_word(written, text, role);
  return written == word ? text : std::string(word);
}

void append_value(std::string& line, std::string_view name, Pressure size) {
  append_word(line, name);
  if (size != 1) line.append(":").append(std::to_string(size));
}

void parse_values(Words words, std::vector<NamedValue>& values) {
  values.clear();
  for (std::size_t index = 0; index < words.size(); ++index) {
    const std::string_view word = words[index];
    if (word == ":" || word == "=") throw Error(fmt::format("expected a name, not '{}'", word));
    if (is_reserved(word)) throw Error(fmt::format("'{}' is reserved and cannot be a name", word));
    if (is_number(word)) throw Error(fmt::format("{} is a number, not a name", shown(word)));
    values.push_back({text_of(word)});
    if (index + 1 < words.size() && words[index + 1] == ":") {
      index += 2;
      if (index == words.size()) throw Error(fmt::format("{} has ':' but no size", shown(word)));
      values.back().size = parse_size(words[index], "size");
    }
  }
}

}  // namespace minreg::formats
