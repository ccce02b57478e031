// The course of one solve: what is cheap comes first, and an easy block ends before the rest.

#include <fmt/core.h>

#include "parallel/lineup.hpp"
#include "search/anytime/fast.hpp"
#include "search/bounds/members.hpp"
#include "search/exact/members.hpp"
#include "search/reductions/reduction.hpp"

namespace minreg {
namespace {

// The opening runs on the caller's thread, with a small table.
constexpr Ticks opening_ticks = 50'000;
constexpr Ticks opening_first_slice = 500;
constexpr std::size_t opening_table_bytes = std::size_t{1} << 19U;

// Some passes over the block cannot stop midway, so the deadline is brought forward by one. The
// first look at the block shows how long that is on this machine, unless the thread was held up.
constexpr int pass_time_per_first_look = 14;
constexpr auto most_pass_time_per_kibibyte = std::chrono::microseconds(3);

// Implied edges are sought across the whole of a block up to this size.
constexpr std::size_t largest_reach = 20'000;
constexpr std::size_t reach_when_huge = 256;

// On a small block the rarer reductions cost more than the search that they would save, so the
// first attempt goes without. They still run at once where they solve the block: without shares.
// A larger block starts with a list scheduler, which gives it an order soonest.
constexpr std::size_t largest_small = 512;

class Solve {
 public:
  Solve(const Block& block, const Plan& plan)
      : block_(block), plan_(plan), board_(block, plan.options) {}

  Result run() {
    if (plan_.algorithm == Plan::Algorithm::cp) {
      cp::require_fit(block_, {plan_.options.cp, plan_.techniques, 0, plan_.memory_limit, false});
    }
    if (plan_.techniques.has(Technique::local_bound))
      board_.post("local-bound", local_bound(block_));
    if (plan_.options.threshold && !worth_scheduling(block_, *plan_.options.threshold))
      return board_.skipped();
    if (const ListScheduler* scheduler = plan_.list_scheduler) {
      return board_.result_for(scheduler->name, scheduler->schedule(block_, Dependences(block_)));
    }
    if (board_.settled()) return board_.result();

    const std::size_t base = checked_base_memory();
    memory_ =
        std::max(plan_.memory_limit - std::min(base, plan_.memory_limit), plan_.memory_limit / 16);
    Interrupt interrupt(deadline(base), plan_.options.stop);
    if (!interrupt.due())
      plan_.algorithm == Plan::Algorithm::cp ? run_gecode(interrupt) : run_searches(interrupt);
    return board_.result();
  }

 private:
  [[nodiscard]] std::size_t checked_base_memory() const {
    const std::size_t base = base_memory(block_);
    if (base > plan_.options.memory_limit) {
      throw Error(fmt::format("the block needs about {} MiB, more than the memory limit of {} MiB",
                              (base >> 20U) + 1, plan_.options.memory_limit >> 20U));
    }
    return base;
  }

  [[nodiscard]] std::optional<Clock::time_point> deadline(std::size_t base) const {
    if (!plan_.time_limit || plan_.algorithm == Plan::Algorithm::fast) return std::nullopt;
    return board_.started() + *plan_.time_limit -
           std::min<Clock::duration>(
               pass_time_per_first_look * (Clock::now() - board_.started()),
               most_pass_time_per_kibibyte * static_cast<std::int64_t>(base >> 10U));
  }

  void run_list_schedulers(std::initializer_list<std::string_view> names,
                           const Interrupt& interrupt) {
    const Dependences dependences(block_);
    for (const std::string_view name : names) {
      if (board_.settled() || interrupt.due()) return;
      const auto scheduler = std::ranges::find(list_schedulers(), name, &ListScheduler::name);
      board_.offer(name, scheduler->schedule(block_, dependences));
    }
  }

  void run_gecode(Interrupt& interrupt) {
    run_list_schedulers({"cluster", "su", "su-reduce", "su-adjust", "cluster-adjust"}, interrupt);
    if (board_.settled() || interrupt.due()) return;
    Lineup lineup(block_, plan_, board_, interrupt, memory_);
    lineup.add_gecode();
    lineup.run();
  }

