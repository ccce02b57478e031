#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace minreg {

/// A list of lists in one flat array, filled row by row.
template <class Item>
class Rows {
 public:
  void reserve(std::size_t rows, std::size_t items) {
    ends_.reserve(rows + 1);
    items_.reserve(items);
  }
  /// Adds to the row that is being filled.
  void push(const Item& item) { items_.push_back(item); }
  [[nodiscard]] std::span<Item> open_row() { return std::span(items_).subspan(ends_.back()); }
  void shrink_open_row(std::size_t length) { items_.resize(ends_.back() + length); }
  /// Sorts the open row and drops its repeats.
  void tidy_open_row() {
    const auto first = items_.begin() + ends_.back();
    if (std::adjacent_find(first, items_.end(), std::greater_equal<>()) == items_.end()) return;
    std::sort(first, items_.end());
    items_.erase(std::unique(first, items_.end()), items_.end());
  }
  void close_row() { ends_.push_back(static_cast<std::uint32_t>(items_.size())); }

  [[nodiscard]] std::size_t size() const { return ends_.size() - 1; }
  [[nodiscard]] std::size_t item_count() const { return items_.size(); }
  [[nodiscard]] std::span<const Item> operator[](std::size_t row) const {
    return {items_.data() + ends_[row], items_.data() + ends_[row + 1]};
  }

  /// For each number below `columns`, the rows that hold it, ascending.
  [[nodiscard]] Rows transposed(std::size_t columns) const {
    Rows result;
    // Offset by one, so that filling each row moves its start to its end.
    result.ends_.assign(columns + 2, 0);
    for (const Item item : items_) ++result.ends_[item + 2];
    for (std::size_t column = 2; column < columns + 2; ++column) {
      result.ends_[column] += result.ends_[column - 1];
    }
    result.items_.resize(items_.size());
    for (std::size_t row = 0; row < size(); ++row) {
      for (const Item item : (*this)[row]) {
        result.items_[result.ends_[item + 1]++] = static_cast<Item>(row);
      }
    }
    result.ends_.pop_back();
    return result;
  }

 private:
  std::vector<std::uint32_t> ends_{0};
  std::vector<Item> items_;
};

}  // namespace minreg
