#include "cp/search.hpp"

#include <gecode/search.hh>

#include <functional>

#include "cp/branchers.hpp"
#include "cp/propagators/propagator.hpp"
#include "cp/schedule_space.hpp"

namespace minreg::cp {
namespace {

constexpr unsigned default_commit_distance = 2;
constexpr std::size_t matrix_cell_bytes = 160;
/// Cloning, and the stock propagators that cannot charge for themselves.
constexpr std::size_t cloned_bytes_per_tick = 80;
constexpr Ticks ticks_per_propagation = 6;

class Until : public Gecode::Search::Stop {
 public:
  bool stop(const Gecode::Search::Statistics& statistics,
            const Gecode::Search::Options& /*options*/) override {
    return condition(statistics);
  }

  std::function<bool(const Gecode::Search::Statistics&)> condition;
};

Statistics convert(const Gecode::Search::Statistics& statistics) {
  return {statistics.node, statistics.fail, statistics.propagate};
}

}  // namespace

class Search::Engine {
 public:
  Engine(std::unique_ptr<ScheduleSpace> root, unsigned commit_distance) {
    Gecode::Search::Options options;
    options.threads = 1;
    options.clone = false;
    options.stop = &until;
    options.c_d = commit_distance;
    // Adaptive recomputation adds clones that the memory limit could not count.
    options.a_d = UINT_MAX;
    dfs = std::make_unique<Gecode::DFS<ScheduleSpace>>(root.release(), options);
  }

  Until until;
  std::unique_ptr<Gecode::DFS<ScheduleSpace>> dfs;
};

std::size_t clone_bytes(const Block& block, const PressurePropagator* propagator) {
  const std::size_t count = block.instruction_count();
  const std::size_t rows = count + block.value_count();
  return 2048 +
         rows * (propagator != nullptr ? propagator->clone_bytes : count * matrix_cell_bytes);
}

Search::Search(const Block& block, const Recipe& recipe, Direction direction,
               std::shared_ptr<RefutedTable> table, Budget& budget)
    : block_(&block),
      recipe_(recipe),
      clone_bytes_(clone_bytes(block, recipe.propagator)),
      commit_distance_(recipe.commit_distance.value_or(default_commit_distance)),
      problem_(std::make_shared<Problem>(block, recipe.techniques)) {
  if (recipe.propagator != nullptr) {
    trail_ = std::make_shared<Trail>(problem_, direction, std::move(table));
  }
  const std::size_t count = block.instruction_count();
  // A path has about one choice for each few instructions, and grows its distance if it has more.
  const std::size_t affordable = 1 + count / 2 * clone_bytes_ / (recipe.path_memory + 1);
  commit_distance_ = std::max(commit_distance_, static_cast<unsigned>(affordable));
  budget.spend(200 + problem_->network.extent() * (12 + count / 256));
}

Search::~Search() = default;

void Search::ask(Pressure limit, Guide guide) {
  engine_.reset();
  counted_ = {};
  limit_ = std::min(limit, problem_->ceiling);
  guide_ = std::move(guide);
}

Search::Verdict Search::run(Budget& budget, std::uint64_t most_failures) try {
  if (limit_ < 0) return Verdict::refuted;
  problem_->meter.attach(&budget);
  if (!engine_) engine_ = std::make_unique<Engine>(build_root(), commit_distance_);

  bool overfull = false;
  engine_->until.condition = [&](const Gecode::Search::Statistics& statistics) {
    count(convert(statistics), budget);
    overfull = short_of_memory(statistics.depth);
    return overfull || budget.exhausted() || statistics.fail >= most_failures;
  };
  const std::unique_ptr<ScheduleSpace> solution(engine_->dfs->next());
  count(convert(engine_->dfs->statistics()), budget);
  problem_->meter.attach(nullptr);

  if (solution) {
    order_ = order_of(solution->positions());
    return Verdict::found;
  }
  if (overfull) {
    hopeless_ = commit_distance_ > engine_->dfs->statistics().depth;
    if (!hopeless_) commit_distance_ *= 2;
  }
  // An interrupt fails Spaces to get out of their propagation, so running out proves nothing then.
  if (overfull || budget.interrupted()) return Verdict::abandoned;
  return engine_->dfs->stopped() ? Verdict::paused : Verdict::refuted;
} catch (const Gecode::Exception& fault) {
  throw Error(std::string("Gecode cannot search the block: ") + fault.what());
}

std::unique_ptr<ScheduleSpace> Search::build_root() {
  auto root = std::make_unique<ScheduleSpace>(problem_->size());
  Gecode::Home home(*root);
  const Posting posting{problem_, root->positions(), limit_};
  if (recipe_.propagator == nullptr) {
    post_matrix(home, *block_, posting);
    branch_on_steps(home, posting.positions, guide_);
  } else {
    post_dependences(home, posting);
    recipe_.propagator->post(home, posting);
    trail_->aim(limit_, guide_);
    branch_on_moves(home, posting.positions, trail_);
  }
  problem_->meter.spend(100 + 2 * clone_bytes_ / cloned_bytes_per_tick);
  return root;
}

bool Search::short_of_memory(std::size_t depth) const {
  constexpr std::size_t choice_bytes = 128;
  const std::size_t clones = depth / commit_distance_ * clone_bytes_;
  return clones + depth * choice_bytes + (trail_ ? trail_->bytes() : 0) > recipe_.path_memory;
}

void Search::count(const Statistics& totals, Budget& budget) {
  const std::uint64_t nodes = totals.nodes - counted_.nodes;
  const std::uint64_t propagations = totals.propagations - counted_.propagations;
  unreported_.nodes += nodes;
  unreported_.failures += totals.failures - counted_.failures;
  unreported_.propagations += propagations;
  counted_ = totals;
  budget.spend(nodes * clone_bytes_ / cloned_bytes_per_tick + propagations * ticks_per_propagation);
}

void Search::report(Statistics& statistics) {
  statistics.nodes += std::exchange(unreported_.nodes, 0);
  statistics.failures += std::exchange(unreported_.failures, 0);
  statistics.propagations += std::exchange(unreported_.propagations, 0);
}

}  // namespace minreg::cp
