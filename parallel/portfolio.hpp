#pragma once

#include <exception>
#include <functional>

#include "parallel/scoreboard.hpp"

namespace minreg {

/// Shares threads out among members, slice by slice. A member's share starts at its weight and
/// follows its progress, which is measured in work and so repeats under a work limit.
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
  /// What a member gets before it has shown anything.
  struct Claim {
    /// With 0, it runs only on a thread that would otherwise be idle.
    unsigned weight = 1;
    /// The same holds until the portfolio has done this much work.
    Ticks delay = 0;
    /// For one whose first results take long: up to this age it counts as making the most progress,
    /// as long as the gap is wide.
    Ticks credit = 0;
  };
  /// Calls `job(0)` to `job(count - 1)` on any threads, and returns when all have ended.
  using ForEach =
      std::function<void(std::size_t count, const std::function<void(std::size_t)>& job)>;

  Portfolio(Scoreboard& board, Interrupt& interrupt, Limits limits)
      : board_(board), interrupt_(interrupt), limits_(std::move(limits)) {}

  void add(std::unique_ptr<Member> member, const Claim& claim);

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
    Claim claim;
    /// The sum of its gains, each times the portfolio's age when it came.
    double gains = 0;
    Ticks spent = 0;
    /// Each slice adds its work divided by the share. The seat that is furthest behind goes next.
    double clock = 0;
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
  [[nodiscard]] double share(const Seat& seat, double gap) const;

  Scoreboard& board_;
  Interrupt& interrupt_;
  Limits limits_;
  std::mutex mutex_;
  std::vector<Seat> seats_;
  /// The work of all slices so far.
  Ticks age_ = 0;
  /// The clock of the seat that was taken last.
  double now_ = 0;
  std::exception_ptr failure_;
};

}  // namespace minreg
