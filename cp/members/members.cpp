#include "cp/members/members.hpp"

#include <fmt/core.h>

#include <array>

#include "cp/members/lns.hpp"
#include "cp/members/tree_member.hpp"

namespace minreg::cp {
namespace {

constexpr auto models = std::to_array<Choice>({{"positions", ""}, {"matrix", ""}});
constexpr auto directions = std::to_array<Choice>({{"forward", ""}, {"backward", ""}});

// Gecode cannot stop within a clone or while memory is freed, so these also bound how far a search
// overshoots its time limit.
constexpr std::size_t largest_matrix_bytes = std::size_t{24} << 20;
constexpr std::size_t most_path_memory = std::size_t{32} << 20;
constexpr std::size_t most_table_memory = std::size_t{128} << 20;
/// Each node costs a pass over the block, so a larger one gets only neighbourhood search.
constexpr std::size_t most_searched_whole = 8192;

bool is_matrix(const CpOptions& options) { return options.model == "matrix"; }

std::optional<Direction> chosen_direction(const CpOptions& options) {
  if (options.direction.empty()) return std::nullopt;
  return options.direction == "forward" ? Direction::forward : Direction::backward;
}

std::vector<TreeMember::Role> tree_roles(const Setup& setup) {
  const CpOptions& options = setup.options;
  const std::optional<Direction> only = chosen_direction(options);
  std::vector<std::string> branchings{"cluster", "su"};
  if (!options.branching.empty()) branchings = {options.branching};

  std::vector<TreeMember::Role> roles;
  for (const std::string& branching : branchings) {
    for (const Direction direction : {Direction::backward, Direction::forward}) {
      if (only && direction != *only) continue;
      const char* end = direction == Direction::forward ? "forward" : "backward";
      roles.push_back({fmt::format("cp-{}-{}", branching, end), branching, direction,
                       mix(setup.seed) + roles.size()});
    }
  }
  TreeMember::Role extra = roles.front();
  if (is_matrix(options)) {
    extra.name = "cp-matrix";
    return {extra};
  }
  extra.name = "cp-bound";
  extra.from_below = true;
  roles.push_back(extra);
  return roles;
}

/// What a search holds whatever its path: the root, the Space at hand and the block's tables.
std::size_t fixed_bytes(const Block& block, const PressurePropagator* propagator) {
  const std::size_t count = block.instruction_count();
  std::size_t references = block.value_count();
  for (Instruction instruction = 0; instruction < count; ++instruction) {
    references += block.operands(instruction).size() + block.after(instruction).size();
  }
  const std::size_t closures = count <= Problem::most_counted ? count * count / 4 : 0;
  return 3 * clone_bytes(block, propagator) + 64 * references + closures + count * count / 2;
}

void add_trees(const Block& block, const Setup& setup, Recipe recipe, std::size_t memory,
               std::vector<std::unique_ptr<Member>>& all) {
  std::vector<TreeMember::Role> roles = tree_roles(setup);
  const std::size_t fixed = fixed_bytes(block, recipe.propagator);
  roles.resize(std::min(roles.size(), memory / (2 * fixed)));
  if (roles.empty()) return;

  const std::size_t spare = memory / roles.size() - fixed;
  recipe.path_memory = std::min(
      spare / 2, is_matrix(setup.options) ? 2 * most_path_memory : most_path_memory / roles.size());
  const std::size_t table_memory =
      std::min(spare - recipe.path_memory, most_table_memory / roles.size());
  std::shared_ptr<RefutedTable> table;
  for (TreeMember::Role& role : roles) {
    if (setup.repeatable || !table) {
      table = std::make_shared<RefutedTable>(table_memory * (setup.repeatable ? 1 : roles.size()));
    }
    all.push_back(std::make_unique<TreeMember>(block, recipe, std::move(role), table));
  }
}

/// The longest neighbourhood whose search fits in `memory` beside the incumbent, if any does.
std::optional<std::size_t> longest_stretch(const Block& block, const PressurePropagator& propagator,
                                           std::size_t memory) {
  const std::size_t incumbent = 64 * (block.instruction_count() + block.value_count());
  for (std::size_t stretch = 2048; stretch >= 64; stretch /= 2) {
    const std::size_t count = std::min(stretch, block.instruction_count());
    if (incumbent + count * (count + 8 * propagator.clone_bytes + 512) <= memory) return stretch;
  }
  return std::nullopt;
}

/// Half of `memory` goes to the block's tables, a quarter each to the path and to refuted prefixes.
void add_lns(const Block& block, const Setup& setup, Recipe recipe, std::size_t memory,
             std::vector<std::unique_ptr<Member>>& all) {
  const unsigned count = setup.neighbourhood_searches;
  const auto stretch = longest_stretch(block, *recipe.propagator, memory / count / 2);
  recipe.path_memory = std::min(memory / count, most_path_memory) / 4;
  for (unsigned index = 0; stretch && index < count; ++index) {
    all.push_back(std::make_unique<LnsMember>(block, recipe, chosen_direction(setup.options),
                                              *stretch, setup.seed + mix(index)));
  }
}

}  // namespace

void validate(const CpOptions& options) {
  if (!options.model.empty()) find_choice(models, options.model, "model");
  if (!options.direction.empty()) find_choice(directions, options.direction, "direction");
  if (!options.branching.empty()) validate_branching(options.branching);
  if (!options.propagator.empty()) find_choice(propagators(), options.propagator, "propagator");
  if (is_matrix(options) && !options.propagator.empty()) {
    throw Error("the matrix model takes no propagator; that is a choice of the positions model");
  }
  if (options.commit_distance == 0U) throw Error("the commit distance must be at least 1");
}

std::string misfit(const Block& block, const Setup& setup) {
  if (!is_matrix(setup.options)) {
    return misfit(block, &find_propagator(setup.options.propagator), setup.limit);
  }
  constexpr double mebibyte = 1 << 20;
  const std::size_t bytes = clone_bytes(block, nullptr);
  if (bytes > largest_matrix_bytes) {
    return fmt::format(
        "the block is too large for the matrix model: {} instructions and {} values make a Space "
        "of {:.0f} MiB, and the most is {:.0f} MiB; use the positions model",
        block.instruction_count(), block.value_count(), static_cast<double>(bytes) / mebibyte,
        largest_matrix_bytes / mebibyte);
  }
  const std::size_t needed = 2 * fixed_bytes(block, nullptr);
  if (needed > setup.memory_limit) {
    return fmt::format(
        "the block is too large for the matrix model within the memory limit: it needs {:.1f} MiB",
        static_cast<double>(needed) / mebibyte);
  }
  return misfit(block, nullptr, setup.limit);
}

std::vector<std::unique_ptr<Member>> members(const Block& block, const Setup& setup) {
  if (!misfit(block, setup).empty()) return {};
  const CpOptions& options = setup.options;
  const Recipe recipe{is_matrix(options) ? nullptr : &find_propagator(options.propagator),
                      setup.techniques, options.commit_distance};
  const std::size_t count = block.instruction_count();

  const bool has_lns = !is_matrix(options) && setup.techniques.has(Technique::lns) &&
                       count <= most_searched_in_parts;
  const std::size_t lns_memory = has_lns ? setup.memory_limit / 4 : 0;

  std::vector<std::unique_ptr<Member>> all;
  if (count <= most_searched_whole) {
    add_trees(block, setup, recipe, setup.memory_limit - lns_memory, all);
  }
  if (has_lns) add_lns(block, setup, recipe, all.empty() ? setup.memory_limit : lns_memory, all);
  return all;
}

}  // namespace minreg::cp
