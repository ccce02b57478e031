// `minreg compare`: runs every configuration on each block in turn, so that each has the machine
// to itself and an interrupted run still compares like with like.

#include <fmt/core.h>

#include <algorithm>

#include "commands.hpp"
#include "comparison_tables.hpp"
#include "minreg/plot.hpp"
#include "plots.hpp"
#include "progress_line.hpp"
#include "report.hpp"
#include "signals.hpp"
#include "text.hpp"

namespace minreg::cli {
namespace {

/// The two pictures: FILE.svg and FILE-proved.svg, or ratios.svg and proved.svg in a folder.
class ComparisonPlots {
 public:
  ComparisonPlots(const std::string& path, const BlockStream& blocks) {
    std::filesystem::path ratios = path;
    std::filesystem::path proofs = path;
    if (prepare_folder(path)) {
      ratios /= "ratios.svg";
      proofs /= "proved.svg";
    } else if (is_standard_output(path) || std::filesystem::is_other(path)) {
      throw Error(path + ": --plot writes two pictures, so it needs a file name or a folder");
    } else {
      proofs.replace_filename(ratios.stem().string() + "-proved" + ratios.extension().string());
    }
    for (const std::string file : {ratios, proofs}) {
      if (blocks.includes(file)) throw Error(file + ": --plot would overwrite this input");
    }
    ratios_.emplace(ratios);
    proofs_.emplace(proofs);
    written_ = fmt::format("wrote {} and {}", ratios.string(), proofs.string());
  }

  void commit(const Comparison& comparison, Console& console) {
    std::vector<Series> ratios;
    std::vector<Series> proofs;
    for (std::size_t index = 0; index < comparison.configurations.size(); ++index) {
      ratios.push_back({comparison.configurations[index], {}});
      proofs.push_back(ratios.back());
      for (const ComparedBlock& block : comparison.blocks) {
        const std::optional<Outcome>& outcome = block.outcomes[index];
        if (outcome) ratios.back().values.push_back(block.ratio(*outcome));
        if (outcome && outcome->proved()) proofs.back().values.push_back(outcome->seconds);
      }
    }
    ratios_->write(comparison.objective == Objective::cycles ? plot_cycle_ratios(ratios)
                                                             : plot_ratios(ratios));
    proofs_->write(plot_proofs(proofs, comparison.blocks.size()));
    ratios_->commit();
    proofs_->commit();
    console.note(written_);
  }

 private:
  std::optional<Output> ratios_;
  std::optional<Output> proofs_;
  std::string written_;
};

class CompareRun {
 public:
  explicit CompareRun(const CompareRequest& request)
      : request_(request),
        blocks_(
            request.inputs, [this](std::string_view fault) { console_.note(fault); },
            signals_.token()) {
    comparison_.objective = request.common.minimize;
    for (const Configuration& configuration : request.configurations) {
      comparison_.configurations.push_back(configuration.name);
    }
  }

  int run() {
    std::optional<ComparisonPlots> plots;
    if (!request_.plot.empty()) plots.emplace(request_.plot, blocks_);
    measure_all();
    if (signals_.interrupted()) {
      console_.note("interrupted after " + counted(comparison_.blocks.size(), "block"));
    }
    if (!comparison_.blocks.empty()) {
      if (plots) plots->commit(comparison_, console_);
      console_.print(tables());
    }
    return signals_.exit_status(blocks_.faults() == 0 && !contradicted_ ? 0 : exit_fault);
  }

 private:
  void measure_all() {
    ProgressLine progress(console_, blocks_);
    while (const std::optional<InputBlock> input = blocks_.next()) {
      progress.start(input->listing.block().name());
      ComparedBlock compared = measure(input->listing, progress);
      if (signals_.interrupted()) return;
      if (compared.bound > compared.best) {
        contradicted_ = true;
        console_.note(
            block_fault(input->listing,
                        fmt::format("one run claims a bound of {}, but another has an order of {}",
                                    compared.bound, compared.best)));
      }
      comparison_.blocks.push_back(std::move(compared));
      progress.finish();
    }
  }

