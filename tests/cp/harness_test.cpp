// One harness for every model and propagator. All it knows of them is a plain predicate: the
// positions are a schedule whose max pressure is within the limit, and its cycles within a
// deadline.

#include <gecode/search.hh>
#include <gtest/gtest.h>

#include <functional>
#include <set>

#include "cp/propagators/issue.hpp"
#include "cp/schedule_space.hpp"
#include "dag/projection.hpp"
#include "dag/random.hpp"
#include "tests/cp/schedules.hpp"
#include "tests/support/exhaustive.hpp"

namespace minreg::cp {
namespace {

using test::Schedule;
using Domains = std::vector<std::set<int>>;

struct Subject {
  std::string name;
  std::function<void(Gecode::Home&, const Block&, const Posting&)> post;
  Pressure largest_total = max_total_size;
  bool bounds_pressure = true;
  Techniques techniques{};
  /// Empty if the subject knows no cycles.
  std::string_view cycle_propagator{};
};

std::vector<Subject> subjects() {
  const auto dependences = [](Gecode::Home& home, const Block&, const Posting& posting) {
    post_dependences(home, posting);
  };
  std::vector<Subject> all{{"matrix", post_matrix, largest_gecode_integer},
                           {"dependences", dependences, max_total_size, false},
                           {"edges", dependences, max_total_size, false,
                            Techniques().without(Technique::ancestor_counts)}};
  for (const PressurePropagator& propagator : pressure_propagators()) {
    const auto post = [&propagator](Gecode::Home& home, const Block&, const Posting& posting) {
      post_dependences(home, posting);
      propagator.post(home, posting);
    };
    all.push_back({std::string(propagator.name), post,
                   (propagator.stock ? largest_gecode_integer : max_total_size)});
  }
  for (const Choice& timed : cycle_propagators()) {
    all.push_back(all[3]);
    all.back().name = timed.name == "issue" ? "issue" : "in_flight";
    all.back().cycle_propagator = timed.name;
  }
  return all;
}

Domains domains_of(const ScheduleSpace& space) {
  Domains domains;
  for (const Gecode::IntVar& position : space.positions()) {
    domains.emplace_back();
    for (Gecode::IntVarValues value(position); value(); ++value) domains.back().insert(value.val());
  }
  return domains;
}

std::unique_ptr<ScheduleSpace> clone_of(ScheduleSpace& space) {
  return std::unique_ptr<ScheduleSpace>(static_cast<ScheduleSpace*>(space.clone()));
}

/// One subject on one random block, with the solutions that the pruning so far has left.
class Trial {
 public:
  Trial(const Subject& subject, Block block, std::uint64_t seed)
      : subject_(&subject),
        block_(std::move(block)),
        problem_(std::make_shared<Problem>(projected(block_, main_class), subject.techniques)),
        random_(seed),
        solutions_(test::all_schedules(block_)) {
    // Mostly at or just below some schedule's pressure, where an error by one would show.
    limit_ = solutions_[random_.below(solutions_.size())].pressure;
    if (random_.percent(40))
      limit_ = std::ranges::min(solutions_, {}, &Schedule::pressure).pressure;
    if (random_.percent(30) && limit_ > 0) --limit_;
    std::erase_if(solutions_, [&](const Schedule& schedule) {
      return subject.bounds_pressure && schedule.pressure > limit_;
    });
    if (subject.cycle_propagator.empty() || solutions_.empty()) return;
    deadline_ = random_.percent(50) ? std::ranges::min(solutions_, {}, &Schedule::cycles).cycles
                                    : solutions_[random_.below(solutions_.size())].cycles;
    if (random_.percent(20) && deadline_ > 0) --deadline_;
    std::erase_if(solutions_,
                  [&](const Schedule& schedule) { return schedule.cycles > deadline_; });
  }

  void search_finds_exactly_the_solutions() {
    ScheduleSpace root(problem_->size());
    post(root);
    Gecode::branch(root, root.positions(), Gecode::INT_VAR_NONE(), Gecode::INT_VAL_SPLIT_MIN());
    std::set<std::vector<int>> found;
    Gecode::DFS<ScheduleSpace> engine(&root);
    while (const std::unique_ptr<ScheduleSpace> solution{engine.next()}) {
      std::vector<int> steps;
      for (const Gecode::IntVar& position : solution->positions()) steps.push_back(position.val());
      found.insert(steps);
    }
    std::set<std::vector<int>> expected;
    for (const Schedule& schedule : solutions_) expected.insert(schedule.steps);
    ASSERT_EQ(found, expected) << "limit " << limit_;
  }

