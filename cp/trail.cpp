#include "cp/trail.hpp"

#include <algorithm>
#include <tuple>

namespace minreg::cp {

Trail::Trail(std::shared_ptr<const Problem> problem, Direction direction,
             std::shared_ptr<RefutedTable> table)
    : problem_(std::move(problem)),
      table_(problem_->techniques.has(Technique::refuted_table) ? std::move(table) : nullptr),
      moves_(problem_->network, direction, problem_->techniques),
      mover_(moves_) {
  if (problem_->techniques.has(Technique::cut_backjump)) {
    backjump_.emplace(problem_->network, direction);
  }
}

void Trail::aim(Pressure limit, Guide guide) {
  limit_ = limit;
  guide_ = std::move(guide);
}

std::size_t Trail::bytes() const {
  return frames_.size() * (sizeof(Frame) + Prefix::bytes(problem_->network.size())) +
         candidates_.capacity() * sizeof(Candidate);
}

Trail::Offer Trail::next(std::size_t depth) {
  if (depth > depth_) throw Error("the dominance rules need a sequential depth-first search");
  Budget spare;
  Budget& budget = problem_->meter.budget_or(spare);
  // After an interrupt, propagators fail Spaces that may hold solutions: learn nothing from that.
  if (budget.interrupted()) return {};
  if (depth > 0) unwind(depth, budget);
  Offer offer = depth == 0 ? start() : descend(budget);
  budget.spend(mover_.take_ticks());
  return offer;
}

Trail::Offer Trail::start() {
  depth_ = 0;
  candidates_.clear();
  push(mover_.start(limit_));
  Offer offer = offer_placed(false);
  offer.dead_end = is_refuted(top().prefix);
  return offer;
}

Trail::Offer Trail::descend(Budget& budget) {
  if (!top().expanded) expand(budget);
  const std::size_t depth = depth_;
  const auto has_more = [&] { return candidates_.size() > frames_[depth - 1].first_candidate; };
  while (!top().jumped && has_more() && !budget.interrupted()) {
    const Node move = candidates_.back().move;
    candidates_.pop_back();
    if (!try_move(move, budget)) continue;
    push(trial_);
    if (!is_refuted(trial_)) return offer_placed(has_more());
    unwind(depth, budget);
  }
  return {};
}

bool Trail::try_move(Node move, Budget& budget) {
  trial_ = top().prefix;
  const bool fits = mover_.advance(trial_, move, limit_).has_value();
  budget.spend(5 + mover_.take_ticks());
  return fits;
}

Trail::Offer Trail::offer_placed(bool has_more) {
  ++offers_;
  Offer offer{{mover_.placed().begin(), mover_.placed().end()}, has_more, false};
  if (top().prefix.complete()) mover_.finish(top().prefix, offer.nodes);
  return offer;
}

void Trail::expand(Budget& budget) {
  Frame& frame = top();
  frame.expanded = true;
  frame.prefix.for_each_move([&](Node move) {
    budget.spend(2);
    if (!guide_.totals_first) {
      candidates_.push_back({0, guide_.ranks[move], move});
    } else if (!budget.interrupted() && try_move(move, budget) &&
               // A refuted move that does not raise the total may refute this prefix too.
               (trial_.total() <= frame.prefix.total() || !is_refuted(trial_))) {
      candidates_.push_back({trial_.total(), guide_.ranks[move], move});
    }
  });
  std::ranges::sort(std::span(candidates_).subspan(frame.first_candidate), std::greater{},
                    [](const Candidate& one) { return std::tie(one.total, one.rank, one.move); });
}

void Trail::push(const Prefix& prefix) {
  if (depth_++ == frames_.size()) frames_.emplace_back();
  Frame& frame = top();
  frame.prefix = prefix;
  frame.first_candidate = candidates_.size();
  frame.offers_before = offers_;
  frame.expanded = frame.jumped = false;
}

void Trail::unwind(std::size_t depth, Budget& budget) {
  while (depth_ > depth) {
    const Frame& refuted = top();
    if (table_) table_->add(refuted.prefix.key(), limit_, 1 + offers_ - refuted.offers_before);
    if (!refuted.jumped) culprit_ = depth_ - 1;
    candidates_.resize(refuted.first_candidate);
    --depth_;
    top().jumped = backjump_ && !budget.interrupted() &&
                   backjump_->also_refutes(frames_[culprit_].prefix, top().prefix, budget);
    budget.spend(5);
  }
}

bool Trail::is_refuted(const Prefix& prefix) const {
  return table_ && table_->refutes(prefix.key(), limit_);
}

}  // namespace minreg::cp
