// `minreg ptx`, and the table that the launcher prints too.

#include <fmt/core.h>

#include "commands.hpp"
#include "console.hpp"
#include "launcher.hpp"
#include "ptx/process.hpp"
#include "signals.hpp"
#include "table.hpp"
#include "text.hpp"

namespace minreg::cli {
namespace {

struct PtxColumn {
  std::string_view title;
  std::string_view key;
  std::optional<std::int64_t> (*figure)(const ptx::Standing&);
};

using Figure = std::optional<std::int64_t>;

constexpr auto ptx_columns = std::to_array<PtxColumn>({
    {"registers", "registers",
     [](const ptx::Standing& one) {
       return one.warps > 0 ? Figure(one.assembled->registers) : Figure();
     }},
    {"spill stores", "spill_store_bytes",
     [](const ptx::Standing& one) {
       return one.assembled ? Figure(one.assembled->spill_stores) : Figure();
     }},
    {"spill loads", "spill_load_bytes",
     [](const ptx::Standing& one) {
       return one.assembled ? Figure(one.assembled->spill_loads) : Figure();
     }},
    {"occupancy", "warps",
     [](const ptx::Standing& one) { return one.warps > 0 ? Figure(one.warps) : Figure(); }},
});

Table::Cell change_cell(Figure before, Figure after) {
  if (!before || !after) return {};
  return Table::literal(before == after ? std::to_string(*before)
                                        : fmt::format("{} -> {}", *before, *after));
}

std::string ptx_json(const ptx::Reordered& result, const std::string& file) {
  std::string lines;
  for (const ptx::FunctionReport& function : result.functions) {
    lines += fmt::format(
        R"({{"name":{},"file":{},"kernel":{},"changed":{},"judge":"{}","original_pressure":{},"max_pressure":{},"lower_bound":{})",
        json_string(function.name), json_string(file), function.is_kernel, function.changed,
        result.why_not_assembled.empty() ? "ptxas" : "pressure", function.before.pressure,
        function.after.pressure, function.bound);
    for (const PtxColumn& column : ptx_columns) {
      const auto spelled = [](Figure figure) { return figure ? std::to_string(*figure) : "null"; };
      lines += fmt::format(R"(,"original_{0}":{1},"{0}":{2})", column.key,
                           spelled(column.figure(function.before)),
                           spelled(column.figure(function.after)));
    }
    lines += "}\n";
  }
  return lines;
}

}  // namespace

std::string ptx_table(const ptx::Reordered& result) {
  std::vector<std::string> titles{"pressure", "bound"};
  for (const PtxColumn& column : ptx_columns) titles.emplace_back(column.title);
  titles.emplace_back("function");
  Table table(titles);
  for (const ptx::FunctionReport& function : result.functions) {
    std::vector<Table::Cell> row{change_cell(function.before.pressure, function.after.pressure),
                                 change_cell(function.bound, function.bound)};
    for (const PtxColumn& column : ptx_columns)
      row.push_back(change_cell(column.figure(function.before), column.figure(function.after)));
    row.push_back(Table::text(function.name));
    table.add(std::move(row));
  }
  return table.as_text();
}

int run(const PtxRequest& request) {
  const bool piped = request.input == "-";
  const std::string file = piped ? "stdin" : request.input;
  const std::string text = ptx::contents_of(piped ? "/dev/stdin" : request.input);
  const Signals signals;
  Console console;
  const std::string& blocks = request.listings.path;
  if (!blocks.empty() && (same_file(blocks, request.input) || same_file(blocks, request.output) ||
                          blocks == request.output)) {
    throw Error(blocks + ": --listings needs a file of its own");
  }
  std::optional<Output> output;
  if (!request.output.empty()) output.emplace(request.output);
  if (!blocks.empty()) {
    ListingOutput listings(request.listings);
    for (const Listing& listing : ptx::listings_of(text, file)) listings.write(listing);
    listings.finish().commit();
  }
  ptx::Settings settings = request.settings;
  settings.stop = signals.token();
  const ptx::Reordered result = ptx::reorder(text, file, settings);
  if (signals.interrupted()) return signals.exit_status(exit_fault);
  if (output) {
    output->write(result.text);
    output->commit();
  }
  if (!result.why_not_assembled.empty())
    console.note("judged by pressure alone: " + result.why_not_assembled);
  const std::string report = request.json ? ptx_json(result, file) : ptx_table(result);
  const auto takes_output = [](const std::string& path) {
    return !path.empty() && is_standard_output(path);
  };
  takes_output(request.output) || takes_output(blocks) ? console.print_aside(report)
                                                       : console.print(report);
  return 0;
}

}  // namespace minreg::cli
