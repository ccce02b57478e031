#pragma once

#include <cstdint>
#include <vector>

#include "dag/dependences.hpp"

namespace minreg {

/// Whether an instruction that does not raise the live total skips the queue (Algorithm 2).
enum class Reduce : std::uint8_t { no, at_once };

/// A schedule that is being filled from its last step. An instruction is ready when all its
/// successors are placed, and waits in a queue: smallest number first, and on a tie the latest of
/// the original order.
class BottomUp {
 public:
  BottomUp(const Block& block, const Dependences& dependences, std::vector<double> numbers,
           Reduce reduce);

  [[nodiscard]] bool done() const { return reversed_.size() == placed_.size(); }
  [[nodiscard]] bool placed(Instruction instruction) const { return placed_[instruction] != 0; }
  /// True of a placed instruction too.
  [[nodiscard]] bool ready(Instruction instruction) const { return waiting_[instruction] == 0; }
  [[nodiscard]] bool goes_first(Instruction one, Instruction other) const {
    return Entry{numbers_[other], other} < Entry{numbers_[one], one};
  }
  /// The head of the queue. Only until done().
  [[nodiscard]] Instruction top();
  /// Places a ready instruction, then those that skip the queue.
  void place(Instruction instruction);
  [[nodiscard]] Order order() const { return {reversed_.rbegin(), reversed_.rend()}; }

 private:
  struct Entry {
    double number;
    Instruction instruction;

    /// Whether it is further back in the queue.
    bool operator<(const Entry& other) const {
      return number != other.number ? number > other.number : instruction < other.instruction;
    }
  };

  void enqueue(Instruction instruction);
  [[nodiscard]] bool reduces(Instruction instruction) const;

  const Block& block_;
  const Dependences& dependences_;
  std::vector<double> numbers_;
  Reduce reduce_;
  /// Unplaced successors.
  std::vector<std::uint32_t> waiting_;
  std::vector<std::uint8_t> placed_;
  /// By value: it is live-out, or a reader is placed.
  std::vector<std::uint8_t> needed_;
  /// A heap. Instructions that were placed out of turn stay in it until they surface.
  std::vector<Entry> queue_;
  std::vector<Instruction> skipping_;
  Order reversed_;
};

}  // namespace minreg
