#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "block_stream.hpp"
#include "comparison.hpp"
#include "listing_output.hpp"
#include "minreg/solve.hpp"
#include "ptx/reorder.hpp"

namespace minreg::cli {

inline constexpr int exit_fault = 1;
inline constexpr int exit_usage = 2;
/// As if SIGPIPE had ended the process.
inline constexpr int exit_closed_pipe = 141;

// In the requests, an empty path means that the file was not asked for.

struct SolveRequest {
  Inputs inputs;
  Options options;
  bool json = false;
  bool explain = false;
  ListingDestination output;
  std::string results;
  std::string trace;
  std::string plot;
};

struct CheckRequest {
  Inputs inputs;
  bool json = false;
};

struct ConvertRequest {
  Inputs inputs;
  ListingDestination output;
  /// The objective and limits, if the output is MiniZinc data.
  std::optional<Options> minizinc{};
};

struct TradeoffRequest {
  Inputs inputs;
  Options options;
  bool json = false;
  ListingDestination output;
  std::string plot;
};

struct CompareRequest {
  Inputs inputs;
  /// What the flags outside the configurations say: the objective and limits to compare under.
  Options common;
  std::vector<Configuration> configurations;
  /// Runs on the blocks that no configuration proves.
  std::optional<Configuration> reference;
  bool json = false;
  bool csv = false;
  bool per_block = false;
  std::string plot;
};

struct PtxRequest {
  std::string input;
  std::string output;
  ListingDestination listings;
  ptx::Settings settings;
  bool json = false;
};

/// Help or the version.
struct PrintRequest {
  std::string text;
};

using Request = std::variant<SolveRequest, CheckRequest, ConvertRequest, TradeoffRequest,
                             CompareRequest, PtxRequest, PrintRequest>;

/// Throws Error for a command line that makes no sense.
[[nodiscard]] Request parse_arguments(int count, const char* const* arguments);

// Each returns the exit status, or throws Error.
[[nodiscard]] int run(const SolveRequest& request);
[[nodiscard]] int run(const CheckRequest& request);
[[nodiscard]] int run(const ConvertRequest& request);
[[nodiscard]] int run(const TradeoffRequest& request);
[[nodiscard]] int run(const CompareRequest& request);
[[nodiscard]] int run(const PtxRequest& request);
[[nodiscard]] int run(const PrintRequest& request);

}  // namespace minreg::cli
