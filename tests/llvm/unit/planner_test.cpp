#include "planner.hpp"

#include <gtest/gtest.h>

#include "support.hpp"

namespace minreg::plugin {
namespace {

TEST(Planner, EndsSpillingWithLoadsAsEarlyAsTheLimitAllows) {
  EXPECT_EQ(planner_for(loads_then_stores(5, 3), Goal::occupancy).plan(),
            (Schedule{{0, 1, 2, 5, 3, 6, 4, 7, 8, 9}}));
}

TEST(Planner, BuildsNoGraphWhereNothingIsToBeGained) {
  const Function function = loads_then_stores(5, 5);
  Planner planner(function, {}, [](const Region&) -> Dependences { throw Error("not needed"); });
  EXPECT_EQ(planner.plan(), planner.unchanged());
}

TEST(Planner, RefusesAnOrderThatOverflowsAnotherFile) {
  // The two vector values overlap unless the two scalar values do.
  const Dependences dependences = {{}, {}, {1}, {1}};
  for (const Pressure scalar_limit : {1, 2}) {
    Function function = straight_line(4, 256, scalar_limit);
    add_register(function, vgpr, 0, {3});
    add_register(function, vgpr, 1, {4});
    add_register(function, sgpr, 0, {1});
    add_register(function, sgpr, 2, {4});
    Planner planner = planner_for(function, Goal::pressure, dependences);
    EXPECT_EQ(planner.plan() == planner.unchanged(), scalar_limit == 1);
    EXPECT_EQ(planner.search(0).overflowing_file().has_value(), scalar_limit == 1);
  }
}

}  // namespace
}  // namespace minreg::plugin
