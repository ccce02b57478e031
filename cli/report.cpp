#include "report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "text.hpp"

namespace minreg::cli {
namespace {

constexpr std::string_view row_layout = "{:>6} {:>9} {:>9} {:>9}  {:<10} {:>8}  {}\n";

std::string change_text(long double before, long double after) {
  std::string text = fmt::format("{:.0f} -> {:.0f}", before, after);
  if (before > 0 && after != before) {
    text += fmt::format(" ({:+.1f}%)", 100 * (after - before) / before);
  }
  return text;
}

/// The instruction by its results or label and its opcode, as in "r, g = sample".
std::string instruction_text(const Statement& statement) {
  constexpr std::size_t most_results = 4;
  std::string text = statement.label.empty() ? "" : statement.label + ": ";
  const std::size_t shown = std::min(statement.results.size(), most_results);
  for (std::size_t index = 0; index < shown; ++index) {
    text.append(index == 0 ? "" : ", ").append(statement.results[index].name);
  }
  if (shown < statement.results.size()) text += ", ...";
  return printable(text + (shown == 0 ? "" : " = ") + statement.opcode);
}

/// The values that entry `step` of the profile counts, largest first.
std::vector<Value> live_at(const Block& block, const Order& order, std::size_t step) {
  const std::vector<LiveRange> ranges = live_ranges(block, order);
  std::vector<Value> live;
  for (Value value = 0; value < ranges.size(); ++value) {
    if (ranges[value].begin <= step && step < ranges[value].end) live.push_back(value);
  }
  std::ranges::sort(live, {}, [&](Value value) { return std::pair(-block.size(value), value); });
  return live;
}

std::string value_lines(const Listing& listing, std::span<const Value> values) {
  constexpr std::size_t width = 100;
  std::string lines;
  std::string line = "  live      ";
  const std::size_t indent = line.size();
  for (const Value value : values) {
    std::string word = " " + printable(listing.name(value));
    const Pressure size = listing.block().size(value);
    if (size != 1) word += fmt::format(":{}", size);
    if (value != values.back()) word += ',';
    if (line.size() > indent && line.size() + word.size() > width) {
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    line += word;
  }
  return lines + line + (values.empty() ? " nothing\n" : "\n");
}

}  // namespace

std::string result_summary(const Result& result) {
  return fmt::format(
      "{}: {}\n"
      "  pressure   {}, {}\n"
      "  bound      {}, {}\n"
      "  time       {}\n",
      printable(result.block), counted(result.order.size(), "instruction"),
      change_text(result.original_pressure, result.max_pressure),
      result.found_by == "original" ? "the original order" : "found by " + result.found_by,
      result.lower_bound,
      result.optimal() ? "proved optimal by " + result.proved_by : "not proved optimal",
      duration_text(result.seconds));
}

std::string result_heading() {
  return fmt::format(row_layout, "instrs", "before", "after", "bound", "status", "time", "block");
}

std::string result_row(const Result& result) {
  return fmt::format(row_layout, result.order.size(), result.original_pressure, result.max_pressure,
                     result.lower_bound, result.optimal() ? "optimal" : "not proved",
                     duration_text(result.seconds), printable(result.block));
}

std::string explanation(const Listing& listing, const Result& result) {
  const Block& block = listing.block();
  const std::vector<Pressure> profile = pressure_profile(block, result.order);
  const auto step = static_cast<std::size_t>(std::ranges::max_element(profile) - profile.begin());

  std::string place = "on exit";
  if (step < result.order.size()) {
    const Statement statement = listing.statement(result.order[step]);
    place = fmt::format("at step {} of {} ({})", step + 1, result.order.size(),
                        instruction_text(statement));
    if (statement.scratch > 0) place += fmt::format(", of which {} is scratch", statement.scratch);
  }
  return fmt::format("  peak       {} {}\n{}  at least   {}: {}\n", profile[step], place,
                     value_lines(listing, live_at(block, result.order, step)), result.lower_bound,
                     printable(result.bound_reason));
}

void Totals::add(const Result& result) {
  ++blocks_;
  proved_ += result.optimal() ? 1 : 0;
  improved_ += result.max_pressure < result.original_pressure ? 1 : 0;
  before_ += result.original_pressure;
  after_ += result.max_pressure;
  bound_ += result.lower_bound;
}

std::string Totals::text(double wall_seconds) const {
  return fmt::format(
      "\n{} in {}: {} proved optimal, {} improved\ntotal pressure {}, bound {:.0f}\n",
      counted(blocks_, "block"), duration_text(wall_seconds), proved_, improved_,
      change_text(before_, after_), bound_);
}

}  // namespace minreg::cli
