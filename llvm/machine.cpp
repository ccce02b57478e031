// Reads a machine function through LLVM's target-independent interfaces. AMDGPU's own headers are
// not installed, so its registers, opcodes and features are recognised by name.

#include "machine.hpp"

#include <llvm/CodeGen/LiveIntervals.h>
#include <llvm/CodeGen/MIRYamlMapping.h>
#include <llvm/CodeGen/MachineScheduler.h>
#include <llvm/CodeGen/RegisterClassInfo.h>
#include <llvm/CodeGen/TargetInstrInfo.h>
#include <llvm/CodeGen/TargetSubtargetInfo.h>
#include <llvm/Target/TargetMachine.h>

#include <algorithm>

namespace minreg::plugin {
namespace {

using llvm::LaneBitmask;
using llvm::MachineInstr;
using llvm::Register;
using llvm::SlotIndex;

/// SGPR tuples leave holes, so pressure must stay this far below the number of registers.
constexpr Pressure scalar_margin = 4;

/// AMDGPU's masks have a bit for each half of a 32-bit lane.
std::uint32_t whole_lanes(LaneBitmask mask) {
  std::uint32_t lanes = 0;
  unsigned lane = 0;
  for (auto halves = mask.getAsInteger(); halves != 0; halves >>= 2, ++lane) {
    if ((halves & 3) != 0) lanes |= 1U << lane;
  }
  return lanes;
}

class Reader {
 public:
  Reader(const llvm::MachineSchedContext& context, std::optional<Pressure> wave_ceiling)
      : source_(*context.MF),
        intervals_(*context.LIS),
        class_info_(*context.RegClassInfo),
        uses_(source_.getRegInfo()),
        register_info_(*source_.getSubtarget().getRegisterInfo()),
        instruction_info_(*source_.getSubtarget().getInstrInfo()),
        gpu_(wave_ceiling.has_value()) {
    if (!wave_ceiling) return;
    function_.occupancy.emplace([this](std::string_view name) { return has_feature(name); },
                                *wave_ceiling);
  }

  Machine read() && {
    read_files();
    for (llvm::MachineBasicBlock& block : source_) read_block(block);
    add_position(intervals_.getMBBEndIdx(&source_.back()), nullptr);
    function_.registers.resize(uses_.getNumVirtRegs());
    for (std::uint32_t owner = 0; owner < function_.registers.size(); ++owner) read_register(owner);
    return {std::move(function_), std::move(instructions_)};
  }

 private:
  [[nodiscard]] bool has_feature(llvm::StringRef name) const {
    const llvm::TargetSubtargetInfo& subtarget = source_.getSubtarget();
    return llvm::any_of(subtarget.getAllProcessorFeatures(), [&](const auto& feature) {
      return name == feature.Key && subtarget.hasFeature(feature.Value);
    });
  }

  [[nodiscard]] const llvm::TargetRegisterClass* class_named(llvm::StringRef name) const {
    return *llvm::find_if(register_info_.regclasses(), [&](const auto* candidate) {
      return name == register_info_.getRegClassName(candidate);
    });
  }

  void read_files() {
    if (gpu_) {
      const auto* scalars = class_named("SGPR_32");
      const Pressure scalar_limit = std::min(class_info_.getNumAllocatableRegs(scalars),
                                             register_info_.getRegPressureLimit(scalars, source_));
      // Any further AGPR may cost a wave, so they are held to the function's present peak.
      function_.files = {{"VGPR", class_info_.getNumAllocatableRegs(class_named("VGPR_32"))},
                         {"SGPR", scalar_limit - scalar_margin},
                         {"AGPR", 0}};
      return;
    }
    for (unsigned set = 0; set < register_info_.getNumRegPressureSets(); ++set) {
      function_.files.push_back(
          {register_info_.getRegPressureSetName(set), class_info_.getRegPressureSetLimit(set)});
    }
  }