  void run_searches(Interrupt& interrupt) {
    const bool fast_only = plan_.algorithm == Plan::Algorithm::fast;
    const bool small = block_.instruction_count() <= largest_small;
    if (!small && !fast_only) run_list_schedulers({"cluster"}, interrupt);
    if (board_.settled() || interrupt.due()) return;
    Network whole = whole_network();
    if (small && whole.share_count() > 0) {
      const Problem problem = reduced(std::move(whole), reduce_lightly, interrupt);
      run_fast(problem, interrupt);
      if (fast_only || board_.settled()) return;
      RefutedTable refuted(std::min(opening_table_bytes, memory_ / 16));
      run_opening(problem, refuted, interrupt);
      if (board_.settled() || interrupt.due()) return;
      whole = whole_network();
    }

    const Problem problem = reduced(std::move(whole), reduce, interrupt);
    if (fast_only && problem.network().size() > largest_small)
      run_list_schedulers({"cluster"}, interrupt);
    run_fast(problem, interrupt);
    if (fast_only || board_.settled()) return;
    RefutedTable refuted(std::min(opening_table_bytes, memory_ / 16));
    run_opening(problem, refuted, interrupt);
    if (board_.settled() || interrupt.due()) return;

    Lineup lineup(block_, plan_, board_, interrupt, memory_);
    lineup.add_searches(problem, refuted);
    if (plan_.techniques.has(Technique::gecode)) lineup.add_gecode();
    lineup.run();
  }

  [[nodiscard]] std::size_t reach() const {
    const std::size_t count = block_.instruction_count();
    const bool far = plan_.algorithm != Plan::Algorithm::fast && count <= largest_reach &&
                     count * count / 8 <= memory_ / 2;
    return far ? count : count <= largest_reach ? default_reach : reach_when_huge;
  }

  [[nodiscard]] Network whole_network() const { return {block_, plan_.techniques, reach()}; }

  Problem reduced(Network whole, decltype(reduce) reduction, const Interrupt& interrupt) {
    const bool thorough = plan_.algorithm != Plan::Algorithm::fast;
    Budget budget(fast_reduction_ticks(whole) + (thorough ? 100'000'000 : 0), &interrupt);
    budget.spend(2 * whole.extent());
    Reduced smaller = reduction(Reduced(std::move(whole)), plan_.techniques, budget, reach());
    board_.post("reductions", {}, budget.spent());
    return {std::move(smaller), plan_.techniques};
  }

  void run_fast(const Problem& problem, const Interrupt& interrupt) {
    const std::optional<Standing> standing = board_.standing();
    const bool wanted =
        plan_.algorithm == Plan::Algorithm::fast || plan_.techniques.has(Technique::beam);
    if (!standing || !wanted || interrupt.due()) return;
    Budget budget(unlimited_ticks, &interrupt);
    Findings findings;
    findings.order =
        fast_order(problem, *standing->best, standing->limit,
                   std::max(standing->lower, plan_.options.target.value_or(0)), budget);
    board_.post("fast", std::move(findings), budget.spent());
  }

  void run_opening(const Problem& problem, RefutedTable& refuted, Interrupt& interrupt) {
    if (!Lineup::can_search(problem.network(), memory_)) return;
    Portfolio opening(board_, interrupt,
                      {.work = std::min(plan_.work_limit, board_.spent() + opening_ticks),
                       .first_slice = opening_first_slice + 4 * problem.network().extent(),
                       .longest_slice = unlimited_ticks});
    for (const Direction direction : {Direction::backward, Direction::forward}) {
      opening.add(descending_search(problem, direction, {.table = &refuted}), 1);
    }
    opening.work();
    opening.rethrow();
  }

  const Block& block_;
  const Plan& plan_;
  Scoreboard board_;
  std::size_t memory_ = 0;
};

}  // namespace

Result solve_for_pressure(const Block& block, const Plan& plan) { return Solve(block, plan).run(); }

Result solve(const Block& block, const Options& options) { return solve(block, Plan(options)); }

}  // namespace minreg
