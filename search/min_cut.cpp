// For any flow, a closed set weighs `base` less its members' excess, plus the flow that enters it.
// So `base` less all the excess that a set could hold is a lower bound at every moment, and it is
// reached once no excess can travel to a deficit.

#include "search/min_cut.hpp"

namespace minreg {
namespace {

constexpr Pressure unlimited = INT64_MAX;

}  // namespace

MinCut::MinCut(const Network& network) {
  clear(network.start());
  vertices_.reserve(network.size() + network.share_count());
  arcs_.reserve(network.extent() - network.size());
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
  arcs_.clear();
  base_ = bound_ = base;
  pushed_ = 0;
  pass_ = 0;
}

MinCut::Vertex MinCut::add_vertex(Pressure weight) {
  const auto end = static_cast<ArcIndex>(arcs_.size());
  vertices_.push_back({weight, -weight, end, end, no_arc, no_arc, 0, Side::free});
  bound_ -= supply(vertices_.back());
  return static_cast<Vertex>(vertices_.size() - 1);
}

void MinCut::require(Vertex earlier) {
  const auto later = static_cast<Vertex>(vertices_.size() - 1);
  arcs_.push_back({0, later, earlier, vertices_[earlier].first_incoming});
  vertices_[earlier].first_incoming = vertices_[later].arcs_end++;
}

inline Pressure MinCut::supply(const State& state) {
  if (state.side == Side::free) return std::max<Pressure>(state.excess, 0);
  return state.side == Side::in ? state.excess : 0;
}

inline void MinCut::set_excess(State& state, Pressure excess) {
  const Pressure before = supply(state);
  state.excess = excess;
  bound_ += before - supply(state);
}

void MinCut::pin(Vertex vertex, Side side) {
  // Flow left from earlier pins could pile up until a sum overflows.
  if (pushed_ > max_total_size / 2) forget_flow();
  State& state = vertices_[vertex];
  const Pressure before = supply(state);
  state.side = side;
  bound_ += before - supply(state);
}

void MinCut::forget_flow() {
  for (Arc& arc : arcs_) arc.flow = 0;
  bound_ = base_;
  for (State& state : vertices_) {
    state.excess = -state.weight;
    bound_ -= supply(state);
  }
  pushed_ = 0;
}

Pressure MinCut::solve(Pressure enough, Budget& budget) {
  while (bound_ <= enough && !budget.interrupted() && search(enough, budget)) {
  }
  return bound_;
}

// One breadth-first forest from all supplies, with a push to each deficit that it meets.
bool MinCut::search(Pressure enough, Budget& budget) {
  if (++pass_ == 0) {
    for (State& state : vertices_) state.seen = 0;
    pass_ = 1;
  }
  queue_.resize(vertices_.size());
  std::size_t queued = 0;
  for (Vertex vertex = 0; vertex < vertices_.size(); ++vertex) {
    State& state = vertices_[vertex];
    if (state.side == Side::in || (state.side == Side::free && state.excess > 0)) {
      state.seen = pass_;
      state.via = no_arc;
      queue_[queued++] = vertex;
    }
  }
  bool pushed = false;
  const auto reach = [&](Vertex vertex, ArcIndex via) {
    State& state = vertices_[vertex];
    if (state.seen == pass_) return;
    state.seen = pass_;
    state.via = via;
    if (state.side == Side::out || state.excess < 0) pushed |= augment(vertex, budget);
    if (state.side != Side::out) queue_[queued++] = vertex;
  };
  std::size_t visited = 0;
  for (; visited < queued && bound_ <= enough && !budget.interrupted(); ++visited) {
    const State& state = vertices_[queue_[visited]];
    for (ArcIndex arc = state.arcs_begin; arc < state.arcs_end; ++arc)
      reach(arcs_[arc].earlier, arc);
    for (ArcIndex arc = state.first_incoming; arc != no_arc; arc = arcs_[arc].next_incoming) {
      if (arcs_[arc].flow > 0) reach(arcs_[arc].later, arc);
    }
    budget.spend(2);
  }
  budget.spend(vertices_.size() / 4);
  return pushed;
}

// Earlier pushes of the same forest may have used the path up; then nothing moves.
bool MinCut::augment(Vertex sink, Budget& budget) {
  Pressure amount = vertices_[sink].side == Side::out ? unlimited : -vertices_[sink].excess;
  Vertex source = sink;
  Ticks length = 0;
  for (; vertices_[source].via != no_arc && amount > 0; ++length) {
    const Arc& arc = arcs_[vertices_[source].via];
    if (arc.later == source) amount = std::min(amount, arc.flow);
    source = arc.later == source ? arc.earlier : arc.later;
  }
  budget.spend(1 + length / 2);
  if (amount > 0 && vertices_[source].side == Side::free)
    amount = std::min(amount, vertices_[source].excess);
  if (amount == 0) return false;
  if (amount == unlimited) throw std::logic_error("a vertex pinned in requires one pinned out");

  for (Vertex vertex = sink; vertex != source;) {
    Arc& arc = arcs_[vertices_[vertex].via];
    arc.flow += arc.later == vertex ? -amount : amount;
    vertex = arc.later == vertex ? arc.earlier : arc.later;
  }
  set_excess(vertices_[source], vertices_[source].excess - amount);
  set_excess(vertices_[sink], vertices_[sink].excess + amount);
  pushed_ += amount;
  return true;
}

}  // namespace minreg
