#pragma once

#include <mutex>

#include "search/member.hpp"

namespace minreg {

/// The best order and the lower bound of one block. Any thread may use it. Every order passes
/// through here, and is validated and measured by the definition of pressure alone.
class Scoreboard {
 public:
  /// What stands in place of pressure under limits. The excess breaks ties.
  struct Cost {
    std::int64_t value = 0;
    Pressure excess = 0;

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated code
    auto operator<=>(const Cost&) const = default;
  };
  /// Throws Error for an order that is no schedule.
  using Judge = std::function<Cost(const Order&)>;

  /// Starts the clock, with the original order as the best. Without a judge, the cost is pressure.
  Scoreboard(const Block& block, const Options& options, Judge judge = {});

  [[nodiscard]] Clock::time_point started() const { return started_; }
  /// Nothing once the best order is proved optimal or meets the target.
  [[nodiscard]] std::optional<Standing> standing() const;
  [[nodiscard]] bool settled() const { return !standing(); }

  /// How far each bound has moved, and the gap that is left, as parts of the pressure before.
  struct Gain {
    double order = 0;
    double bound = 0;
    double left = 0;
  };
  /// Keeps what is better than the standing. Throws std::logic_error if the findings are wrong.
  Gain post(std::string_view member, Findings findings, Ticks spent = 0);
  void offer(std::string_view member, Order order);
  [[nodiscard]] Ticks spent() const;

  [[nodiscard]] Result result() const;
  /// The result for a block that the threshold leaves alone.
  [[nodiscard]] Result skipped() const;
  /// The result for `order` even if the original order is better, as for the paper's heuristics.
  [[nodiscard]] Result result_for(std::string_view member, Order order);

 private:
  [[nodiscard]] Cost validated_cost(std::string_view member, const Order& order) const;
  void report(std::string_view member) const;

  const Block& block_;
  const Options& options_;
  Judge judge_;
  Pressure excess_ = 0;
  Clock::time_point started_ = Clock::now();
  mutable std::mutex mutex_;
  std::shared_ptr<const Order> best_;
  Result result_;
  Ticks spent_ = 0;
};

}  // namespace minreg
