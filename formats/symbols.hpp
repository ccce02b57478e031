#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace minreg::formats {

using Symbol = std::uint32_t;

/// Numbers distinct strings from 0. Flat arrays, as a block may have millions of names.
class Symbols {
 public:
  [[nodiscard]] std::size_t size() const { return ends_.size() - 1; }
  [[nodiscard]] std::string_view operator[](Symbol symbol) const {
    return std::string_view(bytes_).substr(ends_[symbol], ends_[symbol + 1] - ends_[symbol]);
  }

  [[nodiscard]] std::optional<Symbol> find(std::string_view text) const {
    const Symbol symbol = slots_[slot_of(text, hash_of(text))].symbol;
    return symbol == vacant ? std::nullopt : std::optional(symbol);
  }

  /// The symbol of `text`, which is size() if it is new.
  Symbol intern(std::string_view text) {
    if (2 * size() >= slots_.size()) grow();
    const std::uint32_t hash = hash_of(text);
    Slot& slot = slots_[slot_of(text, hash)];
    if (slot.symbol == vacant) {
      slot = {static_cast<Symbol>(size()), hash};
      bytes_ += text;
      ends_.push_back(bytes_.size());
    }
    return slot.symbol;
  }

 private:
  static constexpr Symbol vacant = UINT32_MAX;
  struct Slot {
    Symbol symbol = vacant;
    std::uint32_t hash = 0;
  };

  static std::uint32_t hash_of(std::string_view text) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(text));
  }

  [[nodiscard]] std::size_t slot_of(std::string_view text, std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t index = hash & mask;; index = (index + 1) & mask) {
      const Slot& slot = slots_[index];
      if (slot.symbol == vacant || (slot.hash == hash && (*this)[slot.symbol] == text)) {
        return index;
      }
    }
  }

  void grow() {
    std::vector<Slot> larger(2 * slots_.size());
    const std::size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
      if (slot.symbol == vacant) continue;
      std::size_t index = slot.hash & mask;
      while (larger[index].symbol != vacant) index = (index + 1) & mask;
      larger[index] = slot;
    }
    slots_ = std::move(larger);
  }

  std::string bytes_;
  std::vector<std::size_t> ends_{0};
  std::vector<Slot> slots_ = std::vector<Slot>(64);
};

}  // namespace minreg::formats
