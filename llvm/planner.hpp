#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "function.hpp"
#include "function_search.hpp"

namespace minreg::plugin {

enum class Goal : std::uint8_t { occupancy, pressure, random };

struct Settings {
  Goal goal = Goal::occupancy;
  SearchSettings search;
  /// Judge a schedule by the VGPRs that it is forecast to get, and not by its pressure alone.
  bool forecast = true;
};

/// Chooses the orders of a function's regions.
class Planner {
 public:
  /// `function` must outlive the planner. `dependences` is called once at most for a region.
  Planner(const Function& function, Settings settings,
          std::function<Dependences(const Region&)> dependences);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;

  [[nodiscard]] Schedule plan();

  /// The register file that is minimised.
  [[nodiscard]] std::size_t file() const { return file_; }
  /// The pressure that would gain a wave or end spilling, if the goal is that and any would.
  [[nodiscard]] std::optional<Pressure> wanted() const { return wanted_; }
  [[nodiscard]] const std::optional<Occupancy>& occupancy() const { return occupancy_; }
  [[nodiscard]] RegionSearch& search(std::size_t region) { return lanes_[region]; }
  [[nodiscard]] const Settings& settings() const { return settings_; }

  [[nodiscard]] Schedule unchanged() const { return Schedule(function_.regions.size()); }
  /// The registers that `schedule` is expected to take.
  [[nodiscard]] Pressure registers(const Schedule& schedule) const;

 private:
  struct Candidate {
    Schedule schedule;
    Pressure registers;
  };

  [[nodiscard]] bool forecasts() const { return occupancy_ && settings_.forecast; }
  [[nodiscard]] DependencesOf cached_dependences();
  [[nodiscard]] std::size_t most_stressed_file() const;
  [[nodiscard]] FunctionSearch& tuples();
  /// Keeps `schedule` if it beats `best`. Returns the registers that it takes.
  Pressure consider(Candidate& best, Schedule schedule) const;
  [[nodiscard]] std::optional<Schedule> fit_into(Pressure available);
  void tighten(Candidate& best, FunctionSearch& search, Pressure available);
  void lower(Candidate& best, FunctionSearch& search, Pressure floor);
  [[nodiscard]] Schedule for_occupancy();
  [[nodiscard]] Schedule for_fewer_spills();
  [[nodiscard]] Schedule for_pressure();
  [[nodiscard]] Schedule at_random();

  const Function& function_;
  Settings settings_;
  std::function<Dependences(const Region&)> find_dependences_;
  std::vector<std::optional<Dependences>> dependences_;
  std::optional<Occupancy> occupancy_;
  std::vector<Pressure> limits_;
  std::size_t file_ = vector_file;
  /// Counts live lanes: the true pressure, to which the bounds refer.
  FunctionSearch lanes_;
  /// Counts whole tuples; made only when the orders of `lanes_` are allocated badly.
  std::vector<Segment> tuple_segments_;
  std::optional<FunctionSearch> tuples_;
  std::optional<Pressure> wanted_;
};

}  // namespace minreg::plugin
