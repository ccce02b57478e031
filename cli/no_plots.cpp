#include "minreg/plot.hpp"

// Stands in until the library draws.
namespace minreg {
std::string plot_pressure(const Listing&, const Result&) { throw Error("no plots yet"); }
std::string plot_ratios(std::span<const Series>) { throw Error("no plots yet"); }
std::string plot_proofs(std::span<const Series>, std::size_t) { throw Error("no plots yet"); }
}  // namespace minreg