  /// Prunes at random, before and after posting, down to a solution or a failure.
  void walk() {
    auto space = std::make_unique<ScheduleSpace>(problem_->size());
    while (problem_->size() > 0 && random_.percent(50)) prune({space.get()});
    post(*space);
    while (space->status() != Gecode::SS_FAILED) {
      const Domains domains = domains_of(*space);
      ASSERT_NO_FATAL_FAILURE(require_no_solution_lost(domains));
      ASSERT_NO_FATAL_FAILURE(require_fixpoint(*space, domains));
      if (space->positions().assigned()) {
        ASSERT_EQ(solutions_.size(), 1U) << "accepted a non-solution within " << limit_;
        return;
      }
      std::unique_ptr<ScheduleSpace> twin = clone_of(*space);
      do {
        prune({space.get(), twin.get()});
      } while (random_.percent(20));
      ASSERT_EQ(space->status(), twin->status());
      ASSERT_TRUE(space->failed() || domains_of(*space) == domains_of(*twin));
      if (random_.percent(50)) space = std::move(twin);
    }
    ASSERT_TRUE(solutions_.empty()) << "failed with solutions left within " << limit_;
  }

 private:
  void post(ScheduleSpace& space) {
    Gecode::Home home(space);
    subject_->post(home, block_, {problem_, space.positions(), limit_});
    if (subject_->cycle_propagator.empty() || home.failed()) return;
    Limits limits(block_.class_count(), no_limit);
    limits[main_class] = limit_;
    const auto last = static_cast<int>(deadline_);
    post_issues(home, {problem_, space.positions()},
                Gecode::IntVarArgs(home, problem_->size(), 0, last), Gecode::IntVar(home, 0, last),
                std::make_shared<Timing>(block_, limits, Techniques(), subject_->cycle_propagator));
  }

  void prune(std::initializer_list<ScheduleSpace*> spaces) {
    const int instruction = random_.below(problem_->size());
    const int step = random_.below(problem_->size());
    const std::array<std::pair<Gecode::IntRelType, bool (*)(int, int)>, 4> relations{{
        {Gecode::IRT_EQ, [](int one, int other) { return one == other; }},
        {Gecode::IRT_NQ, [](int one, int other) { return one != other; }},
        {Gecode::IRT_LQ, [](int one, int other) { return one <= other; }},
        {Gecode::IRT_GQ, [](int one, int other) { return one >= other; }},
    }};
    const auto relation = relations[random_.below(relations.size())];
    const auto breaks = [&](const Schedule& schedule) {
      return !relation.second(schedule.steps[static_cast<std::size_t>(instruction)], step);
    };
    // Most walks should go deep rather than fail at once.
    if (std::ranges::all_of(solutions_, breaks) && random_.percent(90)) return;
    std::erase_if(solutions_, breaks);
    for (ScheduleSpace* space : spaces) {
      Gecode::rel(*space, space->positions()[instruction], relation.first, step);
    }
  }

  void require_no_solution_lost(const Domains& domains) const {
    for (const Schedule& schedule : solutions_) {
      for (std::size_t instruction = 0; instruction < domains.size(); ++instruction) {
        ASSERT_TRUE(domains[instruction].contains(schedule.steps[instruction]))
            << "lost instruction " << instruction << " at step " << schedule.steps[instruction]
            << " within " << limit_;
      }
    }
  }

  // A new propagator sees the domains afresh, so it finds whatever the old one overlooked.
  void require_fixpoint(ScheduleSpace& space, const Domains& domains) {
    // Gecode's cumulative picks stronger propagators when it is posted on tighter domains.
    if (subject_->name == "cumulative") return;
    const std::unique_ptr<ScheduleSpace> again = clone_of(space);
    post(*again);
    ASSERT_NE(again->status(), Gecode::SS_FAILED) << "not a fixpoint within " << limit_;
    ASSERT_EQ(domains_of(*again), domains) << "not a fixpoint within " << limit_;
  }

  const Subject* subject_;
  Block block_;
  std::shared_ptr<const Problem> problem_;
  Random random_;
  std::vector<Schedule> solutions_;
  Pressure limit_ = 0;
  Cycles deadline_ = 0;
};

class Harness : public testing::TestWithParam<Subject> {
 protected:
  static void run(std::uint64_t seeds, std::size_t most_instructions, void (Trial::*check)()) {
    for (std::uint64_t seed = 0; seed < seeds && !HasFailure(); ++seed) {
      const auto draw =
          GetParam().cycle_propagator.empty() ? test::random_block : test::random_timed_block;
      const Block block = draw(seed, most_instructions - seed % 4 * (seed % 3));
      if (pressure_ceiling(block) > GetParam().largest_total) continue;
      SCOPED_TRACE(test::describe(block));
      Trial trial(GetParam(), block, seed);
      (trial.*check)();
    }
  }
};

TEST_P(Harness, SearchFindsExactlyTheSolutions) {
  run(400, 6, &Trial::search_finds_exactly_the_solutions);
}

TEST_P(Harness, RandomPruningLosesNothingAndEndsAtAFixpoint) { run(800, 7, &Trial::walk); }

void PrintTo(const Subject& subject, std::ostream* out) { *out << subject.name; }

INSTANTIATE_TEST_SUITE_P(Propagators, Harness, testing::ValuesIn(subjects()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace minreg::cp
