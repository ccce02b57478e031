// Registers -misched=minreg: the target's own scheduler, followed by a second look at its regions.

#include <llvm/CodeGen/LiveIntervals.h>
#include <llvm/CodeGen/MachineOptimizationRemarkEmitter.h>
#include <llvm/CodeGen/MachineScheduler.h>
#include <llvm/CodeGen/TargetInstrInfo.h>
#include <llvm/CodeGen/TargetPassConfig.h>
#include <llvm/IR/Module.h>
#include <llvm/Target/TargetMachine.h>

#include <exception>

#include "machine.hpp"
#include "planner.hpp"
#include "report.hpp"

namespace minreg::plugin {
namespace {

namespace cl = llvm::cl;
using llvm::MachineBasicBlock;
using llvm::MachineInstr;

constexpr const char* pass_name = "minreg";

/// Refuses an unknown algorithm with the other bad flags, before any work is done.
struct AlgorithmParser : cl::parser<std::string> {
  using parser::parser;

  static bool parse(cl::Option& option, llvm::StringRef /*name*/, llvm::StringRef text,
                    std::string& value) {
    try {
      validate({.algorithm = value = text.str()});
      return false;
    } catch (const Error& error) {
      return option.error(error.what());
    }
  }
};

cl::OptionCategory category("minreg options");
cl::opt<Goal> goal(
    "minreg-goal", cl::cat(category), cl::desc("What -misched=minreg aims at"),
    cl::init(Goal::occupancy),
    cl::values(clEnumValN(Goal::occupancy, "occupancy", "One more wave, or no spills (default)"),
               clEnumValN(Goal::pressure, "pressure", "The fewest registers"),
               clEnumValN(Goal::random, "random", "A random valid order, for testing")));
cl::opt<std::string, false, AlgorithmParser> algorithm(
    "minreg-algorithm", cl::cat(category), cl::init("portfolio"), cl::value_desc("name"),
    cl::desc("An algorithm of the minreg command: portfolio (default), fast, guarded, ..."));
cl::opt<unsigned> effort("minreg-effort", cl::cat(category),
                         cl::desc("Units of work, roughly microseconds, for each instruction "
                                  "solved (default 30, or 200 for the goal pressure)"));
cl::opt<unsigned> threshold(
    "minreg-threshold", cl::cat(category),
    cl::desc("The list schedulers act only on a peak above this and inside its region"));
cl::opt<unsigned> seed("minreg-seed", cl::cat(category),
                       cl::desc("The seed of all random choices"));
cl::opt<bool> forecast(
    "minreg-forecast", cl::cat(category), cl::init(true),
    cl::desc("Judge orders by the VGPRs they would be allocated, not by pressure (default true)"));
cl::opt<std::string> dump_folder("minreg-dump", cl::cat(category), cl::value_desc("folder"),
                                 cl::desc("Write each function's regions there as a listing"));

Settings settings_from_flags() {
  Options options{.algorithm = algorithm, .threads = 1, .seed = seed};
  if (threshold.getNumOccurrences() != 0) options.threshold = threshold;
  SearchSettings search{options, goal == Goal::pressure ? thorough_effort : quick_effort};
  if (effort.getNumOccurrences() != 0) search.effort = effort;
  return {goal, search, forecast};
}

llvm::ScheduleDAGInstrs* create_target_scheduler(llvm::MachineSchedContext* context) {
#if LLVM_VERSION_MAJOR >= 21
  llvm::ScheduleDAGInstrs* scheduler = context->TM->createMachineScheduler(context);
  return scheduler != nullptr ? scheduler : llvm::createSchedLive(context);
#else
  llvm::ScheduleDAGInstrs* scheduler = context->PassConfig->createMachineScheduler(context);
  return scheduler != nullptr ? scheduler : llvm::createGenericSchedLive(context);
#endif
}

/// The operands that write some lanes of a register while no other lane is live.
std::vector<llvm::MachineOperand*> first_partial_writes(llvm::ArrayRef<MachineInstr*> region) {
  std::vector<llvm::MachineOperand*> writes;
  for (MachineInstr* instruction : region) {
    for (llvm::MachineOperand& operand : instruction->all_defs()) {
      if (operand.getSubReg() != 0 && operand.isUndef()) writes.push_back(&operand);
    }
  }
  return writes;
}

class Scheduler : public llvm::ScheduleDAGInstrs {
 public:
  explicit Scheduler(llvm::MachineSchedContext* context)
      : ScheduleDAGInstrs(*context->MF, context->MLI),
        context_(*context),
        wave_ceiling_(wave_ceiling(*context)),
        target_(create_target_scheduler(context)) {
#if LLVM_VERSION_MAJOR >= 21
    ScheduleSingleMIRegions = target_->shouldScheduleSingleMIRegions();
#endif
  }

  [[nodiscard]] bool doMBBSchedRegionsTopDown() const override {
    return target_->doMBBSchedRegionsTopDown();
  }
  void startBlock(MachineBasicBlock* block) override { target_->startBlock(block); }
  void enterRegion(MachineBasicBlock* block, MachineBasicBlock::iterator begin,
                   MachineBasicBlock::iterator end, unsigned count) override {
    target_->enterRegion(block, begin, end, count);
  }
  void schedule() override { target_->schedule(); }
  void exitRegion() override { target_->exitRegion(); }
  void finishBlock() override { target_->finishBlock(); }

  void finalizeSchedule() override {
    target_->finalizeSchedule();
    // LLVM is built without exceptions: none may pass through it.
    try {
      revisit(read_machine(context_, wave_ceiling_));
    } catch (const std::exception& error) {
      MF.getFunction().getContext().emitError("minreg: " + MF.getName() + ": " + error.what());
    }
  }

