#pragma once

#include <vector>

#include "search/budget.hpp"
#include "search/network.hpp"

namespace minreg {

/// Finds the lightest set of vertices that holds whatever its members require, by maximum flow
/// (Picard's reduction). Vertices can be pinned in or out and released again; each solve goes on
/// from the flow of the last.
class MinCut {
 public:
  using Vertex = std::uint32_t;
  enum class Side : std::uint8_t { free, in, out };

  MinCut() = default;
  /// Weighs the prefixes of `network` by their live totals. Vertex i is node i.
  explicit MinCut(const Network& network);

  /// Starts an empty graph whose empty set weighs `base`, keeping the memory.
  void clear(Pressure base);
  Vertex add_vertex(Pressure weight);
  /// A set with the vertex added last must hold `earlier`, a vertex added before it.
  void require(Vertex earlier);

  /// No vertex that is pinned in may require one that is pinned out.
  void pin(Vertex vertex, Side side);
  [[nodiscard]] Side side(Vertex vertex) const { return vertices_[vertex].side; }

  /// The least weight. Stops early, with a lower bound on it, once that passes `enough` or the
  /// budget is interrupted.
  Pressure solve(Pressure enough, Budget& budget);
  /// After a solve that ran to its end: whether the smallest lightest set holds `vertex`.
  [[nodiscard]] bool inside(Vertex vertex) const { return vertices_[vertex].seen == pass_; }

 private:
  using ArcIndex = std::uint32_t;
  static constexpr ArcIndex no_arc = UINT32_MAX;

  struct State {
    Pressure weight;
    /// Minus the weight, plus the flow that arrives, minus the flow that leaves.
    Pressure excess;
    /// The vertex's own requirements are the arcs from here to the next vertex's.
    ArcIndex arcs_begin;
    ArcIndex arcs_end;
    ArcIndex first_incoming;
    /// The arc by which the search reached the vertex.
    ArcIndex via;
    std::uint32_t seen;
    Side side;
  };
  /// Unlimited from `later` to `earlier`; the other way it can only give its flow back.
  struct Arc {
    Pressure flow;
    Vertex later;
    Vertex earlier;
    ArcIndex next_incoming;
  };

  [[nodiscard]] static Pressure supply(const State& state);
  void set_excess(State& state, Pressure excess);
  void forget_flow();
  bool search(Pressure enough, Budget& budget);
  bool augment(Vertex sink, Budget& budget);

  std::vector<State> vertices_;
  std::vector<Arc> arcs_;
  std::vector<Vertex> queue_;
  Pressure base_ = 0;
  Pressure bound_ = 0;
  Pressure pushed_ = 0;
  std::uint32_t pass_ = 0;
};

}  // namespace minreg
