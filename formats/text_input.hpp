#pragma once

#include <cstddef>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "minreg/error.hpp"

namespace minreg::formats {

/// The most bytes in one line of a listing, or in one string of JSON or DOT.
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 28;

/// The one place where bytes become text. Whatever the stream's encoding and line ends, this gives
/// UTF-8 with '\n', a piece at a time.
class TextInput {
 public:
  TextInput(std::istream& stream, std::string file);

  /// Some of the text ahead; empty only at the end. Valid until the next call.
  [[nodiscard]] std::string_view ahead();
  /// Passes over that many bytes of ahead().
  void skip(std::size_t bytes);
  /// The rest of the line, without its '\n'. Valid until the next call.
  [[nodiscard]] std::optional<std::string_view> read_line();

  [[nodiscard]] const std::string& file() const { return file_; }
  /// The name of a block that has none of its own.
  [[nodiscard]] std::string stem() const;
  /// The line of the text ahead.
  [[nodiscard]] std::size_t line() const { return line_; }

  [[noreturn]] void fail(std::size_t line, const std::string& cause) const {
    throw InputError(file_, line, cause);
  }
  /// Only the first few of a file are kept.
  void warn(std::size_t line, const std::string& cause) {
    if (++warned_ <= 20)
      warnings_.emplace_back(InputError(file_, line, "warning: " + cause).what());
  }
  [[nodiscard]] std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }
  /// Runs `action`, and blames `line` for an Error that has no place yet.
  template <class Action>
  auto at(std::size_t line, const Action& action) const {
    try {
      return action();
    } catch (const InputError&) {
      throw;
    } catch (const Error& error) {
      fail(line, error.what());
    }
  }

 private:
  void refill();
  void detect_encoding();
  void decode_wide();
  void decode_narrow();
  void unify_line_ends();
  [[noreturn]] void fail_after_text(const std::string& cause) const;

  std::istream& stream_;
  std::string file_;
  std::string raw_;
  std::string text_;
  std::string long_line_;
  std::size_t position_ = 0;
  std::size_t line_ = 1;
  /// As iconv names it. Empty if the file does not mark one.
  std::string encoding_;
  std::vector<std::string> warnings_;
  std::size_t warned_ = 0;
  bool started_ = false;
  bool ended_ = false;
  bool after_carriage_return_ = false;
};

}  // namespace minreg::formats
