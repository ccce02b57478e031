#include "parallel/portfolio.hpp"
#include "tests/parallel/support.hpp"

namespace minreg::test {
namespace {

/// Uses up each slice, and raises the bound by `stride` in each.
class Plodder final : public Member {
 public:
  Plodder(Pressure stride, Ticks& spent) : stride_(stride), spent_(spent) {}

  [[nodiscard]] std::string name() const override { return "plodder"; }
  Findings run(const Standing& standing, Budget& budget) override {
    spent_ += budget.left();
    budget.spend(budget.left());
    Findings findings;
    findings.lower = standing.lower + stride_;
    return findings;
  }

 private:
  Pressure stride_;
  Ticks& spent_;
};

/// The work of a member with this stride and claim, over that of an idle one of weight 1.
double relative_share(Pressure stride, const Portfolio::Claim& claim, Pressure bound = 0) {
  Block block;
  block.add_live_out(block.add_live_in(1000));
  const Options options;
  Scoreboard board(block, options);
  Findings known;
  known.lower = bound;
  board.post("bound", known);
  Interrupt interrupt(std::nullopt, {});
  Portfolio portfolio(board, interrupt,
                      {.work = 900'000, .first_slice = 1000, .longest_slice = 1000});
  Ticks own = 0;
  Ticks other = 0;
  portfolio.add(std::make_unique<Plodder>(stride, own), claim);
  portfolio.add(std::make_unique<Plodder>(0, other), {});
  portfolio.work();
  return static_cast<double>(own) / static_cast<double>(other);
}

TEST(Shares, FollowTheWeightsWithoutProgress) {
  EXPECT_NEAR(relative_share(0, {}), 1, 0.01);
  EXPECT_NEAR(relative_share(0, {.weight = 3}), 3, 0.05);
}

TEST(Shares, GrowWithProgressButStarveNobody) {
  EXPECT_GT(relative_share(1, {}), 2);
  EXPECT_LT(relative_share(0, {.credit = unlimited_ticks}), 70);
}

TEST(Shares, CreditFadesWithTheGap) {
  EXPECT_GT(relative_share(0, {.credit = 900'000}, 500), 30);
  EXPECT_LT(relative_share(0, {.credit = 900'000}, 990), 2);
}

TEST(Shares, ALateStarterDoesNotCatchUp) {
  EXPECT_NEAR(relative_share(0, {.delay = 450'000}), 1.0 / 3, 0.02);
}

}  // namespace
}  // namespace minreg::test
