// For any flow, a closed set weighs `base` less its members' excess, plus the flow that enters it.
// So `base` less all the excess that a set could hold is a lower bound at every moment. The set
// `inside` is always closed and no flow enters it. It meets the bound once nothing outside it can
// send and nothing inside it can take.

#include "search/bounds/min_cut.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace minreg {
namespace {

constexpr Pressure unlimited = INT64_MAX;

}  // namespace

MinCut::MinCut(const Network& network) {
  clear(network.start());
  vertices_.reserve(network.size() + network.share_count());
  ends_.reserve(network.extent() - network.size());
  for (Node node = 0; node < network.size(); ++node) {
    add_vertex(network.step(node).change);
    for (const Node earlier : network.earlier(node)) require(earlier);
  }
  for (Share share = 0; share < network.share_count(); ++share) {
    add_vertex(-network.share_size(share));
    for (const Node reader : network.readers(share)) require(reader);
  }
}

void MinCut::clear(Pressure base) {
  vertices_.clear();
  ends_.clear();
  linked_ = false;
  base_ = bound_ = base;
  pushed_ = 0;
}

MinCut::Vertex MinCut::add_vertex(Pressure weight) {
  vertices_.push_back({weight, -weight, Side::free, true});
  bound_ -= supply(vertices_.back());
  return static_cast<Vertex>(vertices_.size() - 1);
}

void MinCut::require(Vertex earlier) {
  ends_.emplace_back(static_cast<Vertex>(vertices_.size() - 1), earlier);
}

void MinCut::link() {
  const std::size_t count = vertices_.size();
  // Offset by one, so that dealing the links out moves each start into place.
  link_starts_.assign(count + 2, 0);
  for (const auto& [later, earlier] : ends_) {
    ++link_starts_[later + 2];
    ++link_starts_[earlier + 2];
  }
  std::partial_sum(link_starts_.begin(), link_starts_.end(), link_starts_.begin());
  links_.resize(2 * ends_.size());
  Arc arc = spare_arc;
  for (const auto& [later, earlier] : ends_) {
    ++arc;
    links_[link_starts_[later + 1]++] = {earlier, {arc, spare_arc}};
    links_[link_starts_[earlier + 1]++] = {later, {spare_arc, arc}};
  }
  flows_.assign(ends_.size() + 1, 0);
  flows_[spare_arc] = unlimited;
  stamps_.assign(count, {barred, 0});
  visits_.resize(count + 1);
  suspects_.resize(count);
  std::iota(suspects_.rbegin(), suspects_.rend(), Vertex{0});
  pass_ = 0;
  linked_ = true;
}

inline void MinCut::list(Vertex vertex) {
  if (!std::exchange(vertices_[vertex].listed, true)) suspects_.push_back(vertex);
}

inline void MinCut::add_excess(Vertex vertex, Pressure amount) {
  State& state = vertices_[vertex];
  const Pressure before = supply(state);
  state.excess += amount;
  bound_ += before - supply(state);
}

void MinCut::pin(Vertex vertex, Side side) {
  State& state = vertices_[vertex];
  const Pressure before = supply(state);
  state.side = side;
  bound_ += before - supply(state);
  list(vertex);
}

void MinCut::forget_flow() {
  std::fill(flows_.begin() + 1, flows_.end(), 0);
  bound_ = base_;
  for (Vertex vertex = 0; vertex < vertices_.size(); ++vertex) {
    vertices_[vertex].excess = -vertices_[vertex].weight;
    bound_ -= supply(vertices_[vertex]);
    list(vertex);
  }
  pushed_ = 0;
}

template <bool Sends>
inline Pressure MinCut::capacity(Vertex vertex) const {
  const State& state = vertices_[vertex];
  if (state.side == Side::free) return Sends ? state.excess : -state.excess;
  return state.side == (Sends ? Side::in : Side::out) ? unlimited : 0;
}

