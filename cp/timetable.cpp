// Time-tabling over live ranges, in 64 bits.
//
// A range is live at a step in every solution if its producer's latest position is before the step
// and some reader's earliest position is not. These compulsory parts add up to a load that every
// solution reaches. A range that does not fit on the load at some other step is dead there: either
// its producer has not run yet or all its readers have, and one of the two may be ruled out.

#include "cp/propagator.hpp"

namespace minreg::cp {
namespace {

using Gecode::ExecStatus;

/// The compulsory load of each step, and a quick way to the steps that something may overload.
class Load {
 public:
  Load(Gecode::Region& region, const SpaceArray<Pressure>& changes)
      : steps_(static_cast<int>(changes.size()) - 1), load_(region.alloc<Pressure>(steps_)) {
    Pressure total = 0;
    for (int step = 0; step < steps_; ++step) {
      load_[step] = total += changes[static_cast<std::size_t>(step)];
      peak_ = std::max(peak_, total);
    }
  }

  [[nodiscard]] Pressure peak() const { return peak_; }
  [[nodiscard]] Ticks visits() const { return visits_; }

  /// Prepares the two searches below for any `room` from `least_room` up.
  void index(Gecode::Region& region, Pressure least_room) {
    next_ = region.alloc<int>(steps_ + 1);
    previous_ = region.alloc<int>(steps_ + 1);
    next_[steps_] = steps_;
    previous_[0] = -1;
    for (int step = steps_; step-- > 0;) {
      next_[step] = load_[step] > least_room ? step : next_[step + 1];
    }
    for (int step = 0; step < steps_; ++step) {
      previous_[step + 1] = load_[step] > least_room ? step : previous_[step];
    }
  }

  /// The first step of [begin, end) with more load than `room`, or else one from `end` on.
  int first_above(Pressure room, int begin, int end) {
    int step = next_[begin];
    for (; step < end && load_[step] <= room; step = next_[step + 1]) ++visits_;
    return step;
  }
  /// The last such step, or else one before `begin`.
  int last_above(Pressure room, int begin, int end) {
    int step = previous_[end];
    for (; step >= begin && load_[step] <= room; step = previous_[step]) ++visits_;
    return step;
  }
  Pressure operator[](int step) const { return load_[step]; }

 private:
  int steps_;
  Pressure* load_;
  Pressure peak_ = 0;
  int* next_ = nullptr;
  int* previous_ = nullptr;
  Ticks visits_ = 0;
};

class Timetable : public PositionPropagator<Timetable> {
 public:
  Timetable(Gecode::Home& home, Gecode::ViewArray<View>& views, const Posting& posting)
      : PositionPropagator(home, views, posting),
        parts_(home, problem().ranges.size()),
        unplaced_scratch_(home, problem().scratch_users.size()),
        changes_(home, problem().network.size() + 2) {
    for (std::uint32_t range = 0; range < parts_.size(); ++range) parts_[range].range = range;
    std::ranges::copy(problem().scratch_users, unplaced_scratch_.begin());
  }
  Timetable(Gecode::Space& home, Timetable& other)
      : PositionPropagator(home, other),
        parts_(home, other.parts_),
        unplaced_scratch_(home, other.unplaced_scratch_),
        changes_(home, other.changes_) {}

  // After the dependences, which move most bounds.
  [[nodiscard]] Gecode::PropCost cost(const Gecode::Space& /*home*/,
                                      const Gecode::ModEventDelta& /*events*/) const override {
    return Gecode::PropCost::quadratic(Gecode::PropCost::LO, x.size());
  }

  ExecStatus propagate(Gecode::Space& home, const Gecode::ModEventDelta& /*events*/) override {
    problem().meter.spend(10 + parts_.size() + unplaced_scratch_.size() + changes_.size() / 4);
    parts_.drop_if([&](Part& part) { return grow(part); });
    unplaced_scratch_.drop_if([&](Instruction instruction) {
      const View view = position(instruction);
      if (view.assigned()) add(view.val(), view.val() + 1, problem().scratch[instruction]);
      return view.assigned();
    });

    Gecode::Region region;
    Load load(region, changes_);
    if (!reach(home, load.peak())) return Gecode::ES_FAILED;
    if (parts_.empty() && unplaced_scratch_.empty()) return home.ES_SUBSUMED(*this);
    const Pressure allowed = limit();
    if (load.peak() + problem().largest_size <= allowed) return Gecode::ES_FIX;

    load.index(region, allowed - problem().largest_size);
    Pruner pruner(home);
    for (const Part& part : parts_) {
      const Pressure room = allowed - problem().ranges[part.range].size;
      if (load.peak() > room) prune_range(part, room, load, pruner);
      if (pruner.failed()) return Gecode::ES_FAILED;
    }
    for (const Instruction instruction : unplaced_scratch_) {
      prune_scratch(position(instruction), allowed - problem().scratch[instruction], load, pruner);
      if (pruner.failed()) return Gecode::ES_FAILED;
    }
    problem().meter.spend(parts_.size() / 2 + load.visits() / 4);
    return pruner.status();
  }

 private:
  /// A range that is not yet fixed. It is live from `begin` at the latest and up to `end` at the
  /// least, so the steps [begin, end) are in the load, if there are any.
  struct Part {
    std::uint32_t range = 0;
    int begin = 0;
    int end = 0;
  };

  void add(int begin, int end, Pressure size) {
    if (begin >= end) return;
    changes_[static_cast<std::size_t>(begin)] += size;
    changes_[static_cast<std::size_t>(end)] -= size;
  }

  /// Brings the load up to date with `part`. True if it can grow no more.
  bool grow(Part& part) {
    const auto [producer, size] = problem().ranges[part.range];
    const auto readers = problem().last_readers[part.range];
    const bool live_in = producer == no_instruction;
    const int begin = live_in ? 0 : position(producer).max() + 1;
    int end = readers.empty() ? problem().size() + 1 : 0;
    bool fixed = live_in || position(producer).assigned();
    for (const Instruction reader : readers) {
      end = std::max(end, position(reader).min() + 1);
      fixed &= position(reader).assigned();
    }
    add(part.begin, part.end, -size);
    add(begin, end, size);
    part = {part.range, begin, end};
    return fixed;
  }

  void prune_range(const Part& part, Pressure room, Load& load, Pruner& pruner) {
    const Instruction producer = problem().ranges[part.range].producer;
    if (producer != no_instruction) {
      // Before `end` a reader is still to come, so at a full step the producer must be too.
      const View view = position(producer);
      pruner.at_least(view, load.last_above(room, view.min() + 1, std::min(part.begin, part.end)));
    }
    // From `begin` on the producer has run, so at a full step all readers must have too.
    const int full = load.first_above(room, std::max(part.begin, part.end), problem().size());
    for (const Instruction reader : problem().last_readers[part.range]) {
      if (!pruner.failed()) pruner.at_most(position(reader), full - 1);
    }
  }

  static void prune_scratch(View view, Pressure room, const Load& load, Pruner& pruner) {
    int first = view.min();
    int last = view.max();
    while (first <= last && load[first] > room) ++first;
    while (last > first && load[last] > room) --last;
    pruner.at_least(view, first);
    if (!pruner.failed()) pruner.at_most(view, last);
  }

  SpaceArray<Part> parts_;
  SpaceArray<Instruction> unplaced_scratch_;
  /// By step, the exit included: how much more compulsory load it has than the step before.
  SpaceArray<Pressure> changes_;
};

}  // namespace

void post_timetable(Gecode::Home& home, const Posting& posting) { Timetable::post(home, posting); }

}  // namespace minreg::cp
