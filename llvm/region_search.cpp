#include "region_search.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "approach.hpp"
#include "blocks.hpp"
#include "shuffle.hpp"

namespace minreg::plugin {
namespace {

/// Small regions are given the work of one this long, since starting a search has its price.
constexpr std::uint64_t shortest_region = 256;

std::uint64_t work_limit(std::uint64_t effort, std::uint64_t instructions) {
  const std::uint64_t length = std::max(instructions, shortest_region);
  return std::min(effort, std::numeric_limits<std::int64_t>::max() / length) * length;
}

}  // namespace

RegionSearch::RegionSearch(const Function& function, const Region& region,
                           std::vector<const Segment*> segments,
                           std::function<Dependences()> dependences)
    : function_(&function),
      region_(&region),
      segments_(std::move(segments)),
      dependences_(std::move(dependences)),
      views_(function.files.size()),
      peaks_(function.files.size()) {
  for (std::size_t file = 0; file < views_.size(); ++file) {
    const auto in_file = [&](const Segment* segment) {
      return function.class_of(segment->owner).weights[file] != 0;
    };
    if (std::ranges::none_of(segments_, in_file)) continue;
    const Block& view = views_[file].emplace(make_block(function, region, segments_, file));
    peaks_[file] = max_pressure(view, original_order(view));
  }
}

Pressure RegionSearch::peak(std::size_t file, const Order& order) const {
  return order.empty() || !views_[file] ? peaks_[file] : max_pressure(*views_[file], order);
}

void RegionSearch::focus(std::size_t file, std::span<const Pressure> limits) {
  file_ = file;
  best_peak_ = peaks_[file];
  for (std::size_t other = 0; other < limits.size(); ++other) {
    limits_.push_back(std::max(limits[other], peaks_[other]));
  }
  if (!views_[file]) return;
  // No order changes what is live on entry and on exit.
  const Block& view = *views_[file];
  const std::vector<Pressure> profile = pressure_profile(view, original_order(view));
  lower_bound_ = std::max(profile.front() - view.scratch(0), profile.back());
}

const Block& RegionSearch::graph() {
  if (!graph_) graph_ = make_block(*function_, *region_, segments_, file_, dependences_());
  return *graph_;
}

Pressure RegionSearch::solve(const SearchSettings& settings, std::optional<Pressure> target) {
  const bool settled = best_peak_ == lower_bound_ || (target && best_peak_ <= *target);
  if (settled || settings.effort <= exhausted_effort_) return best_peak_;
  // A search cannot be resumed, so the second goes all the way and no third is needed.
  if (!best_.empty()) target.reset();
  Options options = settings.options;
  options.target = target;
  options.work_limit = work_limit(settings.effort, graph().instruction_count());
  Result result = minreg::solve(graph(), options);
  if (!target || result.max_pressure > *target) exhausted_effort_ = settings.effort;
  lower_bound_ = std::max(lower_bound_, result.lower_bound);
  if (result.max_pressure < best_peak_) {
    best_peak_ = result.max_pressure;
    best_ = std::move(result.order);
  }
  return best_peak_;
}

Order RegionSearch::order_within(Pressure budget, Style style) {
  if (best_.empty() || peaks_[file_] <= budget || region_->pinned) return {};
  if (style == Style::as_solved && !file_past_limit(best_)) return best_;
  const Pressure limit = style == Style::near_target ? budget : 0;
  std::vector<Allowance> allowances;
  for (std::size_t file = 0; file < views_.size(); ++file) {
    if (views_[file]) allowances.push_back({&*views_[file], file == file_ ? limit : limits_[file]});
  }
  Order order = approach_original(graph(), allowances, best_);
  overflowing_file_ = file_past_limit(order);
  return overflowing_file_ ? Order{} : order;
}

std::optional<std::size_t> RegionSearch::file_past_limit(const Order& order) const {
  for (std::size_t file = 0; file < views_.size(); ++file) {
    if (peak(file, order) > limits_[file]) return file;
  }
  return std::nullopt;
}

std::optional<Order> RegionSearch::shuffled(const Order& order, std::size_t first, std::size_t last,
                                            Pressure budget, std::mt19937_64& random) {
  if (region_->pinned || !region_->has_choice()) return std::nullopt;
  Order result = order.empty() ? original_order(graph()) : order;
  shuffle(graph(), std::span(result).subspan(first, std::min(last, result.size()) - first), random);
  if (std::ranges::is_sorted(result)) result.clear();
  if (result == order || peak(file_, result) > budget || file_past_limit(result))
    return std::nullopt;
  return result;
}

Order RegionSearch::random_order(std::uint64_t seed) {
  std::mt19937_64 random(seed + region_->begin);
  Order order = original_order(graph());
  shuffle(graph(), order, random);
  return order;
}

}  // namespace minreg::plugin
