// The lowest pressure under a constraint of your own: each load must run some steps ahead of the
// instruction that reads it, to hide its latency. Prints what each latency costs in registers.

#include <gecode/search.hh>
#include <minreg/gecode.hpp>

#include <iostream>
#include <memory>
#include <utility>
#include <vector>

namespace {

struct Kernel {
  minreg::Block block;
  /// Each load, with the instruction that reads it.
  std::vector<std::pair<int, int>> loads;
};

/// Adds five loaded values to a running sum.
Kernel running_sum() {
  Kernel kernel;
  minreg::Block& block = kernel.block;
  minreg::Value sum = block.add_live_in();
  for (int term = 0; term < 5; ++term) {
    const minreg::Instruction load = block.add({.result_sizes = {1}});
    const minreg::Instruction add =
        block.add({.operands = {sum, block.results(load)[0]}, .result_sizes = {1}});
    sum = block.results(add)[0];
    kernel.loads.emplace_back(load, add);
  }
  block.add_live_out(sum);
  return kernel;
}

class Model : public Gecode::Space {
 public:
  Model(const Kernel& kernel, int latency, minreg::Pressure limit)
      : positions(*this, static_cast<int>(kernel.block.instruction_count()), 0,
                  Gecode::Int::Limits::max) {
    minreg::gecode::dependences(*this, kernel.block, positions);
    minreg::gecode::pressure(*this, kernel.block, positions, limit);
    for (const auto& [load, reader] : kernel.loads) {
      Gecode::linear(*this, {1, -1}, Gecode::IntVarArgs{positions[reader], positions[load]},
                     Gecode::IRT_GQ, latency);
    }
    minreg::gecode::branch(*this, kernel.block, positions);
  }
  Model(Model& other) : Space(other) { positions.update(*this, other.positions); }
  Gecode::Space* copy() override { return new Model(*this); }

  Gecode::IntVarArray positions;
};

/// Asks for one register fewer until there is no such order. Empty if there is no order at all.
minreg::Order best_order(const Kernel& kernel, int latency) {
  minreg::Order best;
  for (minreg::Pressure limit = minreg::max_total_size;;) {
    Model model(kernel, latency, limit);
    const std::unique_ptr<Model> solution(Gecode::dfs(&model));
    if (!solution) return best;
    best = minreg::gecode::order(solution->positions);
    limit = minreg::max_pressure(kernel.block, best) - 1;
  }
}

}  // namespace

int main() try {
  const Kernel kernel = running_sum();
  for (int latency = 1;; ++latency) {
    const minreg::Order order = best_order(kernel, latency);
    if (order.empty()) return 0;
    std::cout << "latency " << latency << ": " << minreg::max_pressure(kernel.block, order)
              << " registers, order";
    for (const minreg::Instruction instruction : order) std::cout << ' ' << instruction;
    std::cout << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
