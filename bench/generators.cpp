#include "bench/generators.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "bench/generated_code.hpp"

namespace minreg::bench {
namespace {

using Sizes = Pressure (*)(Random&);
Pressure unit(Random&) { return 1; }
Pressure small(Random& random) { return 1 + random.below(16); }
Pressure huge(Random& random) { return (Pressure{1} << 32) + random.below(Pressure{1} << 35); }

template <Sizes sizes>
void tree(Sketch& sketch, std::size_t size) {
  Values roots;
  while (sketch.count() < size * 2 / 5 + 1) roots.push_back(sketch.op({}, sizes(sketch.random)));
  while (roots.size() > 1) {
    constexpr std::array<std::size_t, 6> arities{1, 1, 1, 2, 2, 3};
    Values operands(std::min(arities[sketch.random.below(arities.size())], roots.size()));
    for (Value& operand : operands) operand = sketch.take_any(roots);
    roots.push_back(sketch.op(std::move(operands), sizes(sketch.random)));
  }
  sketch.store(roots);
}

/// The paper's motivating graph, listed chain after chain. Level by level it needs 5 registers.
void tied_chains(Sketch& sketch, std::size_t size) {
  const Values ties = sketch.loads(std::max<std::size_t>(size / 5, 2));
  Values ends(4);
  for (Value& end : ends) {
    end = sketch.op({ties[0]});
    for (std::size_t level = 1; level < ties.size(); ++level) end = sketch.op({end, ties[level]});
  }
  sketch.store(ends);
}

void butterfly(Sketch& sketch, std::size_t size) {
  std::size_t stages = 1;
  while ((stages + 3) << (stages + 1) <= size * 3 / 2) ++stages;
  Values row = sketch.loads(std::size_t{1} << stages);
  for (std::size_t stride = 1; stride < row.size(); stride *= 2) {
    const Values before = row;
    for (std::size_t lane = 0; lane < row.size(); ++lane) {
      row[lane] = sketch.op({before[lane], before[lane ^ stride]});
    }
  }
  sketch.store_each(row);
}

void stencil(Sketch& sketch, std::size_t size) {
  Values row = sketch.loads(square_root(2 * size) + 1);
  while (sketch.count() + row.size() < size) {
    const Values before = row;
    for (std::size_t x = 0; x < row.size(); ++x) {
      row[x] = sketch.op(
          {before[x == 0 ? 0 : x - 1], before[x], before[std::min(x + 1, row.size() - 1)]});
    }
  }
  sketch.store_each(row);
}

void matrix_tile(Sketch& sketch, std::size_t size) {
  const std::size_t side = std::clamp<std::size_t>(square_root(size / 6), 2, 8);
  Values sums(side * side);
  for (bool first = true; first || sketch.count() + sums.size() < size; first = false) {
    const Values column = sketch.loads(side);
    const Values row = sketch.loads(side);
    for (std::size_t cell = 0; cell < sums.size(); ++cell) {
      Values operands{column[cell / side], row[cell % side]};
      if (!first) operands.push_back(sums[cell]);
      sums[cell] = sketch.op(std::move(operands));
    }
  }
  sketch.store_each(sums);
}

/// Calls `compare` for each pair of Batcher's odd-even merge sort.
template <class Compare>
void batcher(std::size_t wires, const Compare& compare) {
  for (std::size_t run = 1; run < wires; run *= 2) {
    for (std::size_t gap = run; gap > 0; gap /= 2) {
      for (std::size_t low = gap % run; low + gap < wires; ++low) {
        const bool lower_half = (low - gap % run) / gap % 2 == 0;
        if (lower_half && low / (2 * run) == (low + gap) / (2 * run)) compare(low, low + gap);
      }
    }
  }
}

void sorting_network(Sketch& sketch, std::size_t size) {
  std::size_t count = 2;
  for (std::size_t instructions = 0; instructions < size * 9 / 10;) {
    count += count / 8 + 1;
    instructions = 2 * count;
    batcher(count, [&](std::size_t, std::size_t) { instructions += 2; });
  }
  Values wires = sketch.loads(count);
  batcher(count, [&](std::size_t low, std::size_t high) {
    const Values pair{wires[low], wires[high]};
    wires[low] = sketch.op(pair);
    wires[high] = sketch.op(pair);
  });
  sketch.store_each(wires);
}

/// Texture samples, arithmetic lane by lane with some values shared, and ordered exports.
void shader(Sketch& sketch, std::size_t size) {
  Block& block = sketch.block;
  Random& random = sketch.random;
  const Values inputs{block.add_live_in(), block.add_live_in(), block.add_live_in(2)};
  Values colour{inputs[0], inputs[1], inputs[0]};
  std::vector<Instruction> last_export;
  while (sketch.count() < size) {
    const Value offset = sketch.op({random.percent(20) ? sketch.recent(24) : inputs[0]});
    const auto sample = block.results(
        block.add({.operands = {offset, inputs[1]}, .result_sizes = {1, 1, 1}, .latency = 100}));
    Values texel(sample.begin(), sample.end());
    for (unsigned rounds = 1 + random.below(3U); rounds > 0; --rounds) {
      const Value weight = sketch.op({texel[random.below(3U)], sketch.recent(30)});
      const bool shared = random.percent(60);
      for (Value& lane : texel) lane = sketch.op({lane, shared ? weight : lane});
      if (!shared) texel[0] = sketch.op({texel[0], weight});
    }
    for (std::size_t lane = 0; lane < 3; ++lane)
      colour[lane] = sketch.op({colour[lane], texel[lane]});
    if (random.percent(15)) {
      last_export = {
          block.add({.operands = {texel[0], texel[1], inputs[2]}, .after = last_export})};
    }
  }
  for (const Value lane : colour) block.add_live_out(lane);
}

/// Each instruction reads that many of the last `window` values.
void random_reads(Sketch& sketch, std::size_t size, std::size_t operands, std::size_t window) {
  sketch.op();
  while (sketch.count() < size) {
    Values reads(sketch.random.percent(15) ? 0 : operands);
    for (Value& read : reads) read = sketch.recent(window);
    sketch.op(std::move(reads));
  }
}

void long_graph(Sketch& sketch, std::size_t size) { random_reads(sketch, size, 2, 12); }
void dense_graph(Sketch& sketch, std::size_t size) { random_reads(sketch, size, 12, 100); }

void wide_graph(Sketch& sketch, std::size_t size) {
  Values row = sketch.loads(size / 5 + 1);
  for (int layer = 0; layer < 3; ++layer) {
    const Values before = row;
    for (Value& value : row) value = sketch.op({value, before[sketch.random.below(row.size())]});
  }
  sketch.store_each(row);
}

/// One value that a third of the instructions read, half of them along a chain.
void broadcast(Sketch& sketch, std::size_t size) {
  const Value shared = sketch.op();
  Value chain = sketch.op();
  while (sketch.count() < size) {
    sketch.store({sketch.op({sketch.op(), shared})});
    chain = sketch.op({sketch.op({chain, shared}), sketch.op()});
  }
  sketch.store({chain});
}

/// A fork has one result for each branch. The splits are random, so it nests about log(size) deep.
template <Sizes sizes>
Value series_parallel_from(Sketch& sketch, Value source, std::size_t size) {
  Random& random = sketch.random;
  if (size < 4) {
    for (; size > 0; --size) source = sketch.op({source}, sizes(random));
    return source;
  }
  const std::size_t part = 1 + random.below(size - 3);
  if (random.percent(40)) {
    const Value middle = series_parallel_from<sizes>(sketch, source, part);
    return series_parallel_from<sizes>(sketch, middle, size - part);
  }
  const Instruction fork =
      sketch.block.add({.operands = {source}, .result_sizes = {sizes(random), sizes(random)}});
  const Value first = sketch.block.results(fork)[0];
  Values ends{series_parallel_from<sizes>(sketch, first, part),
              series_parallel_from<sizes>(sketch, first + 1, size - 2 - part)};
  return sketch.op(std::move(ends), sizes(random));
}

template <Sizes sizes>
void series_parallel(Sketch& sketch, std::size_t size) {
  sketch.store({series_parallel_from<sizes>(sketch, sketch.op({}, sizes(sketch.random)), size)});
}

/// Listed level by level. Each chain leaves a value behind.
void identical_chains(Sketch& sketch, std::size_t size) {
  Values ends(size / 4 + 1);
  const Pressure first = 1 + small(sketch.random);
  for (Value& end : ends) end = sketch.op({}, first);
  for (const Pressure next : {small(sketch.random), 1 + small(sketch.random), Pressure{1}}) {
    for (Value& end : ends) end = sketch.op({end}, next);
  }
  for (const Value end : ends) sketch.block.add_live_out(end);
}

/// Identical chains whose inner links each read a value that all of them share.
void fed_chains(Sketch& sketch, std::size_t size) {
  const Values inputs{sketch.block.add_live_in(small(sketch.random)),
                      sketch.block.add_live_in(small(sketch.random))};
  Values ends = sketch.loads(size / 4 + 1);
  for (const Value input : inputs) {
    const Pressure next = small(sketch.random);
    for (Value& end : ends) end = sketch.op({end, input}, next);
  }
  for (const Value end : ends) sketch.block.add_live_out(sketch.op({end}, 4));
}

/// Listed with all loads first. Each is narrowed, then added to the spine.
void comb(Sketch& sketch, std::size_t size) {
  Values teeth(size / 3 + 1);
  for (Value& tooth : teeth) tooth = sketch.op({}, 3 + small(sketch.random));
  Value spine = sketch.op({}, 2);
  for (const Value tooth : teeth) spine = sketch.op({spine, sketch.op({tooth})}, 2);
  sketch.store({spine});
}

/// Listed with all taps last.
void tapped_chain(Sketch& sketch, std::size_t size) {
  Values links{sketch.op({}, 8)};
  while (links.size() < size / 2)
    links.push_back(sketch.op({links.back()}, 3 + small(sketch.random)));
  for (const Value link : links) sketch.block.add_live_out(sketch.op({link}));
}

template <void (*draw)(Sketch&, std::size_t)>
Block make(std::size_t size, std::uint64_t seed) {
  Sketch sketch{Random(seed)};
  draw(sketch, size);
  return std::move(sketch.block);
}

constexpr auto table = std::to_array<Generator>({
    {"tree", "a random tree of unit sizes", make<tree<unit>>},
    {"sized-tree", "a random tree of sizes from 1 to 16", make<tree<small>>},
    {"tied-chains", "four chains that all read one value at each level", make<tied_chains>},
    {"butterfly", "the stages of a fast Fourier transform", make<butterfly>},
    {"stencil", "time steps of a three-point stencil", make<stencil>},
    {"matrix-tile", "a register tile of a matrix product", make<matrix_tile>},
    {"sorting-network", "Batcher's odd-even merge sort", make<sorting_network>},
    {"shader", "samples, shared weights and ordered exports", make<shader>},
    {"long", "two operands each, from the last 12 values", make<long_graph>},
    {"wide", "five layers with random edges between them", make<wide_graph>},
    {"dense", "twelve operands each, from the last 100 values", make<dense_graph>},
    {"broadcast", "one value that a third of the block reads", make<broadcast>},
    {"series-parallel", "nested forks and joins, one reader a value", make<series_parallel<small>>},
    {"identical-chains", "independent copies of one chain", make<identical_chains>},
    {"fed-chains", "copies of one chain that read shared inputs", make<fed_chains>},
    {"comb", "wide loads along a narrow spine", make<comb>},
    {"tapped-chain", "a chain with a small live-out tap on each link", make<tapped_chain>},
    {"huge-tree", "a tree of random sizes above 2^32", make<tree<huge>>},
    {"huge-series-parallel", "series-parallel, of random sizes above 2^32",
     make<series_parallel<huge>>},
    {"jacobian", "a chain of steps, and its derivative by each input", make<jacobian>},
    {"reactions", "reaction rates, each summed into a few species", make<reactions>},
    {"reductions", "three sums of products over shared chunks", make<shared_reductions>},
});

}  // namespace

std::span<const Generator> generators() { return table; }

Block generate(std::string_view name, std::size_t size, std::uint64_t seed) {
  const auto found = std::ranges::find(table, name, &Generator::name);
  if (found == table.end()) throw Error(fmt::format("unknown generator '{}'", name));
  Block block = found->make(size, seed);
  block.rename(fmt::format("{}-{}-{}", name, size, seed));
  return block;
}

}  // namespace minreg::bench
