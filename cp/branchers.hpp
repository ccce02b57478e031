#pragma once

#include <gecode/int.hh>

#include <memory>

#include "cp/trail.hpp"

namespace minreg::cp {

/// Fills one step at a time from the guide's end. It skips no schedule, so it suits any model and
/// any engine.
void branch_on_steps(Gecode::Home& home, const Gecode::IntVarArgs& positions, const Guide& guide);

/// Places one of the trail's moves at a time, with all the free moves that follow. It skips the
/// schedules that search/'s rules dominate, so the model may hold nothing but the dependences and
/// the trail's limit, and the engine must be a sequential DFS.
void branch_on_moves(Gecode::Home& home, const Gecode::IntVarArgs& positions,
                     std::shared_ptr<Trail> trail);

}  // namespace minreg::cp
