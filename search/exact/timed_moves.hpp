#pragma once

#include <functional>

#include "search/bounds/cycle_bound.hpp"

namespace minreg {

/// The ways to extend a prefix under limits and latencies, less those that another dominates. For
/// one thread, and blocks that CycleBound takes. `question` must outlive it.
class TimedMoves {
 public:
  struct State : TimedPrefix {
    /// By class.
    std::vector<Pressure> totals{};
    /// Lazy instructions are filling a stall, so the next other one must issue on an arrival.
    bool filling = false;
  };
  using Visit = std::function<void(const State& next, Instruction move)>;

  explicit TimedMoves(const Question& question);

  [[nodiscard]] CycleBound& bound() { return bound_; }
  /// For a Frontier, unless that rule is off.
  [[nodiscard]] const CycleBound* for_dominance() const {
    return question_.techniques.has(Technique::cycle_dominance) ? &bound_ : nullptr;
  }
  /// Nothing if what is live on entry passes a limit.
  [[nodiscard]] std::optional<State> start() const;
  void for_each_move(const State& state, Budget& budget, const Visit& visit);
  /// Places `move` after its unplaced ancestors, and adds them to `order` if there is one. The move
  /// `no_instruction` places all that is left. False if a limit is passed.
  bool advance(State& state, Instruction move, Order* order = nullptr) const;

 private:
  bool place(State& state, Instruction one, Order* order) const;
  [[nodiscard]] bool is_free(const State& state, Instruction one);
  [[nodiscard]] bool has_time_to_spare(const State& state, Budget& budget);

  const Question& question_;
  CycleBound bound_;
  /// Its one row holds the instructions that are not lazy.
  BitRows eager_;
  /// Those whose latency is above 1.
  Order lingering_;
  State trial_;
  std::vector<std::pair<Instruction, Cycles>> ready_;
};

/// Prefixes that no other of the same instructions is ahead of. One is ahead if its clock and each
/// of its arrivals hold no instruction back for longer, for any completion is then no later either.
class Frontier {
 public:
  using State = TimedMoves::State;
  struct Entry {
    std::size_t offset = 0;
    /// The last one before it in its bucket.
    std::uint32_t next = 0;
    /// For the caller.
    std::uint32_t parent = 0;
    Instruction move = 0;
    bool overtaken = false;
  };

  /// Without a `bound`, it keeps every prefix.
  explicit Frontier(const CycleBound* bound) : bound_(bound) {}

  /// False if one is ahead of it.
  bool add(const State& state, std::uint32_t parent, Instruction move);
  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
  /// `state` must have the sizes of those that were added.
  void load(const Entry& entry, State& state) const;
  [[nodiscard]] std::size_t bytes() const { return 16 * words_.size() + 64 * entries_.size(); }

 private:
  static constexpr std::uint32_t none = UINT32_MAX;

  [[nodiscard]] bool is_ahead(const State& one, const State& other);
  void link(std::uint32_t index, std::size_t set_words);

  const CycleBound* bound_;
  std::vector<Entry> entries_;
  std::vector<std::uint32_t> buckets_;
  std::vector<std::int64_t> words_;
  State other_;
  std::vector<std::uint64_t> held_back_;
};

}  // namespace minreg
