#include "parallel/portfolio.hpp"

#include <algorithm>

namespace minreg {

void Portfolio::add(std::unique_ptr<Member> member, unsigned weight, Ticks head_start_of_others) {
  std::string name = member->name();
  seats_.push_back({std::move(member), std::move(name), weight, head_start_of_others});
}

std::optional<Standing> Portfolio::open_standing() const {
  const auto margin = limits_.time_to_release ? limits_.time_to_release() : Clock::duration{};
  if (board_.spent() >= limits_.work || interrupt_.due(margin)) return std::nullopt;
  return board_.standing();
}

std::optional<Portfolio::Slice> Portfolio::take_slice() {
  const auto turn = [](const Seat& seat) {
    return std::pair(seat.weight == 0, seat.spent / std::max(seat.weight, 1U));
  };
  const Ticks left = limits_.work - std::min(limits_.work - 1, board_.spent());
  const std::scoped_lock lock(mutex_);
  Seat* next = nullptr;
  for (Seat& seat : seats_) {
    if (!seat.taken && !seat.retired && (next == nullptr || turn(seat) < turn(*next))) next = &seat;
  }
  if (next == nullptr) return std::nullopt;
  next->taken = true;
  const Ticks length = std::clamp(next->spent / 2, limits_.first_slice, limits_.longest_slice);
  return Slice{next, Budget(std::min(length, left), &interrupt_)};
}

void Portfolio::give_back(Slice& slice) {
  Seat& seat = *slice.seat;
  const bool retired = slice.findings.retired;
  // Even an idle slice counts, so that work limits end and other members get their turn.
  const Ticks spent = slice.budget.spent() + 20;
  board_.post(seat.name, std::move(slice.findings), spent);
  if (board_.settled()) interrupt_.raise();
  if (retired) seat.member.reset();
  const std::scoped_lock lock(mutex_);
  seat.spent += spent;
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