  ComparedBlock measure(const Listing& listing, ProgressLine& progress) {
    const Block& block = listing.block();
    settle_granule(block);
    const Outcome original = judge(block, original_order(block));
    ComparedBlock compared{block.name(),
                           listing.file(),
                           block.instruction_count(),
                           edges_per_node(block),
                           original.cost,
                           0,
                           {}};
    bool best_is_within = original.within_limits;
    const auto attempt = [&](const Configuration& configuration) {
      const std::optional<Outcome> outcome =
          configuration.options ? outcome_of(listing, configuration, progress) : original;
      if (!outcome) return outcome;
      if (std::pair(!outcome->within_limits, outcome->cost) <
          std::pair(!best_is_within, compared.best)) {
        std::tie(best_is_within, compared.best) = std::pair(outcome->within_limits, outcome->cost);
      }
      if (outcome->within_limits) compared.bound = std::max(compared.bound, outcome->bound);
      return outcome;
    };
    for (const Configuration& configuration : request_.configurations) {
      compared.outcomes.push_back(attempt(configuration));
    }
    if (request_.reference && !compared.best_is_proved()) attempt(*request_.reference);
    return compared;
  }

  // Each algorithm would round up its own lowest pressure, and so answer another question.
  void settle_granule(const Block& block) {
    granule_limit_.reset();
    if (!request_.common.granule) return;
    Options options = request_.reference ? *request_.reference->options : request_.common;
    options.stop = signals_.token();
    options.minimize = Objective::pressure;
    options.granule = options.target = std::nullopt;
    const Pressure granule = *request_.common.granule;
    granule_limit_ = (solve(block, options).max_pressure + granule - 1) / granule * granule;
  }

  [[nodiscard]] Outcome judge(const Block& block, const Order& order) const {
    const Pressure pressure = max_pressure(block, order);
    const auto holds = [&](const Limit& limit) {
      const std::optional<RegisterClass> limited = block.find_class(limit.register_class);
      return !limited || max_pressure(block, order, *limited) <= limit.most;
    };
    return {comparison_.objective == Objective::cycles ? cycle_count(block, order) : pressure,
            0,
            0,
            {},
            pressure <= granule_limit_.value_or(pressure) &&
                std::ranges::all_of(request_.common.limits, holds)};
  }

  std::optional<Outcome> outcome_of(const Listing& listing, const Configuration& configuration,
                                    ProgressLine& progress) {
    Options options = *configuration.options;
    const Options& common = request_.common;
    // A configuration's own limits come on top of the common ones.
    const bool same_question = options.minimize == common.minimize &&
                               options.granule == common.granule &&
                               options.limits.size() == common.limits.size();
    if (granule_limit_ && options.granule == common.granule) {
      options.granule.reset();
      options.limits.push_back({"", *granule_limit_});
    }
    options.stop = signals_.token();
    if (Console::is_interactive()) {
      options.on_improvement = [&](const Progress& bounds) { progress.improve(bounds); };
    }
    try {
      const Result result = solve(listing.block(), options);
      Outcome outcome = judge(listing.block(), result.order);
      outcome.bound = same_question ? Score(result).bound : 0;
      outcome.seconds = result.seconds;
      outcome.statistics = result.statistics;
      return outcome;
    } catch (const Error& refusal) {
      console_.note(block_fault(listing, configuration.name + ": " + refusal.what()));
      return std::nullopt;
    }
  }

  [[nodiscard]] std::string tables() const {
    if (request_.json) {
      const std::string blocks =
          request_.per_block ? ",\"blocks\":" + block_table(comparison_).as_json() : "";
      return "{\"summary\":" + summary_table(comparison_).as_json() + blocks + "}\n";
    }
    if (request_.csv) {
      return (request_.per_block ? block_table(comparison_) : summary_table(comparison_)).as_csv();
    }
    return (request_.per_block ? block_table(comparison_).as_text() + '\n' : "") +
           comparison_text(comparison_);
  }

  const CompareRequest& request_;
  Signals signals_;
  Console console_;
  BlockStream blocks_;
  Comparison comparison_;
  std::optional<Pressure> granule_limit_;
  bool contradicted_ = false;
};

}  // namespace

int run(const CompareRequest& request) { return CompareRun(request).run(); }

}  // namespace minreg::cli
