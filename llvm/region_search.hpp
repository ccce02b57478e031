#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "function.hpp"
#include "minreg/solve.hpp"

namespace minreg::plugin {

/// Efforts for a search that must keep compile time down, and for one that is after the minimum.
inline constexpr std::uint64_t quick_effort = 30;
inline constexpr std::uint64_t thorough_effort = 200;

struct SearchSettings {
  /// All but the work limit and the target.
  Options options;
  /// Units of work for each instruction of a region.
  std::uint64_t effort = quick_effort;
};

/// What becomes of the solver's order.
enum class Style : std::uint8_t {
  /// It is moved back toward the target's order, as far as the budget allows.
  near_target,
  /// It stays as it is, unless another register file needs it moved.
  as_solved,
};

/// What is known of one region's orders. LLVM's graph is built only if it is needed.
class RegionSearch {
 public:
  /// `function` must outlive the search.
  RegionSearch(const Function& function, const Region& region, std::vector<const Segment*> segments,
               std::function<Dependences()> dependences);

  /// The peak of `file` under `order`; under the target's order if that is empty.
  [[nodiscard]] Pressure peak(std::size_t file, const Order& order = {}) const;

  /// Sets the file to minimise and each file's limit. Call it before anything below.
  void focus(std::size_t file, std::span<const Pressure> limits);

  /// The region with all its dependences, as the solver gets it.
  [[nodiscard]] const Block& graph();

  /// Searches until an order is within `target`, or else for the minimum. Returns the best peak.
  Pressure solve(const SearchSettings& settings, std::optional<Pressure> target = {});

  /// An order whose peak is within `budget`, or is the best found if that is higher.
  /// Empty if it would be the target's own, or would push another file past its limit.
  [[nodiscard]] Order order_within(Pressure budget, Style style);

  /// `order` with its steps from `first` up to `last` shuffled. Nothing if that changes nothing,
  /// passes `budget` or pushes another file past its limit. An empty order is the target's.
  [[nodiscard]] std::optional<Order> shuffled(const Order& order, std::size_t first,
                                              std::size_t last, Pressure budget,
                                              std::mt19937_64& random);

  /// Any valid order, whatever its pressure.
  [[nodiscard]] Order random_order(std::uint64_t seed);

  [[nodiscard]] Pressure lower_bound() const { return lower_bound_; }
  /// The file that made order_within() last refuse an order.
  [[nodiscard]] std::optional<std::size_t> overflowing_file() const { return overflowing_file_; }

 private:
  [[nodiscard]] std::optional<std::size_t> file_past_limit(const Order& order) const;

  const Function* function_;
  const Region* region_;
  std::vector<const Segment*> segments_;
  std::function<Dependences()> dependences_;
  /// By file; nothing for a file that the region does not use.
  std::vector<std::optional<Block>> views_;
  std::vector<Pressure> peaks_;
  std::vector<Pressure> limits_;
  std::size_t file_ = 0;
  std::optional<Block> graph_;
  Order best_;
  Pressure best_peak_ = 0;
  Pressure lower_bound_ = 0;
  /// The most effort that a search has used up.
  std::uint64_t exhausted_effort_ = 0;
  std::optional<std::size_t> overflowing_file_;
};

}  // namespace minreg::plugin
