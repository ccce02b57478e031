// The command line, and all of the command's use of CLI11, which is slow to compile.

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "commands.hpp"
#include "launcher.hpp"
#include "settings.hpp"
#include "text.hpp"

namespace minreg::cli {
namespace {

constexpr const char* default_comparison =
    "original,su,su-reduce,su-adjust,cluster,cluster-adjust,guarded,fast,portfolio";

/// The words of the command line that need more than storing.
struct Words {
  std::vector<std::string> paths;
  std::string format;
  std::string output;
  std::string shard = "1/1";
  std::string algorithm;
  std::vector<std::string> configurations;
  std::string reference = "portfolio";
  std::vector<Assignment> assignments;
  bool json = false;
};

std::string choice_list(std::string_view title, const std::vector<Choice>& choices) {
  std::string text = fmt::format("{}:\n", title);
  for (const auto& [name, summary] : choices) text += fmt::format("  {:<18}{}\n", name, summary);
  return text;
}

std::string all_choices() {
  return choice_list("Algorithms", algorithms()) + '\n' +
         choice_list("Propagators, for --propagator", propagators()) + '\n' +
         choice_list("Cycle propagators, for --cycle-propagator", cycle_propagators()) + '\n' +
         choice_list("Techniques, for --disable", techniques());
}

/// An unset shell variable must not pass for a flag that was left out.
std::string reject_empty(const std::string& value) { return value.empty() ? "it is empty" : ""; }

void add_word(CLI::App& command, const char* flag, const char* placeholder, std::string& word,
              const char* help) {
  command.add_option(flag, word, help)
      ->type_name(placeholder)
      ->check(reject_empty)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

CLI::App& add_command(CLI::App& app, const char* name, const char* summary, Words& words) {
  CLI::App& command = *app.add_subcommand(name, summary);
  command.footer("");
  command.add_option("FILE", words.paths, "Listings, folders of them, or - for standard input")
      ->type_name("");
  add_word(command, "--format", "NAME", words.format,
           "dag, json or dot, where a file's extension does not say");
  return command;
}

using Names = std::initializer_list<std::string_view>;

/// Adds the settings that are among `names`, or those that are not.
void add_settings(CLI::App& command, Words& words, Names names, bool among) {
  for (const Setting& setting : settings()) {
    if ((std::ranges::count(names, setting.name) > 0) != among) continue;
    const std::string name(setting.name);
    const auto assign = [&words, name](const std::vector<std::string>& values) {
      for (const std::string& value : values) words.assignments.push_back({name, value});
    };
    command.add_option_function<std::vector<std::string>>("--" + name, assign)
        ->description(std::string(setting.help))
        ->option_text(std::string(setting.placeholder))
        ->allow_extra_args(false)
        ->group(setting.for_gecode ? "Gecode" : "Search");
  }
}

void add_solver_flags(CLI::App& command, Words& words, Names left_out = {}) {
  add_word(command, "--shard", "I/N", words.shard, "Take only part I of N, with I from 1 to N");
  add_settings(command, words, left_out, false);
}

void add_tradeoff(CLI::App& app, Words& words, TradeoffRequest& request) {
  CLI::App& command =
      add_command(app, "tradeoff", "Give the curve of cycles against registers", words);
  add_word(command, "--algorithm", "NAME", words.algorithm, "As for solve");
  command.add_flag("--json", words.json, "Print one JSON object a block, with each step's order");
  add_word(command, "-o,--output", "OUT", words.output, "Write each step's order as a block");
  add_word(command, "--plot", "PATH", request.plot,
           "Draw the curve as FILE.svg, or each block's into FOLDER/");
  add_solver_flags(command, words, {"minimize", "target", "threshold"});
}

void add_convert(CLI::App& app, Words& words) {
  CLI::App& command =
      add_command(app, "convert", "Rewrite listings in another format, or as MiniZinc data", words);
  add_word(command, "-o,--output", "OUT", words.output,
           "Where to write (default: standard output)");
  add_settings(command, words, {"minimize", "limit"}, true);
  command.footer(
      "-o FILE.dzn or --format dzn writes data for minreg.mzn, with --minimize and --limit.");
}

struct PtxWords {
  std::string ptxas;
  std::string arch;
  std::vector<std::string> options;
};

void add_ptx(CLI::App& app, PtxWords& words, PtxRequest& request) {
  CLI::App& command =
      *app.add_subcommand("ptx", "Reorder a PTX module for fewer spills and more warps");
  command.footer("");
  command.add_option("FILE", request.input, "The module, or - for standard input")
      ->required()
      ->type_name("");
  add_word(command, "-o,--output", "OUT", request.output, "Write the new module, atomically");
  command.add_flag("--json", request.json, "Print one JSON object a function");
  add_word(command, "--listings", "OUT", request.listings.path,
           "Write the original blocks as a listing");
  add_word(command, "--ptxas", "PATH", words.ptxas,
           "The judge of candidates (default: the one on PATH), or none");
  add_word(command, "--arch", "NAME", words.arch,
           "The GPU to assemble for (default: the module's target)");
  command
      .add_option("-X,--ptxas-options", words.options,
                  "More flags for ptxas, as in -X=-O3,--maxrregcount=128")
      ->option_text("A,B,...")
      ->allow_extra_args(false);
  command
      .add_option("--effort", request.settings.effort,
                  "Multiplies the work and the candidates (default 1)")
      ->option_text("X")
      ->check(CLI::Range(0.0, 1000.0));
  command
      .add_option("--threads", request.settings.threads,
                  "1 keeps it to one core; the result is the same")
      ->option_text("N");
  // These two never get here, and are listed for the help.
  app.add_subcommand("nvcc", "Run nvcc with that step before each ptxas; takes nvcc's arguments");
  app.add_subcommand("ptxas", "Stand in for ptxas, with that step first; takes its arguments");
}

void complete(PtxRequest& request, const PtxWords& words) {
  request.listings.format = format_of(request.listings.path).value_or(Format::dag);
  if (words.ptxas != "none")
    request.settings.ptxas = words.ptxas.empty() ? default_ptxas() : words.ptxas;
  std::vector<std::string>& flags = request.settings.ptxas_flags;
  for (const std::string& list : words.options) {
    for (std::string& flag :
         split(std::string_view(list).substr(list.starts_with('=') ? 1 : 0), ','))
      flags.push_back(std::move(flag));
  }
  if (!words.arch.empty()) flags.push_back("-arch=" + words.arch);
}

void add_solve(CLI::App& app, Words& words, SolveRequest& request) {
  CLI::App& command =
      add_command(app, "solve", "Order blocks for the lowest pressure or fewest cycles", words);
  add_word(command, "--algorithm", "NAME", words.algorithm,
           "See below (default portfolio; cp if a Gecode flag is given)");
  command.add_flag("--json", words.json, "Print one JSON object a block");
  add_word(command, "-o,--output", "OUT", words.output, "Write the reordered blocks, atomically");
  add_word(command, "--results", "FILE", request.results,
           "Append result lines, and skip the blocks that FILE already has");
  add_word(command, "--trace", "FILE", request.trace,
           "Log time, bounds and member at each improvement, as JSON lines or .csv");
  add_word(command, "--plot", "PATH", request.plot,
           "Draw pressure and live ranges as FILE.svg, or each block's into FOLDER/");
  command.add_flag("--explain", request.explain,
                   "Name the values live at the peak, and what the bound rests on");
  add_solver_flags(command, words);
  command.footer(all_choices());
}

void add_compare(CLI::App& app, Words& words, CompareRequest& request) {
  CLI::App& command = add_command(app, "compare", "Tabulate several configurations", words);
  command
      .add_option("--algorithms", words.configurations,
                  "Configurations (default: original, the heuristics, fast and portfolio)")
      ->option_text("A,B,...");
  add_word(command, "--reference", "A", words.reference,
           "Seeks the optimum where none of them proves it (default portfolio), or none");
  command.add_flag("--json", words.json, "Print one JSON object");
  command.add_flag("--csv", request.csv, "Print CSV");
  command.add_flag("--per-block", request.per_block, "A row for each block and configuration");
  add_word(command, "--plot", "PATH", request.plot,
           "Draw ratios as FILE.svg and proofs as FILE-proved.svg, or both into FOLDER/");
  add_solver_flags(command, words);
  command.footer(
      "A configuration is original, or an algorithm with any Search and Gecode flags as settings:\n"
      "  --algorithms cluster,cp:propagator=cumulative,portfolio:disable=beam:threads=1\n\n" +
      all_choices());
}

/// `--format` is the output's, unless there is no output or its extension says otherwise. An
/// input needs it less, since its first word tells.
bool format_is_for_output(const Words& words) {
  if (words.format.empty() || words.output.empty()) return false;
  const Format format = format_named(words.format);
  return format_of(words.output).value_or(format) == format;
}

Inputs inputs_of(const Words& words) {
  if (words.paths.empty()) throw Error("name a file or a folder, or - for standard input");
  if (std::ranges::count(words.paths, "-") > 1) throw Error("- can be read only once");
  if (std::ranges::count(words.paths, "") > 0) throw Error("a file's name is empty");
  Inputs inputs{words.paths, std::nullopt, parse_shard(words.shard)};
  if (!words.format.empty() && !format_is_for_output(words)) {
    inputs.format = format_named(words.format);
  }
  return inputs;
}

ListingDestination destination_of(const Words& words) {
  if (format_is_for_output(words)) return {words.output, format_named(words.format)};
  const Format of_input = format_of(words.paths.front()).value_or(Format::dag);
  return {words.output, format_of(words.output).value_or(of_input)};
}

// Whoever takes --plot or --trace for a plain switch puts a listing after it, which must survive.

void check_plot_path(const std::string& path) {
  std::error_code error;
  const std::string extension = extension_of(path);
  if (extension.empty() || extension == "svg" || std::filesystem::is_directory(path, error)) return;
  throw Error(fmt::format("--plot takes FILE.svg or FOLDER/, not '{}'", path));
}

void check_trace_path(const std::string& path) {
  if (format_of(path).value_or(Format::json) == Format::json) return;
  throw Error(fmt::format("--trace takes the name of a log to write, not the listing '{}'", path));
}

/// `--algorithms` takes every word that follows it; those that are files go back to the inputs.
void reclaim_files(Words& words) {
  const auto is_file = [](const std::string& word) {
    std::error_code error;
    return word == "-" || std::filesystem::exists(word, error);
  };
  if (!words.paths.empty()) return;
  while (words.configurations.size() > 1 && is_file(words.configurations.back())) {
    words.paths.insert(words.paths.begin(), words.configurations.back());
    words.configurations.pop_back();
  }
}

void complete(CompareRequest& request, Words& words) {
  reclaim_files(words);
  check_plot_path(request.plot);
  request.inputs = inputs_of(words);
  request.json = words.json;
  if (request.json && request.csv) throw Error("choose one of --json and --csv");
  request.common = make_options("", words.assignments);
  if (words.configurations.empty()) words.configurations = {default_comparison};
  for (const std::string& list : words.configurations) {
    for (const std::string& text : split(list, ',')) {
      request.configurations.push_back(parse_configuration(text, words.assignments));
    }
  }
  const bool already_runs =
      std::ranges::count(request.configurations, words.reference, &Configuration::name) > 0;
  if (words.reference != "none" && !already_runs) {
    // The reference is a yardstick: it takes the limits, but not what is being experimented on.
    std::erase_if(words.assignments, [](const Assignment& assignment) {
      return !assignment.name.ends_with("limit") &&
             std::ranges::count(Names{"threads", "minimize", "granule"}, assignment.name) == 0;
    });
    request.reference = parse_configuration(words.reference, words.assignments);
  }
}

void complete(SolveRequest& request, const Words& words) {
  check_plot_path(request.plot);
  check_trace_path(request.trace);
  request.inputs = inputs_of(words);
  request.options = make_options(words.algorithm, words.assignments);
  request.json = words.json;
  request.output = destination_of(words);
}

void complete(TradeoffRequest& request, Words& words) {
  check_plot_path(request.plot);
  request.inputs = inputs_of(words);
  words.assignments.push_back({"minimize", "cycles"});
  request.options = make_options(words.algorithm, words.assignments);
  request.json = words.json;
  request.output = destination_of(words);
}

ConvertRequest conversion_of(Words& words) {
  if (words.output.empty()) words.output = "-";
  if (words.format != "dzn" && extension_of(words.output) != "dzn") {
    if (!words.assignments.empty()) throw Error("--minimize and --limit are for MiniZinc data");
    return {inputs_of(words), destination_of(words)};
  }
  if (words.format == "dzn") words.format.clear();
  const std::string path = std::exchange(words.output, "");
  return {inputs_of(words), {path}, make_options("", words.assignments)};
}

}  // namespace

Request parse_arguments(int count, const char* const* arguments) {
  Words words;
  SolveRequest solve;
  TradeoffRequest tradeoff;
  PtxRequest ptx;
  PtxWords ptx_words;
  CompareRequest compare;
  CLI::App app("Orders a basic block for the lowest peak register pressure, with proof.", "minreg");
  app.set_version_flag("--version", fmt::format("minreg {}", version()));
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(26);
  add_solve(app, words, solve);
  add_command(app, "check", "Validate listings and print their pressure as they stand", words)
      .add_flag("--json", words.json, "Print one JSON object a block");
  add_convert(app, words);
  add_tradeoff(app, words, tradeoff);
  add_compare(app, words, compare);
  add_ptx(app, ptx_words, ptx);
  app.footer("minreg COMMAND --help lists a command's flags.\n\n" + all_choices());

  try {
    app.parse(count, arguments);
  } catch (const CLI::CallForHelp&) {
    return PrintRequest{app.help()};
  } catch (const CLI::CallForVersion& call) {
    return PrintRequest{std::string(call.what()) + '\n'};
  } catch (const CLI::ParseError& error) {
    throw Error(fmt::format("{} (see minreg --help)", error.what()));
  }

  if (app.got_subcommand("solve")) {
    complete(solve, words);
    return solve;
  }
  if (app.got_subcommand("compare")) {
    complete(compare, words);
    return compare;
  }
  if (app.got_subcommand("check")) return CheckRequest{inputs_of(words), words.json};
  if (app.got_subcommand("convert")) return conversion_of(words);
  if (app.got_subcommand("ptx")) {
    complete(ptx, ptx_words);
    return ptx;
  }
  if (app.got_subcommand("tradeoff")) {
    complete(tradeoff, words);
    return tradeoff;
  }
  throw Error(
      "name a command: solve, check, convert, tradeoff, compare, ptx or nvcc (see minreg --help)");
}

}  // namespace minreg::cli
