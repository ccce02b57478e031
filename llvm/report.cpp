#include "report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>

#include "minreg/listing.hpp"

namespace minreg::plugin {
namespace {

void say(Remark& remark, std::string words) { remark.phrases.push_back({std::move(words)}); }

void say(Remark& remark, std::string words, const char* key, const auto& value) {
  say(remark, std::move(words));
  remark.phrases.push_back({fmt::format("{}", value), key});
}

Remark describe_region(const Function& function, Planner& planner, std::size_t index,
                       const Order& order) {
  const Region& region = function.regions[index];
  RegionSearch& search = planner.search(index);
  SearchSettings settings = planner.settings().search;
  settings.effort = std::max(settings.effort, thorough_effort);
  search.solve(settings);
  const Pressure after = search.peak(planner.file(), order);

  Remark remark{order.empty() ? Remark::Verdict::none : Remark::Verdict::passed, index};
  say(remark, "region ", "Region", region.name);
  say(remark, " of ", "Instructions", region.end - region.begin);
  say(remark, " instructions: ", "Registers", function.files[planner.file()].name);
  say(remark, " pressure ", "Before", search.peak(planner.file()));
  say(remark, " -> ", "After", after);
  say(remark, ", lower bound ", "LowerBound", search.lower_bound());
  if (after == search.lower_bound()) say(remark, " (optimal)");
  if (!order.empty()) return remark;

  const std::optional<Pressure> wanted = planner.wanted();
  if (wanted && search.lower_bound() > *wanted) {
    say(remark, "; no order is within ", "Wanted", *wanted);
  } else if (region.pinned) {
    say(remark, "; kept for its scheduling directives");
  } else if (const auto file = search.overflowing_file()) {
    say(remark, "; the better order needs too many ", "Overflowing", function.files[*file].name);
  }
  if (wanted ? after > *wanted : search.overflowing_file().has_value()) {
    remark.verdict = Remark::Verdict::missed;
  }
  return remark;
}

Remark describe_function(const Function& function, const Planner& planner,
                         const Schedule& schedule) {
  const RegisterFile& file = function.files[planner.file()];
  const Pressure before = planner.registers(planner.unchanged());
  const Pressure after = planner.registers(schedule);
  Remark remark;
  say(remark, "expected ", "Registers", file.name);
  say(remark, " use ", "Before", before);
  say(remark, " -> ", "After", after);
  say(remark, " of ", "Limit", file.limit);
  if (const auto& occupancy = planner.occupancy(); occupancy && !function.makes_calls) {
    say(remark, ", occupancy ", "WavesBefore", occupancy->waves(std::min(before, file.limit)));
    say(remark, " -> ", "WavesAfter", occupancy->waves(std::min(after, file.limit)));
  }
  if (schedule != planner.unchanged()) {
    remark.verdict = Remark::Verdict::passed;
  } else if (const auto wanted = planner.wanted()) {
    remark.verdict = Remark::Verdict::missed;
    say(remark, "; a gain takes ", "Wanted", *wanted);
  }
  return remark;
}

/// Symbols may hold any bytes and be longer than a file's name may be.
std::string plain(std::string_view name) {
  constexpr std::size_t longest = 80;
  std::string text(name.substr(0, longest));
  std::ranges::replace_if(
      text, [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; }, '_');
  return text;
}

/// The hash keeps apart what plain() and the stem run together.
std::string file_name(const Origin& origin) {
  const std::size_t hash =
      std::hash<std::string>{}(origin.module + '\0' + origin.function + '\0' + origin.processor);
  return fmt::format("{}.{}.{:08x}.dag",
                     plain(std::filesystem::path(origin.module).stem().string()),
                     plain(origin.function), static_cast<std::uint32_t>(hash));
}

/// Parallel builds may write the same file, so it appears whole or not at all.
void write_whole(const std::filesystem::path& path, const std::string& text) {
  const std::filesystem::path draft =
      fmt::format("{}.{:08x}", path.string(), std::random_device{}());
  std::ofstream output(draft, std::ios::binary);
  output << text;
  output.close();
  if (!output) {
    const int cause = errno;
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
  }
  std::filesystem::rename(draft, path);
}

}  // namespace

std::vector<Remark> describe(const Function& function, Planner& planner, const Schedule& schedule) {
  std::vector<Remark> remarks;
  for (std::size_t region = 0; region < schedule.size(); ++region) {
    if (!function.regions[region].has_choice()) continue;
    remarks.push_back(describe_region(function, planner, region, schedule[region]));
  }
  remarks.push_back(describe_function(function, planner, schedule));
  return remarks;
}

void dump_regions(const std::filesystem::path& folder, const Origin& origin,
                  const Function& function, Planner& planner,
                  const std::function<std::string(Position)>& opcode) {
  std::string text;
  for (std::size_t index = 0; index < function.regions.size(); ++index) {
    const Region& region = function.regions[index];
    if (!region.has_choice()) continue;
    std::vector<std::string> opcodes;
    for (Position position = region.begin; position < region.end; ++position) {
      opcodes.push_back(opcode(position));
    }
    Listing listing(planner.search(index).graph(), opcodes);
    listing.rename(plain(origin.function) + "." + region.name);
    text += (text.empty() ? "" : "\n") + to_text(listing);
  }
  if (text.empty()) return;
  std::filesystem::create_directories(folder);
  write_whole(folder / file_name(origin), text);
}

}  // namespace minreg::plugin