Pressure MinCut::solve(Pressure enough, Budget& budget) {
  if (!linked_) link();
  // Flow left from earlier pins could pile up until a sum overflows.
  if (pushed_ > max_total_size / 2) forget_flow();
  while (!suspects_.empty() && bound_ <= enough && !budget.interrupted()) {
    const Vertex vertex = suspects_.back();
    budget.spend(1);
    if (inside(vertex) && capacity<false>(vertex) > 0) {
      repair<false>(vertex, enough, budget);
    } else if (!inside(vertex) && capacity<true>(vertex) > 0) {
      repair<true>(vertex, enough, budget);
    } else {
      vertices_[vertex].listed = false;
      suspects_.pop_back();
    }
  }
  return bound_;
}

// Searches breadth-first on the root's own side, and moves flow to or from each vertex that can
// balance it. If there is none, all that the search reached changes sides.
template <bool Sends>
void MinCut::repair(Vertex root, Pressure enough, Budget& budget) {
  if (++pass_ == barred) {
    for (Vertex vertex = 0; vertex < stamps_.size(); ++vertex)
      stamps_[vertex][inside(vertex) ? 0 : 1] = 0;
    pass_ = 1;
  }
  const std::uint32_t pass = pass_;
  stamps_[root][Sends] = pass;
  visits_[0].vertex = root;
  std::uint32_t reached = 1;
  std::uint32_t visit = 0;
  bool pushed = false;
  for (; visit < reached; ++visit) {
    const Vertex vertex = visits_[visit].vertex;
    if (capacity<!Sends>(vertex) > 0) {
      pushed |= augment<Sends>(visit, budget);
      if (capacity<Sends>(root) <= 0 || bound_ > enough || budget.interrupted()) break;
      if (capacity<!Sends>(vertex) > 0) continue;
    }
    // Without branches, as they could not be predicted.
    for (std::uint32_t index = link_starts_[vertex], end = link_starts_[vertex + 1]; index < end;
         ++index) {
      const Link link = links_[index];
      std::uint32_t& stamp = stamps_[link.to][Sends];
      const std::uint32_t open = static_cast<std::uint32_t>(stamp < pass) &
                                 static_cast<std::uint32_t>(flows_[link.limited_by[Sends]] != 0);
      stamp += open * (pass - stamp);
      visits_[reached] = {link.to, index, visit};
      reached += open;
    }
  }
  budget.spend(2 + 2 * visit);
  if (pushed) return;
  for (std::size_t index = 0; index < reached; ++index) {
    stamps_[visits_[index].vertex] = Sends ? Stamps{0, barred} : Stamps{barred, 0};
  }
}

// Earlier pushes of the same search may have used the path up; then nothing moves.
template <bool Sends>
bool MinCut::augment(std::uint32_t last, Budget& budget) {
  const Vertex root = visits_[0].vertex;
  const Vertex end = visits_[last].vertex;
  Pressure amount = std::min(capacity<Sends>(root), capacity<!Sends>(end));
  Ticks length = 0;
  for (std::uint32_t visit = last; visit != 0 && amount > 0;
       visit = visits_[visit].from, ++length) {
    amount = std::min(amount, flows_[links_[visits_[visit].link].limited_by[Sends]]);
  }
  budget.spend(2 + length / 2);
  if (amount == 0) return false;
  if (amount == unlimited) throw std::logic_error("a vertex pinned in requires one pinned out");

  for (std::uint32_t visit = last; visit != 0; visit = visits_[visit].from) {
    const Link& link = links_[visits_[visit].link];
    flows_[spare_arc] = 0;
    flows_[link.limited_by[Sends]] -= amount;
    flows_[link.limited_by[!Sends]] += amount;
  }
  flows_[spare_arc] = unlimited;
  add_excess(root, Sends ? -amount : amount);
  add_excess(end, Sends ? amount : -amount);
  pushed_ += amount;
  return true;
}

}  // namespace minreg
