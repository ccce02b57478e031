#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "minreg/text.hpp"

namespace minreg::formats {

/// The bytes of the UTF-8 character that starts `text`, or 0 if none does.
[[nodiscard]] std::size_t character_length(std::string_view text);
/// The bytes of the white-space character that starts `text`, or 0 if none does.
[[nodiscard]] std::size_t space_length(std::string_view text);

[[nodiscard]] constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
[[nodiscard]] constexpr bool is_word_byte(char byte) {
  return is_digit(byte) || byte == '_' || (byte >= 'a' && byte <= 'z') ||
         (byte >= 'A' && byte <= 'Z');
}
[[nodiscard]] constexpr bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }
[[nodiscard]] constexpr bool is_control(char byte) {
  return static_cast<unsigned char>(byte) < 0x20 || byte == 0x7f;
}

[[nodiscard]] bool is_utf8(std::string_view text);
/// With U+FFFD in place of NUL and of each byte that is no part of a character.
[[nodiscard]] std::string repaired(std::string_view text);
/// A user's text as a message shows it.
[[nodiscard]] std::string shown(std::string_view text);
[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::string_view trimmed(std::string_view text);
[[nodiscard]] std::vector<std::string> lines_of(std::string_view text);

/// Finds what a mistyped word was meant to be.
class Nearest {
 public:
  explicit Nearest(std::string_view word, std::span<const std::string_view> candidates = {});

  /// On a tie, the later candidate wins.
  void consider(std::string_view candidate);
  /// Whether a candidate is at most one slip away, case aside.
  [[nodiscard]] bool is_close() const { return !best_.empty() && distance_ <= 1; }
  /// "; did you mean 'NAME'?", or nothing if no candidate was near.
  [[nodiscard]] std::string hint() const;

 private:
  std::string word_;
  std::string best_;
  std::size_t distance_;
};

}  // namespace minreg::formats
