#include "formats/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace minreg::formats {
namespace {

constexpr std::size_t longest_hinted_word = 120;

unsigned byte_at(std::string_view text, std::size_t index) {
  return static_cast<unsigned char>(text[index]);
}

/// `character` is one whole UTF-8 character.
unsigned code_point(std::string_view character) {
  if (character.size() == 1) return byte_at(character, 0);
  unsigned code = byte_at(character, 0) & (0x7fU >> character.size());
  for (std::size_t index = 1; index < character.size(); ++index) {
    code = code << 6U | (byte_at(character, index) & 0x3fU);
  }
  return code;
}

bool is_invisible(unsigned code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x200b ||
         (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) ||
         code == 0xfffe || code == 0xffff;
}

/// Insertions, deletions, replacements and swaps of neighbours. `to` fits the table's rows.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::array<std::array<std::size_t, longest_hinted_word + 1>, 3> rows;
  std::iota(rows[0].begin(), rows[0].begin() + to.size() + 1, 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    auto& row = rows[i % 3];
    const auto& above = rows[(i - 1) % 3];
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replace = above[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
      row[j] = std::min({replace, above[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], rows[(i - 2) % 3][j - 2] + 1);
      }
    }
  }
  return rows[from.size() % 3][to.size()];
}

}  // namespace

std::size_t character_length(std::string_view text) {
  if (text.empty()) return 0;
  const unsigned lead = byte_at(text, 0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc0 || lead > 0xf4 || text.size() < length) return 0;
  for (std::size_t index = 1; index < length; ++index) {
    if ((byte_at(text, index) & 0xc0U) != 0x80) return 0;
  }
  constexpr std::array<unsigned, 3> least{0x80, 0x800, 0x10000};
  const unsigned code = code_point(text.substr(0, length));
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return code < least[length - 2] || code > 0x10ffff || surrogate ? 0 : length;
}

std::size_t space_length(std::string_view text) {
  const std::size_t length = character_length(text);
  if (length == 0) return 0;
  const unsigned code = code_point(text.substr(0, length));
  // U+FEFF is the byte-order mark, which joining files leaves in mid-text.
  constexpr std::array<unsigned, 9> others{0x85,   0xa0,   0x1680, 0x2028, 0x2029,
                                           0x202f, 0x205f, 0x3000, 0xfeff};
  const bool space = (code >= '\t' && code <= '\r') || (code >= 0x1c && code <= ' ') ||
                     (code >= 0x2000 && code <= 0x200a) ||
                     (code > 0x80 && std::ranges::binary_search(others, code));
  return space ? length : 0;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = is_ascii(text.front()) ? 1 : character_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string repaired(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = text.front() == '\0' ? 0 : character_length(text);
    result += length == 0 ? "\uFFFD" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string shown(std::string_view text) { return "'" + printable(text, 80) + "'"; }

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& byte : result) {
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string> lines_of(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    lines.emplace_back(text.substr(0, text.find_first_of("\r\n")));
    text.remove_prefix(lines.back().size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
  }
  return lines;
}

Nearest::Nearest(std::string_view word, std::span<const std::string_view> candidates)
    : word_(lower_case(word)), distance_(std::min<std::size_t>((word.size() + 3) / 3, 4)) {
  for (const std::string_view candidate : candidates) consider(candidate);
}

void Nearest::consider(std::string_view candidate) {
  const std::size_t longer = std::max(candidate.size(), word_.size());
  const std::size_t shorter = std::min(candidate.size(), word_.size());
  if (longer > longest_hinted_word || longer - shorter > distance_) return;
  const std::size_t distance = edit_distance(word_, lower_case(candidate));
  if (distance > distance_ || distance == longer) return;
  distance_ = distance;
  best_ = candidate;
}

std::string Nearest::hint() const {
  return best_.empty() ? "" : fmt::format("; did you mean {}?", shown(best_));
}

}  // namespace minreg::formats

namespace minreg {

std::string printable(std::string_view text, std::size_t characters) {
  std::string result;
  for (; !text.empty() && characters > 0; --characters) {
    const std::size_t length = formats::character_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    const unsigned code = formats::code_point(character);
    if (length != 0 && !formats::is_invisible(code)) {
      result += character;
    } else {
      result += length <= 1 ? fmt::format("\\x{:02x}", code) : fmt::format("\\u{:04x}", code);
    }
    text.remove_prefix(character.size());
  }
  return text.empty() ? result : result + "...";
}

std::string size_text(std::int64_t size) {
  if (size < least_in_bytes) return std::to_string(size);
  auto number = static_cast<double>(size) / 1024;
  const char* prefix = "KMGTPE";
  for (; number >= 1000; ++prefix) number /= 1024;
  return fmt::format("{:.{}f} {}iB", number, number < 10 ? 2 : number < 100 ? 1 : 0, *prefix);
}

}  // namespace minreg