 private:
  [[nodiscard]] bool tracks_lanes() const { return wave_ceiling_.has_value(); }

  void revisit(const Machine& machine) {
    const Function& function = machine.function;
    if (function.regions.empty() || function.files.empty()) return;
    Planner planner(function, settings_from_flags(), [&](const Region& region) {
      return dependences(machine.instructions_of(region));
    });
    const Schedule schedule = planner.plan();
    if (!dump_folder.empty()) {
      const Origin origin{MF.getFunction().getParent()->getModuleIdentifier(), MF.getName().str(),
                          MF.getSubtarget().getCPU().str()};
      dump_regions(dump_folder.getValue(), origin, function, planner, [&](Position position) {
        return TII->getName(machine.instructions[position]->getOpcode()).str();
      });
    }
    if (llvm::MachineOptimizationRemarkEmitter(MF, nullptr).allowExtraAnalysis(pass_name)) {
      for (const Remark& remark : describe(function, planner, schedule)) emit(remark, machine);
    }
    for (std::size_t region = 0; region < schedule.size(); ++region) {
      if (schedule[region].empty()) continue;
      reorder(machine.instructions_of(function.regions[region]), schedule[region]);
    }
  }

  Dependences dependences(llvm::ArrayRef<MachineInstr*> region) {
    MachineBasicBlock* block = region.front()->getParent();
    const auto end = llvm::next_nodbg(MachineBasicBlock::iterator(region.back()), block->end());
    ScheduleDAGInstrs::startBlock(block);
    ScheduleDAGInstrs::enterRegion(block, region.front(), end, region.size());
    // Building the graph clears these flags, for a scheduler to set anew.
    const std::vector<llvm::MachineOperand*> flagged = first_partial_writes(region);
    buildSchedGraph(context_.AA, nullptr, nullptr, context_.LIS, tracks_lanes());
    for (llvm::MachineOperand* operand : flagged) operand->setIsUndef();

    Dependences predecessors(region.size());
    for (const llvm::SUnit& unit : SUnits) {
      for (const llvm::SDep& edge : unit.Preds) {
        if (edge.getSUnit()->isBoundaryNode()) continue;
        predecessors[unit.NodeNum].push_back(edge.getSUnit()->NodeNum);
      }
    }
    return predecessors;
  }

  /// Hoists each instruction in turn to the end of those placed. Debug instructions stay behind
  /// the instruction that they follow.
  void reorder(llvm::ArrayRef<MachineInstr*> region, const Order& order) {
    if (tracks_lanes()) {
      for (llvm::MachineOperand* operand : first_partial_writes(region)) operand->setIsUndef(false);
    }
    MachineBasicBlock& block = *region.front()->getParent();
    MachineBasicBlock::iterator top = region.front();
    for (const Instruction next : order) {
      const MachineBasicBlock::iterator instruction = region[next];
      const auto following = llvm::next_nodbg(instruction, block.end());
      if (instruction == top) {
        top = following;
      } else {
        block.splice(top, &block, instruction, following);
        context_.LIS->handleMove(*instruction, /*UpdateFlags=*/true);
      }
      if (tracks_lanes()) set_lane_flags(*instruction);
    }
  }

  void set_lane_flags(MachineInstr& instruction) {
    llvm::RegisterOperands operands;
    operands.collect(instruction, *TRI, MRI, /*TrackLaneMasks=*/true, /*IgnoreDead=*/false);
    const llvm::SlotIndex slot = context_.LIS->getInstructionIndex(instruction).getRegSlot();
    operands.adjustLaneLiveness(*context_.LIS, MRI, slot, &instruction);
  }

  void emit(const Remark& remark, const Machine& machine) {
    emit_as<llvm::MachineOptimizationRemarkAnalysis>(remark, machine);
    if (remark.verdict == Remark::Verdict::passed) {
      emit_as<llvm::MachineOptimizationRemark>(remark, machine);
    } else if (remark.verdict == Remark::Verdict::missed) {
      emit_as<llvm::MachineOptimizationRemarkMissed>(remark, machine);
    }
  }

  template <typename Kind>
  void emit_as(const Remark& remark, const Machine& machine) {
    const MachineBasicBlock* block = &MF.front();
    llvm::DiagnosticLocation location(MF.getFunction().getSubprogram());
    if (remark.region) {
      const auto region = machine.instructions_of(machine.function.regions[*remark.region]);
      block = region.front()->getParent();
      const auto* located = llvm::find_if(region, [](const MachineInstr* instruction) {
        return instruction->getDebugLoc() && instruction->getDebugLoc().getLine() != 0;
      });
      if (located != region.end()) location = (*located)->getDebugLoc();
    }
    Kind diagnostic(pass_name, remark.region ? "Region" : "Function", location, block);
    diagnostic << MF.getName() << ": ";
    for (const Phrase& phrase : remark.phrases) {
      diagnostic <<
          typename Kind::Argument(phrase.key.empty() ? "String" : phrase.key, phrase.text);
    }
    llvm::MachineOptimizationRemarkEmitter(MF, nullptr).emit(diagnostic);
  }

  llvm::MachineSchedContext& context_;
  std::optional<Pressure> wave_ceiling_;
  std::unique_ptr<llvm::ScheduleDAGInstrs> target_;
};

llvm::MachineSchedRegistry registration(
    pass_name, "The target's scheduler, then orders of least register pressure where they pay",
    [](llvm::MachineSchedContext* context) -> llvm::ScheduleDAGInstrs* {
      return new Scheduler(context);
    });

}  // namespace
}  // namespace minreg::plugin
