#include "formats/text_input.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <istream>

#include "formats/text.hpp"

namespace minreg::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t piece_bytes = std::size_t{1} << 16;

struct Mark {
  std::string_view bytes;
  const char* encoding;
};
// The mark of UTF-32LE starts with that of UTF-16LE, so it stands first.
constexpr std::array<Mark, 5> marks{{{"\xef\xbb\xbf", "UTF-8"},
                                     {"\xff\xfe\0\0"sv, "UTF-32LE"},
                                     {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                     {"\xff\xfe", "UTF-16LE"},
                                     {"\xfe\xff", "UTF-16BE"}}};

/// Without a mark, UTF-16 shows in the zero halves of its spaces and line ends.
const char* unmarked_encoding(std::string_view bytes) {
  std::array<std::size_t, 2> zeros{};
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    if (bytes[index] == '\0') ++zeros[index % 2];
  }
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (more < 2 || more < bytes.size() / 16 || fewer > more / 8) return "";
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

/// Appends as much of `bytes` as converts to `text`, and drops it from `bytes`. True unless it met
/// bytes that the encoding forbids; a character that is cut off at the end just stays behind.
bool convert(const char* encoding, std::string_view& bytes, std::string& text) {
  const std::size_t start = text.size();
  std::size_t room = 3 * bytes.size();
  text.resize(start + room);
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error(fmt::format("this system cannot decode {}; save the file as UTF-8", encoding));
  }
  char* from = const_cast<char*>(bytes.data());
  std::size_t unread = bytes.size();
  char* to = text.data() + start;
  const bool valid = iconv(converter, &from, &unread, &to, &room) != SIZE_MAX || errno == EINVAL;
  iconv_close(converter);
  text.resize(text.size() - room);
  bytes.remove_prefix(bytes.size() - unread);
  return valid;
}

/// How much of `bytes` can be decoded now: whole lines if there are any, else whole characters.
std::size_t whole_part(std::string_view bytes) {
  const std::size_t line_end = bytes.find_last_of("\r\n");
  if (line_end != std::string_view::npos) return line_end + 1;
  for (std::size_t back = 1; back <= std::min<std::size_t>(3, bytes.size()); ++back) {
    if (static_cast<unsigned char>(bytes[bytes.size() - back]) >= 0xc0) return bytes.size() - back;
  }
  return bytes.size();
}

}  // namespace

TextInput::TextInput(std::istream& stream, std::string file)
    : stream_(stream), file_(std::move(file)) {}

std::string TextInput::stem() const { return std::filesystem::path(file_).stem().string(); }

std::string_view TextInput::ahead() {
  while (position_ == text_.size() && !ended_) at(line_, [&] { refill(); });
  return std::string_view(text_).substr(position_);
}

void TextInput::skip(std::size_t bytes) {
  const char* first = text_.data() + position_;
  line_ += static_cast<std::size_t>(std::count(first, first + bytes, '\n'));
  position_ += bytes;
}

std::optional<std::string_view> TextInput::read_line() {
  long_line_.clear();
  for (std::string_view text = ahead(); !text.empty(); text = ahead()) {
    const std::size_t end = text.find('\n');
    if (end != std::string_view::npos) {
      position_ += end + 1;
      ++line_;
      return long_line_.empty() ? text.substr(0, end) : long_line_.append(text, 0, end);
    }
    long_line_ += text;
    position_ += text.size();
    if (long_line_.size() > max_line_bytes) fail(line_, "the line passes the limit of 256 MiB");
  }
  if (long_line_.empty()) return std::nullopt;
  return long_line_;
}

void TextInput::refill() {
  const std::size_t kept = raw_.size();
  raw_.resize(kept + piece_bytes);
  stream_.read(raw_.data() + kept, piece_bytes);
  raw_.resize(kept + static_cast<std::size_t>(stream_.gcount()));
  if (stream_.bad()) fail(0, "cannot read the file");
  ended_ = !stream_;
  if (!started_) detect_encoding();
  started_ = true;

  text_.clear();
  position_ = 0;
  if (encoding_.empty() || encoding_ == "UTF-8") {
    decode_narrow();
  } else {
    decode_wide();
  }
  if (const std::size_t nul = text_.find('\0'); nul != std::string::npos) {
    text_.resize(nul);
    fail_after_text("a NUL byte: this is not a text file");
  }
  if (ended_ && text_.ends_with('\x1a')) text_.pop_back();  // the end-of-file mark of DOS
  unify_line_ends();
}

void TextInput::detect_encoding() {
  for (const Mark& mark : marks) {
    if (raw_.starts_with(mark.bytes)) {
      encoding_ = mark.encoding;
      raw_.erase(0, mark.bytes.size());
      return;
    }
  }
  encoding_ = unmarked_encoding(raw_);
}

void TextInput::decode_wide() {
  std::string_view bytes = raw_;
  if (!convert(encoding_.c_str(), bytes, text_) || (ended_ && !bytes.empty())) {
    fail_after_text(fmt::format("the text is not valid {}", encoding_));
  }
  raw_.erase(0, raw_.size() - bytes.size());
}

// Accented Windows-1252 text is hardly ever valid UTF-8, so a line that is not UTF-8 is that.
void TextInput::decode_narrow() {
  const std::size_t length = ended_ ? raw_.size() : whole_part(raw_);
  std::string_view bytes(raw_.data(), length);
  while (!bytes.empty()) {
    std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    if (is_utf8(line)) {
      text_ += line;
    } else if (!encoding_.empty()) {
      fail_after_text("the file is marked as UTF-8, but this line is not");
    } else if (!convert("CP1252", line, text_)) {
      fail_after_text("the text is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8");
    }
  }
  raw_.erase(0, length);
}

void TextInput::unify_line_ends() {
  if (!after_carriage_return_ && text_.find('\r') == std::string::npos) return;
  std::size_t length = 0;
  for (const char byte : text_) {
    if (byte != '\n' || !after_carriage_return_) text_[length++] = byte == '\r' ? '\n' : byte;
    after_carriage_return_ = byte == '\r';
  }
  text_.resize(length);
}

void TextInput::fail_after_text(const std::string& cause) const {
  fail(line_ + static_cast<std::size_t>(std::ranges::count(text_, '\n')), cause);
}

}  // namespace minreg::formats
