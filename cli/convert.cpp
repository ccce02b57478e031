#include "commands.hpp"
#include "console.hpp"
#include "minizinc.hpp"
#include "signals.hpp"

namespace minreg::cli {
namespace {

int write_minizinc(const ConvertRequest& request, BlockStream& blocks) {
  if (blocks.has_several()) throw Error("MiniZinc data holds one block, and the input has several");
  const std::optional<InputBlock> block = blocks.next();
  if (!block || blocks.faults() > 0) return exit_fault;
  write_file(request.output.path, minizinc_data(block->listing.block(), *request.minizinc));
  return 0;
}

}  // namespace

int run(const ConvertRequest& request) {
  const Signals signals;
  Console console;
  BlockStream blocks(
      request.inputs, [&](std::string_view fault) { console.note(fault); }, signals.token());
  if (request.minizinc) return signals.exit_status(write_minizinc(request, blocks));
  blocks.exclude_earlier_output(request.output.path);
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
