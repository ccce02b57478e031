#pragma once

// The shapes that code generators give: many outputs over one pool of shared subexpressions.

#include "bench/sketch.hpp"

namespace minreg::bench {

void jacobian(Sketch& sketch, std::size_t size);
void reactions(Sketch& sketch, std::size_t size);
void shared_reductions(Sketch& sketch, std::size_t size);

}  // namespace minreg::bench
