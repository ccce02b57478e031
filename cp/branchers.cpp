#include "cp/branchers.hpp"

#include <algorithm>
#include <numeric>
#include <ostream>

namespace minreg::cp {
namespace {

using Gecode::Int::IntView;

/// Either place the offer's nodes, or come back to the same prefix for another move.
class MoveChoice : public Gecode::Choice {
 public:
  MoveChoice(const Gecode::Brancher& brancher, Trail::Offer offer)
      : Choice(brancher, offer.has_more ? 2 : 1), offer_(std::move(offer)) {}

  [[nodiscard]] const Trail::Offer& offer() const { return offer_; }

  void archive(Gecode::Archive& archive) const override {
    Choice::archive(archive);
    archive << offer_.has_more << offer_.dead_end << static_cast<unsigned>(offer_.nodes.size());
    for (const Node node : offer_.nodes) archive << node;
  }
  static Trail::Offer restore(Gecode::Archive& archive) {
    Trail::Offer offer;
    unsigned count = 0;
    archive >> offer.has_more >> offer.dead_end >> count;
    offer.nodes.resize(count);
    for (Node& node : offer.nodes) archive >> node;
    return offer;
  }

 private:
  Trail::Offer offer_;
};

class MoveBrancher : public Gecode::Brancher {
 public:
  MoveBrancher(Gecode::Home& home, const Gecode::IntVarArgs& positions,
               std::shared_ptr<Trail> trail)
      : Brancher(home), positions_(home, positions), trail_(std::move(trail)) {
    home.notice(*this, Gecode::AP_DISPOSE);
  }
  MoveBrancher(Gecode::Space& home, MoveBrancher& other)
      : Brancher(home, other), trail_(other.trail_), depth_(other.depth_), filled_(other.filled_) {
    positions_.update(home, other.positions_);
  }

  Gecode::Actor* copy(Gecode::Space& home) override { return new (home) MoveBrancher(home, *this); }

  std::size_t dispose(Gecode::Space& home) override {
    home.ignore(*this, Gecode::AP_DISPOSE);
    trail_.reset();
    Brancher::dispose(home);
    return sizeof(*this);
  }

  [[nodiscard]] bool status(const Gecode::Space& /*home*/) const override {
    return filled_ < positions_.size();
  }

  const Gecode::Choice* choice(Gecode::Space& /*home*/) override {
    return new MoveChoice(*this, trail_->next(depth_));
  }
  const Gecode::Choice* choice(const Gecode::Space& /*home*/, Gecode::Archive& archive) override {
    return new MoveChoice(*this, MoveChoice::restore(archive));
  }

  Gecode::ExecStatus commit(Gecode::Space& home, const Gecode::Choice& choice,
                            unsigned alternative) override {
    const Trail::Offer& offer = static_cast<const MoveChoice&>(choice).offer();
    if (offer.dead_end) return Gecode::ES_FAILED;
    if (alternative == 1) return Gecode::ES_OK;
    const bool forward = trail_->direction() == Direction::forward;
    for (const Node node : offer.nodes) {
      const int step = forward ? filled_ : positions_.size() - 1 - filled_;
      GECODE_ME_CHECK(positions_[static_cast<int>(node)].eq(home, step));
      ++filled_;
    }
    ++depth_;
    return Gecode::ES_OK;
  }

  void print(const Gecode::Space& /*home*/, const Gecode::Choice& choice, unsigned alternative,
             std::ostream& out) const override {
    const Trail::Offer& offer = static_cast<const MoveChoice&>(choice).offer();
    out << (offer.dead_end ? "dead end" : alternative == 0 ? "place" : "skip");
    for (const Node node : offer.nodes) out << ' ' << node;
  }

 private:
  Gecode::ViewArray<IntView> positions_;
  std::shared_ptr<Trail> trail_;
  std::size_t depth_ = 0;
  int filled_ = 0;
};

}  // namespace

void branch_on_steps(Gecode::Home& home, const Gecode::IntVarArgs& positions, const Guide& guide) {
  Order by_rank(guide.ranks.size());
  std::iota(by_rank.begin(), by_rank.end(), Instruction{0});
  std::ranges::stable_sort(by_rank, {}, [&](Instruction one) { return guide.ranks[one]; });
  // Of the variables that can take the next step, Gecode picks the first.
  Gecode::IntVarArgs ranked;
  for (const Instruction instruction : by_rank) ranked << positions[static_cast<int>(instruction)];
  if (guide.direction == Direction::forward) {
    Gecode::branch(home, ranked, Gecode::INT_VAR_MIN_MIN(), Gecode::INT_VAL_MIN());
  } else {
    Gecode::branch(home, ranked, Gecode::INT_VAR_MAX_MAX(), Gecode::INT_VAL_MAX());
  }
}

void branch_on_moves(Gecode::Home& home, const Gecode::IntVarArgs& positions,
                     std::shared_ptr<Trail> trail) {
  if (!home.failed()) new (home) MoveBrancher(home, positions, std::move(trail));
}

}  // namespace minreg::cp
