#pragma once

#include <exception>
#include <functional>

#include "parallel/scoreboard.hpp"

namespace minreg {

/// Shares threads out among members, slice by slice, in proportion to their weights.
class Portfolio {
 public:
  struct Limits {
    /// For all the work on the scoreboard.
    Ticks work = unlimited_ticks;
    /// Slices start at `first_slice` and grow with what a member has done, up to `longest_slice`.
    Ticks first_slice = 0;
    Ticks longest_slice = 0;
    /// How long before the deadline to stop, so that memory is given back by then. May be empty.
    std::function<Clock::duration()> time_to_release{};
  };
  /// Calls `job(0)` to `job(count - 1)` on any threads, and returns when all have ended.
  using ForEach =
      std::function<void(std::size_t count, const std::function<void(std::size_t)>& job)>;

  Portfolio(Scoreboard& board, Interrupt& interrupt, Limits limits)
      : board_(board), interrupt_(interrupt), limits_(std::move(limits)) {}

  /// A member of weight 0 runs only on a thread that would otherwise be idle.
  /// It starts as if it had already done the work `head_start_of_others`.
  void add(std::unique_ptr<Member> member, unsigned weight, Ticks head_start_of_others = 0);

  /// Runs slices until the solve is over or every member left is taken. Any number of threads may
  /// call it at once, and none waits for another.
  void work() noexcept;

  /// Runs `width` slices at a time from one standing, then posts their findings in a fixed order
  /// and calls `between`. The outcome does not depend on how the slices were timed.
  void work_in_rounds(std::size_t width, const ForEach& for_each,
                      const std::function<void()>& between);

  /// Throws what a member or a callback threw during work().
  void rethrow() const;

 private:
  struct Seat {
    std::unique_ptr<Member> member;
    std::string name;
    unsigned weight;
    Ticks spent = 0;
    bool taken = false;
    bool retired = false;
  };
  struct Slice {
    Seat* seat;
    Budget budget;
    Findings findings{};
  };

  [[nodiscard]] std::optional<Standing> open_standing() const;
  [[nodiscard]] std::optional<Slice> take_slice();
  void give_back(Slice& slice);

  Scoreboard& board_;
  Interrupt& interrupt_;
  Limits limits_;
  std::mutex mutex_;
  std::vector<Seat> seats_;
  std::exception_ptr failure_;
};

}  // namespace minreg
