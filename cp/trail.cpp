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
  while (!top().jumped && candidates_.size() > top().first_candidate && !budget.interrupted()) {
    trial_ = top().prefix;
    mover_.advance(trial_, candidates_.back().move, limit_);
    candidates_.pop_back();
    const bool has_more = candidates_.size() > top().first_candidate;
    push(trial_);
    if (!is_refuted(trial_)) return offer_placed(has_more);
    unwind(depth, budget);
    budget.spend(5 + mover_.take_ticks());
  }
  return {};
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
    budget.spend(5 + mover_.take_ticks());
    if (budget.interrupted()) return;
    trial_ = frame.prefix;
    if (!mover_.advance(trial_, move, limit_)) return;
    // A refuted move that does not raise the total stays, since it may refute this prefix too.
    const bool descends = trial_.total() <= frame.prefix.total();
    if (!descends && is_refuted(trial_)) return;
    candidates_.push_back(
        {guide_.totals_first || descends ? trial_.total() : limit_, guide_.ranks[move], move});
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
