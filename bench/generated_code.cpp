#include "bench/generated_code.hpp"

#include <array>

namespace minreg::bench {

// Each step mixes a state of three values with an input. The derivative by that input then passes
// through all later steps, and reads their factors. It is listed one input after another.
void jacobian(Sketch& sketch, std::size_t size) {
  constexpr std::size_t width = 3;
  const std::size_t steps = std::max<std::size_t>(2, square_root(size * 2 / 9) - 1);
  std::vector<Values> factors;
  Values state = sketch.loads(width);
  for (std::size_t step = 0; step < steps; ++step) {
    const Value input = sketch.op();
    Values& own = factors.emplace_back();
    for (const Value value : state) own.push_back(sketch.op({value, input}));
    for (std::size_t row = 0; row < width; ++row) {
      state[row] = sketch.op({own[row], own[(row + 1) % width]});
    }
  }
  sketch.store_each(state);
  for (std::size_t first = 0; first < steps; ++first) {
    Values tangent = factors[first];
    for (std::size_t step = first + 1; step < steps; ++step) {
      Values next;
      for (std::size_t row = 0; row < width; ++row) {
        const Value straight = sketch.op({tangent[row], factors[step][row]});
        const Value crossed =
            sketch.op({tangent[(row + 1) % width], factors[step][sketch.random.below(width)]});
        next.push_back(sketch.op({straight, crossed}));
      }
      tangent = std::move(next);
    }
    sketch.store_each(tangent);
  }
}

// All rates come first, then each species' sum. A few species take part in most reactions.
void reactions(Sketch& sketch, std::size_t size) {
  const Value temperature = sketch.op();
  const Values concentrations = sketch.loads(2 + square_root(size) * 3 / 4);
  std::vector<Values> terms(concentrations.size());
  for (std::size_t reaction = 0; reaction <= size / 9; ++reaction) {
    std::array<std::size_t, 4> species{};
    for (std::size_t& one : species) {
      one = sketch.random.below(1 + sketch.random.below(concentrations.size()));
    }
    const Value constant = sketch.op({sketch.op({temperature})});
    const Value forward = sketch.op({concentrations[species[0]], concentrations[species[1]]});
    const Value reverse = sketch.op({concentrations[species[2]], concentrations[species[3]]});
    const Value rate = sketch.op({constant, forward, reverse});
    for (const std::size_t one : species) terms[one].push_back(rate);
  }
  for (const Values& rates : terms) {
    Value sum = sketch.op();
    for (const Value rate : rates) sum = sketch.op({sum, rate});
    sketch.store({sum});
  }
}

// The sums of u * u, v * v and u * v, in trees of four. It is listed level by level.
void shared_reductions(Sketch& sketch, std::size_t size) {
  const Values chunks = sketch.loads(2 * (size / 6 + 1));
  std::array<Values, 3> levels;
  for (std::size_t u = 0; u < chunks.size(); u += 2) {
    levels[0].push_back(sketch.op({chunks[u]}));
    levels[1].push_back(sketch.op({chunks[u + 1]}));
    levels[2].push_back(sketch.op({chunks[u], chunks[u + 1]}));
  }
  while (levels[0].size() > 1) {
    for (Values& level : levels) {
      Values sums;
      for (auto first = level.begin(); first != level.end();) {
        const auto last = first + std::min<std::ptrdiff_t>(4, level.end() - first);
        sums.push_back(sketch.op({first, last}));
        first = last;
      }
      level = std::move(sums);
    }
  }
  sketch.store({levels[0][0], levels[1][0], levels[2][0]});
}

}  // namespace minreg::bench
