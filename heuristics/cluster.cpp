// Algorithm 3 of Chen, "Optimal and Heuristic Min-Reg Scheduling Algorithms for GPU Programs".
//
// An instruction that is ready or placed stays so. Every scan therefore resumes where it last
// stopped, and a value with many readers costs its readers once in all, not once for each step.

#include "heuristics/cluster.hpp"

#include <algorithm>

#include "heuristics/bottom_up.hpp"

namespace minreg {
namespace {

/// The last item of `row` that passes `test`, given that an item that fails once fails for ever.
/// `dropped` counts the items at the row's end that have failed.
template <class Test>
std::uint32_t last_passing(std::span<const std::uint32_t> row, std::uint32_t& dropped,
                           const Test& test) {
  for (; dropped < row.size(); ++dropped) {
    const std::uint32_t item = row[row.size() - 1 - dropped];
    if (test(item)) return item;
  }
  return no_instruction;
}

/// Walks from an instruction through unplaced successors to a ready one. Walks are remembered as
/// trails, so that one that meets an earlier walk jumps to its far end.
class Walker {
 public:
  Walker(const Dependences& dependences, const BottomUp& schedule)
      : successors_(dependences.successors), schedule_(schedule), steps_(successors_.size()) {}

  Instruction ready_descendant(Instruction start) {
    Instruction current = far_end(start, no_instruction);
    while (!schedule_.ready(current)) {
      const Instruction next =
          last_passing(successors_[current], steps_[current].placed_successors,
                       [&](Instruction successor) { return !schedule_.placed(successor); });
      current = far_end(next, current);
    }
    return current;
  }

 private:
  struct Step {
    /// A trail goes by its first instruction, which also records the trail's last.
    Instruction trail = no_instruction;
    Instruction last = no_instruction;
    Instruction previous = no_instruction;
    std::uint32_t placed_successors = 0;
  };

  /// The last unplaced instruction of the trail that `instruction` is on. If it is on none, it
  /// extends the trail that ends at `from`, or starts one.
  Instruction far_end(Instruction instruction, Instruction from) {
    Step& step = steps_[instruction];
    if (step.trail == no_instruction) {
      step.trail = from == no_instruction ? instruction : steps_[from].trail;
      step.previous = from;
      steps_[step.trail].last = instruction;
    }
    Instruction& last = steps_[step.trail].last;
    while (schedule_.placed(last)) last = steps_[last].previous;
    return last;
  }

  const Rows<Instruction>& successors_;
  const BottomUp& schedule_;
  std::vector<Step> steps_;
};

class ClusterScheduler {
 public:
  ClusterScheduler(const Block& block, const Dependences& dependences, std::vector<double> numbers)
      : block_(block),
        readers_(dependences.readers),
        schedule_(block, dependences, std::move(numbers), Reduce::at_once),
        walker_(dependences, schedule_),
        ready_readers_(block.value_count()),
        ready_operands_(block.instruction_count()),
        gathered_(block.instruction_count()) {}

  Order run() {
    while (!schedule_.done()) {
      const Instruction top = schedule_.top();
      const Instruction unready = unready_member(top);
      if (unready == no_instruction) {
        place_cluster(top);
      } else {
        schedule_.place(walker_.ready_descendant(unready));
      }
    }
    return schedule_.order();
  }

 private:
  Instruction unready_member(Instruction top) {
    Instruction member = no_instruction;
    last_passing(block_.operands(top), ready_operands_[top], [&](Value value) {
      member = last_passing(readers_[value], ready_readers_[value],
                            [&](Instruction reader) { return !schedule_.ready(reader); });
      return member != no_instruction;
    });
    return member;
  }

  /// Afterwards every reader of the top's operands is placed, so no value is gathered twice.
  void place_cluster(Instruction top) {
    members_.assign(1, top);
    gathered_[top] = true;
    for (const Value value : block_.operands(top)) {
      for (const Instruction reader : readers_[value]) {
        if (schedule_.placed(reader) || gathered_[reader]) continue;
        gathered_[reader] = true;
        members_.push_back(reader);
      }
    }
    std::ranges::sort(members_, [&](Instruction one, Instruction other) {
      return schedule_.goes_first(one, other);
    });
    for (const Instruction member : members_) schedule_.place(member);
  }

  const Block& block_;
  const Rows<Instruction>& readers_;
  BottomUp schedule_;
  Walker walker_;
  std::vector<std::uint32_t> ready_readers_;
  std::vector<std::uint32_t> ready_operands_;
  std::vector<bool> gathered_;
  std::vector<Instruction> members_;
};

}  // namespace

std::vector<Instruction> cluster_of(const Block& block, const Dependences& dependences,
                                    Instruction instruction) {
  std::vector<Instruction> members{instruction};
  for (const Value value : block.operands(instruction)) {
    const std::span<const Instruction> readers = dependences.readers[value];
    members.insert(members.end(), readers.begin(), readers.end());
  }
  std::ranges::sort(members);
  members.erase(std::unique(members.begin(), members.end()), members.end());
  return members;
}

Order cluster_schedule(const Block& block, const Dependences& dependences,
                       std::vector<double> numbers) {
  return ClusterScheduler(block, dependences, std::move(numbers)).run();
}

}  // namespace minreg
