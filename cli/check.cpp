#include <fmt/core.h>

#include "commands.hpp"
#include "console.hpp"
#include "text.hpp"

namespace minreg::cli {

int run(const CheckRequest& request) {
  Console console;
  BlockStream blocks(request.inputs, [&](std::string_view fault) { console.note(fault); });
  while (const std::optional<InputBlock> input = blocks.next()) {
    const Block& block = input->listing.block();
    const Pressure pressure = max_pressure(block, original_order(block));
    if (request.json) {
      console.print(fmt::format(R"({{"block":{},"file":{},"instructions":{},"max_pressure":{}}}{})",
                                json_string(block.name()), json_string(input->listing.file()),
                                block.instruction_count(), pressure, '\n'));
    } else {
      console.print(fmt::format("{}: {}, pressure {}\n", printable(block.name()),
                                counted(block.instruction_count(), "instruction"), pressure));
    }
  }
  return blocks.faults() == 0 ? 0 : exit_fault;
}

}  // namespace minreg::cli
