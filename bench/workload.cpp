#include "bench/workload.hpp"

#include "heuristics/list_schedulers.hpp"
#include "minreg/listing.hpp"

namespace minreg::bench {

std::vector<Block> read_blocks(const std::filesystem::path& path) {
  std::vector<Block> blocks;
  for (const auto& file : is_directory(path) ? listings_under(path) : std::vector{path}) {
    for (const Listing& listing : read_listings(file)) blocks.push_back(listing.block());
  }
  return blocks;
}

Order best_list_order(const Block& block) {
  const Dependences dependences(block);
  Order best = original_order(block);
  for (const ListScheduler& scheduler : list_schedulers()) {
    Order order = scheduler.schedule(block, dependences);
    if (max_pressure(block, order) < max_pressure(block, best)) best = std::move(order);
  }
  return best;
}

}  // namespace minreg::bench
