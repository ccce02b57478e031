#pragma once

// What `solve` prints for a person.

#include <cstddef>
#include <string>

#include "minreg/listing.hpp"
#include "minreg/solve.hpp"

namespace minreg::cli {

/// A few lines, for a run of one block.
[[nodiscard]] std::string result_summary(const Result& result);

/// The table for a run of many blocks.
[[nodiscard]] std::string result_heading();
[[nodiscard]] std::string result_row(const Result& result);

/// The values that are live at the peak, and what the bound rests on.
[[nodiscard]] std::string explanation(const Listing& listing, const Result& result);

class Totals {
 public:
  void add(const Result& result);
  [[nodiscard]] std::size_t blocks() const { return blocks_; }
  [[nodiscard]] std::string text(double wall_seconds) const;

 private:
  std::size_t blocks_ = 0;
  std::size_t proved_ = 0;
  std::size_t improved_ = 0;
  // Exact to 2^64 on x86-64 and arm64, and unable to overflow beyond.
  long double before_ = 0;
  long double after_ = 0;
  long double bound_ = 0;
};

}  // namespace minreg::cli
