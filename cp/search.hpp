#pragma once

#include <memory>
#include <optional>

#include "cp/guide.hpp"
#include "cp/propagators/propagators.hpp"
#include "cp/trail.hpp"

namespace minreg::cp {

class ScheduleSpace;

/// How a block is modelled and searched.
struct Recipe {
  /// Null for the matrix model.
  const PressurePropagator* propagator = nullptr;
  Techniques techniques{};
  std::optional<unsigned> commit_distance{};
  /// For the clones and prefixes along the path.
  std::size_t path_memory = std::size_t{32} << 20;
};

/// Roughly what one Space of `block` takes.
[[nodiscard]] std::size_t clone_bytes(const Block& block, const PressurePropagator* propagator);

/// Asks Gecode's depth-first engine whether a block has an order within a limit, in slices.
class Search {
 public:
  enum class Verdict : std::uint8_t {
    /// Run it again, or ask anew.
    paused,
    found,
    refuted,
    /// Interrupted, or short of memory: it can only be asked anew.
    abandoned,
  };

  /// `block` must outlive the search. `table` is for this block alone.
  Search(const Block& block, const Recipe& recipe, Direction direction,
         std::shared_ptr<RefutedTable> table, Budget& budget);
  ~Search();
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  /// Drops the search under way and starts at the root. Refuted prefixes stay refuted.
  void ask(Pressure limit, Guide guide);

  /// Goes on until a verdict, the end of `budget`, or that many failures since the question.
  Verdict run(Budget& budget, std::uint64_t most_failures = UINT64_MAX);

  /// After `found`.
  [[nodiscard]] const Order& order() const { return order_; }
  /// Since the question.
  [[nodiscard]] std::uint64_t failures() const { return counted_.failures; }
  /// The path does not fit in memory, however few clones it keeps.
  [[nodiscard]] bool hopeless() const { return hopeless_; }
  /// Adds to `statistics` what has been counted since the last call.
  void report(Statistics& statistics);

 private:
  class Engine;

  std::unique_ptr<ScheduleSpace> build_root();
  [[nodiscard]] bool short_of_memory(std::size_t depth) const;
  void count(const Statistics& totals, Budget& budget);

  const Block* block_;
  Recipe recipe_;
  std::size_t clone_bytes_;
  unsigned commit_distance_;
  std::shared_ptr<Problem> problem_;
  /// Null for the matrix model.
  std::shared_ptr<Trail> trail_;

  Pressure limit_ = 0;
  Guide guide_;
  std::unique_ptr<Engine> engine_;
  Statistics counted_;
  Statistics unreported_;
  Order order_;
  bool hopeless_ = false;
};

}  // namespace minreg::cp
