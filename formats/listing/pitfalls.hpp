#pragma once

// Lines that fit the listing's grammar but plainly mean something else, which would change the
// problem. The reader refuses them, and the writer escapes whatever would pass for one.

#include "minreg/listing.hpp"

namespace minreg::formats {

/// Why the statement's opcode, written bare, would be misread in `listing`. Empty if it would not.
[[nodiscard]] std::string opcode_pitfall(const Statement& statement, const Listing& listing);

/// The same for its operands, of which one is undefined.
[[nodiscard]] std::string operand_pitfall(const Statement& statement, const Listing& listing);

/// Whether `comment` starts like an immediate, as in `#4`, and goes on to name a value.
[[nodiscard]] bool hides_operands(std::string_view comment, const Listing& listing);

}  // namespace minreg::formats