  void add_position(SlotIndex index, MachineInstr* instruction) {
    std::uint32_t slot = 0;
    if (!indexes_.empty()) {
      slot = function_.slots.back();
      for (SlotIndex gap = indexes_.back(); gap < index; gap = gap.getNextIndex()) ++slot;
    }
    indexes_.push_back(index);
    function_.slots.push_back(slot);
    instructions_.push_back(instruction);
  }

  [[nodiscard]] Position position_of(SlotIndex index) const {
    return static_cast<Position>(llvm::upper_bound(indexes_, index) - indexes_.begin() - 1);
  }

  [[nodiscard]] bool is_boundary(const MachineInstr& instruction) const {
    return instruction.isCall() ||
           instruction_info_.getName(instruction.getOpcode()) == "FAKE_USE" ||
           instruction_info_.isSchedulingBoundary(instruction, instruction.getParent(), source_);
  }

  [[nodiscard]] bool is_scheduling_directive(const MachineInstr& instruction) const {
    const llvm::StringRef name = instruction_info_.getName(instruction.getOpcode());
    return name == "SCHED_BARRIER" || name == "SCHED_GROUP_BARRIER" || name == "IGLP_OPT";
  }

  void read_block(llvm::MachineBasicBlock& block) {
    std::vector<Region>& regions = function_.regions;
    const std::size_t first_region = regions.size();
    add_position(intervals_.getMBBStartIdx(&block), nullptr);
    for (MachineInstr& instruction : block) {
      if (instruction.isDebugOrPseudoInstr()) continue;
      const auto position = static_cast<Position>(indexes_.size());
      add_position(intervals_.getInstructionIndex(instruction), &instruction);
      function_.makes_calls |= instruction.isCall();
      if (is_boundary(instruction)) continue;
      if (regions.empty() || regions.back().end != position) {
        const std::string name = "bb" + std::to_string(block.getNumber()) + "." +
                                 std::to_string(regions.size() - first_region);
        regions.push_back({name, position});
      }
      regions.back().end = position + 1;
      regions.back().pinned |= is_scheduling_directive(instruction);
    }
  }

  [[nodiscard]] GpuFile file_of(llvm::MCRegister physical) const {
    const llvm::StringRef name = register_info_.getName(physical);
    if (name.starts_with("VGPR")) return vector_file;
    return name.starts_with("AGPR") ? accumulator_file : scalar_file;
  }

  /// The number of the first VGPR in `physical`, from a name such as VGPR4_VGPR5.
  [[nodiscard]] unsigned vgpr_number(llvm::MCRegister physical) const {
    llvm::StringRef name = register_info_.getName(physical);
    unsigned number = 0;
    if (name.consume_front("VGPR")) name.consumeInteger(10, number);
    return number;
  }

  [[nodiscard]] RegisterClass read_class(const llvm::TargetRegisterClass& source) const {
    RegisterClass result{std::vector<Pressure>(function_.files.size())};
    if (!gpu_) {
      for (const int* set = register_info_.getRegClassPressureSets(&source); *set != -1; ++set) {
        result.weights[*set] = register_info_.getRegClassWeight(&source).RegWeight;
      }
    } else if (source.getNumRegs() != 0) {
      result.weights[file_of(source.getRegister(0))] = 1;
      result.width = llvm::popcount(whole_lanes(source.getLaneMask()));
      result.priority = source.AllocationPriority;
      result.always_global = source.GlobalPriority;
      for (const llvm::MCPhysReg physical : class_info_.getOrder(&source)) {
        if (file_of(physical) == vector_file) result.starts.push_back(vgpr_number(physical));
      }
    }
    return result;
  }

  void read_register(std::uint32_t owner) {
    const Register source = Register::index2VirtReg(owner);
    if (uses_.reg_nodbg_empty(source) || !intervals_.hasInterval(source)) return;
    const llvm::LiveInterval& interval = intervals_.getInterval(source);
    if (interval.empty()) return;

    const llvm::TargetRegisterClass* source_class = uses_.getRegClass(source);
    const auto [known, is_new] = class_numbers_.try_emplace(source_class, function_.classes.size());
    if (is_new) function_.classes.push_back(read_class(*source_class));
    function_.registers[owner] = {known->second,
                                  intervals_.intervalIsInOneMBB(interval) != nullptr};

    if (gpu_) read_copies(source, function_.registers[owner]);
    if (gpu_ && interval.hasSubRanges()) {
      for (const auto& lanes : interval.subranges()) read_range(owner, lanes, lanes.LaneMask);
    } else {
      read_range(owner, interval, std::nullopt);
    }
  }

