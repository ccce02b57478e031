#include "commands.hpp"
#include "console.hpp"
#include "signals.hpp"

namespace minreg::cli {

int run(const ConvertRequest& request) {
  const Signals signals;
  Console console;
  BlockStream blocks(
      request.inputs, [&](std::string_view fault) { console.note(fault); }, signals.token());
  ListingOutput output(request.output);
  while (const std::optional<InputBlock> block = blocks.next()) {
    if (signals.interrupted()) break;
    output.write(block->listing);
  }
  if (blocks.faults() > 0 || signals.interrupted()) {
    if (!output.streams())
      console.note(request.output.path + ": not written: it would lack blocks");
    return signals.exit_status(exit_fault);
  }
  output.finish().commit();
  return 0;
}

}  // namespace minreg::cli
