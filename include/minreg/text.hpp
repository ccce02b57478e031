#pragma once

// Users' text, made safe for where it is going.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace minreg {

/// `text` with control characters, direction overrides and invalid UTF-8 spelled out as escapes, so
/// that it can neither steer a terminal nor break a line. It is cut to `characters` and "...".
[[nodiscard]] std::string printable(std::string_view text,
                                    std::size_t characters = std::string_view::npos);

/// `text` as a JSON string, with its quotes. Bytes that are not UTF-8 become U+FFFD.
[[nodiscard]] std::string json_string(std::string_view text);

/// From here on, a size is taken to be in bytes.
inline constexpr std::int64_t least_in_bytes = 10'000;

/// "96", or "1.50 MiB" for a size in bytes.
[[nodiscard]] std::string size_text(std::int64_t size);

}  // namespace minreg