  void read_copies(Register source, VirtualRegister& result) const {
    for (const MachineInstr& copy : uses_.reg_nodbg_instructions(source)) {
      if (!copy.isCopy() || copy.getOperand(0).getSubReg() != copy.getOperand(1).getSubReg()) {
        continue;
      }
      const Register other =
          copy.getOperand(copy.getOperand(0).getReg() == source ? 1 : 0).getReg();
      if (other.isVirtual()) {
        result.copies.push_back(other.virtRegIndex());
      } else if (file_of(other) == vector_file && !result.physical_copy) {
        result.physical_copy = vgpr_number(other);
      }
    }
  }

  /// The positions that read `mask` of a register, or any part of it, ascending.
  [[nodiscard]] std::vector<Position> readers_of(Register source,
                                                 std::optional<LaneBitmask> mask) const {
    std::vector<Position> readers;
    for (const llvm::MachineOperand& operand : uses_.reg_nodbg_operands(source)) {
      if (!operand.readsReg() || (mask && operand.isDef())) continue;
      const unsigned part = operand.getSubReg();
      if (mask && part != 0 && (register_info_.getSubRegIndexLaneMask(part) & *mask).none())
        continue;
      readers.push_back(position_of(intervals_.getInstructionIndex(*operand.getParent())));
    }
    llvm::sort(readers);
    readers.erase(std::unique(readers.begin(), readers.end()), readers.end());
    return readers;
  }

  void read_range(std::uint32_t owner, const llvm::LiveRange& range,
                  std::optional<LaneBitmask> mask) {
    const Register source = Register::index2VirtReg(owner);
    const std::vector<Position> readers = readers_of(source, mask);
    const std::uint32_t lanes =
        gpu_ ? whole_lanes(mask.value_or(uses_.getMaxLaneMaskForVReg(source))) : 1;
    for (const llvm::LiveRange::Segment& live : range) {
      Segment segment{owner, lanes, position_of(live.start), position_of(live.end),
                      live.start.isEarlyClobber()};
      if (segment.end != segment.begin) {
        segment.readers.assign(llvm::upper_bound(readers, segment.begin),
                               llvm::lower_bound(readers, segment.end));
        segment.readers.push_back(segment.end);
      }
      function_.segments.push_back(std::move(segment));
    }
  }

  llvm::MachineFunction& source_;
  llvm::LiveIntervals& intervals_;
  const llvm::RegisterClassInfo& class_info_;
  const llvm::MachineRegisterInfo& uses_;
  const llvm::TargetRegisterInfo& register_info_;
  const llvm::TargetInstrInfo& instruction_info_;
  bool gpu_;

  Function function_;
  std::vector<MachineInstr*> instructions_;
  std::vector<SlotIndex> indexes_;
  llvm::DenseMap<const llvm::TargetRegisterClass*, std::uint32_t> class_numbers_;
};

}  // namespace

std::optional<Pressure> wave_ceiling(const llvm::MachineSchedContext& context) {
  const llvm::TargetMachine& target = context.MF->getTarget();
  if (!target.getTargetTriple().isAMDGCN()) return std::nullopt;
  // The target's function information is public only in the form that MIR files hold.
  std::unique_ptr<llvm::yaml::MachineFunctionInfo> info(target.convertFuncInfoToYAML(*context.MF));
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::yaml::Output output(stream);
  output << info;
  Pressure waves = 1;
  llvm::StringRef(text).split("\noccupancy:").second.ltrim().consumeInteger(10, waves);
  return waves;
}

Machine read_machine(const llvm::MachineSchedContext& context,
                     std::optional<Pressure> wave_ceiling) {
  return Reader(context, wave_ceiling).read();
}

}  // namespace minreg::plugin
