#pragma once

#include <memory>

#include "cp/search.hpp"
#include "search/question.hpp"

namespace minreg::cp {

/// Asks Gecode whether a block has an order within limits and a deadline, in slices. It takes
/// blocks that CycleBound takes.
class TimedSearch {
 public:
  /// `guide` is a schedule, whose order breaks ties. `memory` is for the prefixes seen.
  TimedSearch(const Question& question, Cycles deadline, const Order& guide,
              const CpOptions& options, std::size_t memory);
  ~TimedSearch();

  /// After `found`, it goes on only under an earlier deadline.
  Search::Verdict run(Cycles deadline, Budget& budget, std::uint64_t most_failures,
                      Statistics& statistics);
  [[nodiscard]] const Order& order() const { return order_; }

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  Order order_;
};

}  // namespace minreg::cp
