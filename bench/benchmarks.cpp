// minreg_bench [--benchmark_filter=REGEX ...] [FILE or FOLDER ...]
//
// Times the propagators, the branchers and the heuristics on the listings that are named, or else
// on every generator at three sizes.
//
// minreg_bench --same-searches SECONDS FILE or FOLDER ...
//
// Compares the propagators on whole proofs, with that much CPU time for each.
//
// minreg_bench --generate NAME SIZE [SEED]
//
// Prints a generated block as a listing.

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <iterator>

#include "bench/generators.hpp"
#include "bench/workload.hpp"
#include "heuristics/list_schedulers.hpp"
#include "minreg/listing.hpp"

namespace minreg::bench {
namespace {

void time_heuristic(benchmark::State& state, const Workload& workload,
                    const ListScheduler& scheduler) {
  const std::vector<Block> blocks = workload.blocks();
  double instructions = 0;
  double pressure = 0;
  for (const Block& block : blocks) {
    instructions += static_cast<double>(block.instruction_count());
    pressure +=
        static_cast<double>(max_pressure(block, scheduler.schedule(block, Dependences(block))));
  }
  while (state.KeepRunning()) {
    for (const Block& block : blocks) {
      benchmark::DoNotOptimize(scheduler.schedule(block, Dependences(block)));
    }
  }
  using benchmark::Counter;
  state.counters["per_instruction"] = {instructions,
                                       Counter::kIsIterationInvariantRate | Counter::kInvert};
  state.counters["pressure"] = pressure / static_cast<double>(blocks.size());
}

std::vector<Workload> workloads(std::span<char*> paths) {
  std::vector<Workload> all;
  for (const char* path : paths) {
    all.push_back({path, [blocks = read_blocks(path)] { return blocks; }});
  }
  if (!all.empty()) return all;
  for (const Generator& generator : generators()) {
    for (const std::size_t size : {50U, 500U, 5000U}) {
      all.push_back({fmt::format("{}/{}", generator.name, size),
                     [&generator, size] { return std::vector{generate(generator.name, size)}; }});
    }
  }
  return all;
}

void register_benchmarks(const Workload& workload) {
  register_cp_benchmarks(workload);
  for (const ListScheduler& scheduler : list_schedulers()) {
    const std::string name = fmt::format("heuristic/{}/{}", scheduler.name, workload.name);
    benchmark::RegisterBenchmark(name.c_str(), time_heuristic, workload, scheduler);
  }
}

void run_same_searches(std::span<char*> arguments) {
  char* rest = nullptr;
  const double seconds = arguments.size() > 1 ? std::strtod(arguments.front(), &rest) : 0;
  if (!(seconds > 0) || *rest != '\0') throw Error("--same-searches takes SECONDS, then listings");
  std::vector<Block> blocks;
  for (const char* path : arguments.subspan(1)) {
    std::ranges::move(read_blocks(path), std::back_inserter(blocks));
  }
  compare_same_searches(blocks, seconds);
}

std::uint64_t whole_number(std::string_view text) {
  std::uint64_t number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) {
    throw Error(fmt::format("'{}' is not a whole number", text));
  }
  return number;
}

void print_generated(std::span<char*> arguments) {
  if (arguments.size() < 2 || arguments.size() > 3) {
    std::string usage = "--generate takes NAME SIZE [SEED]; the names are";
    for (const Generator& generator : generators()) {
      usage += fmt::format("\n  {:22}{}", generator.name, generator.summary);
    }
    throw Error(usage);
  }
  const std::uint64_t seed = arguments.size() == 3 ? whole_number(arguments[2]) : 0;
  fmt::print("{}", to_text(Listing(generate(arguments[0], whole_number(arguments[1]), seed))));
}

}  // namespace
}  // namespace minreg::bench

int main(int argc, char** argv) try {
  if (argc > 1 && argv[1] == std::string_view("--generate")) {
    minreg::bench::print_generated({argv + 2, argv + argc});
    return 0;
  }
  if (argc > 1 && argv[1] == std::string_view("--same-searches")) {
    minreg::bench::run_same_searches({argv + 2, argv + argc});
    return 0;
  }
  benchmark::Initialize(&argc, argv);
  benchmark::SetDefaultTimeUnit(benchmark::kMicrosecond);
  for (const auto& workload : minreg::bench::workloads({argv + 1, argv + argc})) {
    minreg::bench::register_benchmarks(workload);
  }
  const std::size_t run = benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return run > 0 ? 0 : 1;
} catch (const std::exception& error) {
  fmt::print(stderr, "minreg_bench: {}\n", error.what());
  return 1;
}
