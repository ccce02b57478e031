// The positions are a permutation in which each instruction follows its predecessors.
//
// Steps fill from the two ends. An instruction outside the filled steps of one end comes after
// them, and also after each of its ancestors that is not among them, and all those take different
// steps. Counting them gives a far better bound than the longest path does.

#include <array>
#include <numeric>

#include "cp/propagator.hpp"

namespace minreg::cp {
namespace {

using Gecode::ExecStatus;

/// A position as a number of steps from one end, so that each rule is written once.
template <Direction direction>
class Distance {
 public:
  Distance(Gecode::Int::IntView view, int last_step) : view_(view), last_step_(last_step) {}

  static int step(int distance, int last_step) { return forward ? distance : last_step - distance; }

  [[nodiscard]] int min() const { return forward ? view_.min() : last_step_ - view_.max(); }
  [[nodiscard]] bool assigned() const { return view_.assigned(); }
  [[nodiscard]] bool at_least(Gecode::Space& home, int distance) {
    return !Gecode::me_failed(forward ? view_.gq(home, distance)
                                      : view_.lq(home, last_step_ - distance));
  }
  void take_least(Gecode::Space& home) { view_.eq(home, step(min(), last_step_)); }

 private:
  static constexpr bool forward = direction == Direction::forward;

  Gecode::Int::IntView view_;
  int last_step_;
};

class Dependence : public PositionPropagator<Dependence> {
 public:
  Dependence(Gecode::Home& home, Gecode::ViewArray<View>& views, const Posting& posting)
      : PositionPropagator(home, views, posting),
        open_(home, problem().network.size()),
        ends_{End{{home, problem().counted ? open_.size() : 0}},
              End{{home, problem().counted ? open_.size() : 0}}} {
    std::iota(open_.begin(), open_.end(), Instruction{0});
    for (Instruction instruction = 0; instruction < ends_[0].waiting.size(); ++instruction) {
      ends_[0].waiting[instruction] = problem().ancestors.count(instruction);
      ends_[1].waiting[instruction] = problem().descendants.count(instruction);
    }
  }
  Dependence(Gecode::Space& home, Dependence& other)
      : PositionPropagator(home, other),
        open_(home, other.open_),
        ends_{End{{home, other.ends_[0].waiting}, other.ends_[0].filled},
              End{{home, other.ends_[1].waiting}, other.ends_[1].filled}} {}

  ExecStatus propagate(Gecode::Space& home, const Gecode::ModEventDelta& /*events*/) override {
    Gecode::Region region;
    owners_ = region.alloc<Instruction>(problem().size() + 1);
    do {
      // Gecode cannot stop a propagation, but it can fail one. Search discards that verdict.
      if (problem().meter.interrupted()) return Gecode::ES_FAILED;
      problem().meter.spend(10 + 2 * open_.size());
      newly_assigned_ = false;
      if (!find_owners() || !fill<Direction::forward>() || !fill<Direction::backward>()) {
        return Gecode::ES_FAILED;
      }
      open_.drop_if([&](Instruction instruction) {
        const View view = position(instruction);
        return view.assigned() && !is_open(view.val()) && owners_[view.val()] == instruction;
      });
      if (open_.empty() && open_steps() == 0) return home.ES_SUBSUMED(*this);
      if (!push<Direction::forward>(home) || !push<Direction::backward>(home)) {
        return Gecode::ES_FAILED;
      }
    } while (newly_assigned_);
    return Gecode::ES_FIX;
  }

 private:
  struct End {
    /// By instruction: how many of those that precede it from this end are not in `filled`.
    SpaceArray<int> waiting;
    /// The number of steps that are assigned without a gap.
    int filled = 0;
  };

  template <Direction direction>
  End& end() {
    return ends_[direction == Direction::forward ? 0 : 1];
  }
  template <Direction direction>
  [[nodiscard]] Distance<direction> distance(Instruction instruction) const {
    return {position(instruction), problem().size() - 1};
  }
  template <Direction direction>
  [[nodiscard]] Instruction owner(int distance) const {
    return owners_[Distance<direction>::step(distance, problem().size() - 1)];
  }
  [[nodiscard]] int open_steps() const {
    return problem().size() - ends_[0].filled - ends_[1].filled;
  }
  [[nodiscard]] bool is_open(int step) const {
    return step >= ends_[0].filled && step < problem().size() - ends_[1].filled;
  }

  bool find_owners() {
    std::fill_n(owners_, problem().size(), no_instruction);
    for (const Instruction instruction : open_) {
      const View view = position(instruction);
      if (!view.assigned()) continue;
      if (!is_open(view.val()) || owners_[view.val()] != no_instruction) return false;
      owners_[view.val()] = instruction;
    }
    return true;
  }

  template <Direction direction>
  bool fill() {
    auto& [waiting, filled] = end<direction>();
    const Problem& facts = problem();
    const Closure& later = direction == Direction::forward ? facts.descendants : facts.ancestors;
    for (; open_steps() > 0 && owner<direction>(filled) != no_instruction; ++filled) {
      const Instruction instruction = owner<direction>(filled);
      for (const Node earlier : facts.network.earlier(instruction, direction)) {
        const auto other = distance<direction>(earlier);
        if (!other.assigned() || other.min() >= filled) return false;
      }
      if (!facts.counted) continue;
      int* counts = waiting.begin();
      later.for_each(instruction, [counts](std::size_t other) { --counts[other]; });
      facts.meter.spend(static_cast<Ticks>(2 + later.count(instruction) / 8));
    }
    return true;
  }

  /// Raises each open instruction's distance from one end, and sees that the next step has a taker.
  template <Direction direction>
  bool push(Gecode::Space& home) {
    const auto& [waiting, filled] = end<direction>();
    const Network& network = problem().network;
    std::size_t takers = 0;
    Instruction taker = no_instruction;
    for (std::size_t rank = 0; rank < open_.size(); ++rank) {
      const Instruction instruction =
          open_[direction == Direction::forward ? rank : open_.size() - 1 - rank];
      int least = filled + (waiting.empty() ? 0 : waiting[instruction]);
      for (const Node earlier : network.earlier(instruction, direction)) {
        least = std::max(least, distance<direction>(earlier).min() + 1);
      }
      auto own = distance<direction>(instruction);
      const bool was_assigned = own.assigned();
      if (!own.at_least(home, least)) return false;
      while (!own.assigned() && owner<direction>(own.min()) != no_instruction) {
        if (!own.at_least(home, own.min() + 1)) return false;
      }
      newly_assigned_ |= own.assigned() != was_assigned;
      if (own.min() != filled) continue;
      ++takers;
      taker = instruction;
    }
    if (takers == 1 && !position(taker).assigned()) {
      distance<direction>(taker).take_least(home);
      newly_assigned_ = true;
    }
    return takers > 0;
  }

  /// The instructions outside the filled steps, ascending.
  SpaceArray<Instruction> open_;
  std::array<End, 2> ends_;

  // Valid only during one propagation.
  Instruction* owners_ = nullptr;
  bool newly_assigned_ = false;
};

}  // namespace

void post_dependences(Gecode::Home& home, const Posting& posting) {
  if (posting.positions.size() == 0) return;
  Gecode::dom(home, posting.positions, 0, posting.positions.size() - 1);
  Dependence::post(home, {posting.problem, posting.positions});
}

}  // namespace minreg::cp
