// Builds a*b + c*d + e*f with all the loads first, and finds an order that needs fewer registers.

#include <minreg/solve.hpp>

#include <iostream>
#include <vector>

int main() {
  minreg::Block block("dot3");
  const auto emit = [&](const std::vector<minreg::Value>& operands) {
    return block.results(block.add({.operands = operands, .result_sizes = {1}})).front();
  };
  const std::vector loads{emit({}), emit({}), emit({}), emit({}), emit({}), emit({})};
  minreg::Value sum = emit({loads[0], loads[1]});
  sum = emit({loads[2], loads[3], sum});
  sum = emit({loads[4], loads[5], sum});
  block.add_live_out(sum);

  const minreg::Result result = minreg::solve(block, {.time_limit = 1.0});

  std::cout << "pressure " << result.original_pressure << " -> " << result.max_pressure
            << (result.optimal() ? ", optimal" : "") << "\norder";
  for (const minreg::Instruction instruction : result.order) std::cout << ' ' << instruction;
  std::cout << '\n';
}
