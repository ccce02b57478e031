#include "parallel/portfolio.hpp"

#include <algorithm>

namespace minreg {
namespace {

/// A share grows by at most so many weights, and by half that at a recent gain of `halfway_gain`.
constexpr double most_growth = 64;
constexpr double halfway_gain = 0.8;
/// A better order is of use at once, and a better bound only at the end.
constexpr double worth_of_bound = 0.25;
/// Credit is for gains yet to come, and a narrow gap leaves room for few.
constexpr double gap_for_full_credit = 0.3;

}  // namespace

void Portfolio::add(std::unique_ptr<Member> member, const Claim& claim) {
  std::string name = member->name();
  seats_.push_back({std::move(member), std::move(name), claim});
}

std::optional<Standing> Portfolio::open_standing() const {
  const auto margin = limits_.time_to_release ? limits_.time_to_release() : Clock::duration{};
  if (board_.spent() >= limits_.work || interrupt_.due(margin)) return std::nullopt;
  return board_.standing();
}

std::optional<Portfolio::Slice> Portfolio::take_slice() {
  const auto turn = [&](const Seat& seat) {
    return std::tuple(seat.claim.weight == 0, seat.claim.delay > age_, seat.clock);
  };
  const Ticks left = limits_.work - std::min(limits_.work - 1, board_.spent());
  const std::scoped_lock lock(mutex_);
  Seat* next = nullptr;
  for (Seat& seat : seats_) {
    if (!seat.taken && !seat.retired && (next == nullptr || turn(seat) < turn(*next))) next = &seat;
  }
  if (next == nullptr) return std::nullopt;
  next->taken = true;
  // A late starter joins the others where they are, and does not catch up.
  now_ = next->clock = next->spent == 0 ? now_ : next->clock;
  const Ticks length = std::clamp(next->spent / 2, limits_.first_slice, limits_.longest_slice);
  return Slice{next, Budget(std::min(length, left), &interrupt_)};
}

// A gain counts for half when the portfolio is twice as old, whatever the scale of the block. The
// share is capped, since a search shows no progress until the moment of its proof.
double Portfolio::share(const Seat& seat, double gap) const {
  const double promise = std::min(1.0, gap * gap / (gap_for_full_credit * gap_for_full_credit));
  const double recent =
      (seat.gains + promise * static_cast<double>(seat.claim.credit)) / static_cast<double>(age_);
  return std::max(seat.claim.weight, 1U) * (1 + most_growth * recent / (recent + halfway_gain));
}

void Portfolio::give_back(Slice& slice) {
  Seat& seat = *slice.seat;
  const bool retired = slice.findings.retired;
  // Even an idle slice counts, so that work limits end and other members get their turn.
  const Ticks spent = slice.budget.spent() + 20;
  const Scoreboard::Gain gain = board_.post(seat.name, std::move(slice.findings), spent);
  if (board_.settled()) interrupt_.raise();
  if (retired) seat.member.reset();
  const std::scoped_lock lock(mutex_);
  age_ += spent;
  seat.gains += (gain.order + worth_of_bound * gain.bound) * static_cast<double>(age_);
  seat.spent += spent;
  seat.clock += static_cast<double>(spent) / share(seat, gain.left);
  seat.retired = retired;
  seat.taken = false;
}

void Portfolio::work() noexcept {
  try {
    // The standing is read with the seat taken, so that no member sees an older one than before.
    while (auto slice = take_slice()) {
      const auto standing = open_standing();
      if (!standing) return;
      slice->findings = slice->seat->member->run(*standing, slice->budget);
      give_back(*slice);
    }
  } catch (...) {
    interrupt_.raise();
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
  }
}

void Portfolio::work_in_rounds(std::size_t width, const ForEach& for_each,
                               const std::function<void()>& between) {
  std::vector<Slice> slices;
  while (const auto standing = open_standing()) {
    slices.clear();
    while (slices.size() < width) {
      auto slice = take_slice();
      if (!slice) break;
      slices.push_back(*std::move(slice));
    }
    if (slices.empty()) return;
    for_each(slices.size(), [&](std::size_t index) {
      Slice& slice = slices[index];
      slice.findings = slice.seat->member->run(*standing, slice.budget);
    });
    for (Slice& slice : slices) give_back(slice);
    between();
  }
}

void Portfolio::rethrow() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace minreg
