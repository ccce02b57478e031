#pragma once

#include "dag/limits.hpp"
#include "search/member.hpp"
#include "search/techniques.hpp"

namespace minreg {

inline constexpr Cycles no_deadline = INT64_MAX / 4;

/// What the members are asked under limits. A standing's bounds are then cycles or, if the question
/// is not timed, the main class's pressure. In that case an order that passes a limit stands at one
/// above the main class's limit, which is at most the sum of all sizes.
struct Question {
  [[nodiscard]] Limits limits_at(const Standing& standing) const {
    Limits asked = limits;
    if (!timed) asked[main_class] = standing.limit;
    return asked;
  }
  [[nodiscard]] Cycles deadline_at(const Standing& standing) const {
    return timed ? standing.limit : no_deadline;
  }
  [[nodiscard]] Cycles latency(Instruction instruction) const {
    return timed ? block.latency(instruction) : 1;
  }

  const Block& block;
  Limits limits;
  bool timed;
  Techniques techniques;
  /// The solve's work limit, by which a step that cannot be resumed sizes itself.
  Ticks work = unlimited_ticks;
};

/// Without a flag for the processor, std::popcount is a call into a library.
[[nodiscard]] constexpr int count_bits(std::uint64_t word) {
  word -= (word >> 1U) & 0x5555555555555555U;
  word = (word & 0x3333333333333333U) + ((word >> 2U) & 0x3333333333333333U);
  return static_cast<int>((((word + (word >> 4U)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U) >>
                          56U);
}

/// A fixed number of sets of instructions, as bits.
class BitRows {
 public:
  using Row = std::span<const std::uint64_t>;

  BitRows(std::size_t rows, std::size_t columns) : words_(columns / 64 + 1), bits_(rows * words_) {}

  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] Row operator[](std::size_t row) const { return {&bits_[row * words_], words_}; }
  [[nodiscard]] static bool holds(Row row, std::size_t column) {
    return (row[column / 64] >> (column % 64) & 1U) != 0;
  }
  void add(std::size_t row, std::size_t column) {
    bits_[row * words_ + column / 64] |= std::uint64_t{1} << (column % 64);
  }
  void add_all(std::size_t row, Row others) {
    for (std::size_t word = 0; word < words_; ++word) bits_[row * words_ + word] |= others[word];
  }

 private:
  std::size_t words_;
  std::vector<std::uint64_t> bits_;
};

}  // namespace minreg
