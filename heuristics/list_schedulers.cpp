#include "heuristics/list_schedulers.hpp"

#include <algorithm>
#include <array>

#include "heuristics/bottom_up.hpp"
#include "heuristics/cluster.hpp"
#include "heuristics/su_numbers.hpp"

namespace minreg {
namespace {

/// Algorithms 1 and 2.
template <Reduce reduce, Adjust adjust>
Order su(const Block& block, const Dependences& dependences) {
  BottomUp schedule(block, dependences, su_numbers(block, adjust), reduce);
  while (!schedule.done()) schedule.place(schedule.top());
  return schedule.order();
}

template <Adjust adjust>
Order cluster(const Block& block, const Dependences& dependences) {
  return cluster_schedule(block, dependences, su_numbers(block, adjust));
}

/// Algorithm 5.
Order guarded(const Block& block, const Dependences& dependences) {
  Order original = original_order(block);
  const Pressure to_beat = max_pressure(block, original);
  for (const auto schedule : {cluster<Adjust::no>, su<Reduce::no, Adjust::no>}) {
    Order order = schedule(block, dependences);
    if (max_pressure(block, order) < to_beat) return order;
  }
  return original;
}

constexpr auto table = std::to_array<ListScheduler>({
    {"su", "the smallest Sethi-Ullman number goes last", su<Reduce::no, Adjust::no>},
    {"su-reduce", "su, but what frees registers skips the queue", su<Reduce::at_once, Adjust::no>},
    {"su-adjust", "su-reduce, with each need divided among its readers",
     su<Reduce::at_once, Adjust::by_readers>},
    {"cluster", "su-reduce, keeping the readers of a value together", cluster<Adjust::no>},
    {"cluster-adjust", "cluster, with each need divided among its readers",
     cluster<Adjust::by_readers>},
    {"guarded", "cluster if it beats the original order, else su if that does", guarded},
});

}  // namespace

std::span<const ListScheduler> list_schedulers() { return table; }

bool worth_scheduling(const Block& block, Pressure threshold) {
  const std::vector<Pressure> profile = pressure_profile(block, original_order(block));
  const Pressure peak = std::ranges::max(profile);
  // The first step's scratch is no part of the entry: another first instruction may need none.
  const Pressure entry = profile.front() - (block.instruction_count() > 0 ? block.scratch(0) : 0);
  return peak > threshold && peak > entry && peak > profile.back();
}

}  // namespace minreg
