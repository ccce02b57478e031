// Of the best completions of a prefix, take the one whose eager instructions issue soonest in sum,
// and then its lazy ones. A lazy instruction takes one cycle, waits for no slow result and cannot
// lower a total. A free one is ready now, fits and raises no total. Then:
//
// - Nothing stalls while a free instruction is left, which could take the empty cycle and, by
//   submodularity, raise no later step.
// - A lazy instruction stands before an eager one that does not need it only if that issues on an
//   arrival. Otherwise they could change places.
// - A free instruction may go first if the one cycle of delay can reach no slow issue: because none
//   is left, or because a stall must come first that is longer than all that can be done before it.

#include "search/exact/timed_moves.hpp"

#include <bit>
#include <utility>

#include "dag/random.hpp"

namespace minreg {
namespace {

template <class Word, class Take>
void for_each_set(std::size_t words, Word word_at, Take take) {
  for (std::size_t word = 0; word < words; ++word) {
    for (std::uint64_t bits = word_at(word); bits != 0; bits &= bits - 1) {
      take(static_cast<Instruction>(64 * word + static_cast<std::size_t>(std::countr_zero(bits))));
    }
  }
}

bool is_lazy(const Question& question, const Dependences& edges, Instruction one) {
  const Block& block = question.block;
  if (question.latency(one) > 1 || block.scratch(one) > 0) return false;
  std::vector<Pressure> changes(block.class_count());
  for (const Value value : block.operands(one)) {
    if (!block.is_live_in(value) && question.latency(block.producer(value)) > 1) return false;
    if (!block.is_live_out(value)) changes[block.class_of(value)] -= block.size(value);
  }
  for (const Value value : block.results(one)) {
    if (block.is_live_out(value) || !edges.readers[value].empty())
      changes[block.class_of(value)] += block.size(value);
  }
  return std::ranges::equal(changes, question.limits, [](Pressure change, Pressure limit) {
    return change >= 0 || limit == no_limit;
  });
}

}  // namespace

TimedMoves::TimedMoves(const Question& question)
    : question_(question), bound_(question), eager_(1, question.block.instruction_count()) {
  const bool prunes = question.techniques.has(Technique::cycle_moves);
  for (Instruction one = 0; one < question.block.instruction_count(); ++one) {
    if (!prunes || !is_lazy(question, bound_.dependences(), one)) eager_.add(0, one);
    if (question.latency(one) > 1) lingering_.push_back(one);
  }
}

std::optional<TimedMoves::State> TimedMoves::start() const {
  const Block& block = question_.block;
  State state{bound_.start(), std::vector<Pressure>(block.class_count())};
  for (Value value = 0; value < block.value_count(); ++value) {
    if (block.is_live_in(value) &&
        (block.is_live_out(value) || !bound_.dependences().readers[value].empty())) {
      state.totals[block.class_of(value)] += block.size(value);
    }
  }
  if (!std::ranges::equal(state.totals, question_.limits, std::less_equal<>())) return std::nullopt;
  return state;
}

bool TimedMoves::place(State& state, Instruction one, Order* order) const {
  const Block& block = question_.block;
  const Rows<Instruction>& readers = bound_.dependences().readers;
  if (state.totals[main_class] + block.scratch(one) > question_.limits[main_class]) return false;
  bound_.issue(state, one, bound_.release(state, one));
  if (order != nullptr) order->push_back(one);
  for (const Value value : block.operands(one)) {
    const auto all = readers[value];
    if (!block.is_live_out(value) && std::all_of(all.rbegin(), all.rend(), [&](Instruction reader) {
          return state.holds(reader);
        })) {
      state.totals[block.class_of(value)] -= block.size(value);
    }
  }
  for (const Value value : block.results(one)) {
    if (block.is_live_out(value) || !readers[value].empty())
      state.totals[block.class_of(value)] += block.size(value);
  }
  return std::ranges::equal(state.totals, question_.limits, std::less_equal<>());
}

bool TimedMoves::advance(State& state, Instruction move, Order* order) const {
  bool fits = true;
  const auto count = static_cast<Instruction>(question_.block.instruction_count());
  for_each_set(
      eager_.words(),
      [&](std::size_t word) {
        return ~state.placed[word] &
               (move == no_instruction ? UINT64_MAX : bound_.ancestors(move)[word]);
      },
      [&](Instruction one) { fits = fits && (one >= count || place(state, one, order)); });
  state.filling = move != no_instruction && !BitRows::holds(eager_[0], move);
  return fits && (move == no_instruction || place(state, move, order));
}

bool TimedMoves::is_free(const State& state, Instruction one) {
  if (bound_.release(state, one) > state.now || !place(trial_ = state, one, nullptr)) return false;
  for (std::size_t limited = 0; limited < state.totals.size(); ++limited) {
    if (trial_.totals[limited] > state.totals[limited] && question_.limits[limited] != no_limit)
      return false;
  }
  return true;
}

bool TimedMoves::has_time_to_spare(const State& state, Budget& budget) {
  const auto left = static_cast<Cycles>(question_.block.instruction_count() - state.size);
  if (std::ranges::all_of(lingering_, [&](Instruction one) { return state.holds(one); }))
    return true;
  InFlight& in_flight = bound_.in_flight();
  InFlight::Set unread = 0;
  Cycles until = 0;
  Cycles busy = state.now;
  std::vector<std::uint64_t>& blocked = trial_.placed;
  blocked.assign(eager_.words(), 0);
  for (const auto& [producer, arrival] : state.flights) {
    if (in_flight.number_of(producer) == InFlight::not_slow) {
      busy = std::max(busy, arrival);
      continue;
    }
    unread |= InFlight::Set{1} << in_flight.number_of(producer);
    until = arrival;
    for (std::size_t word = 0; word < blocked.size(); ++word)
      blocked[word] |= bound_.waiting_for(producer)[word];
  }
  busy += left;
  for (const std::uint64_t word : blocked) busy -= std::popcount(word);
  for (const Instruction one : lingering_) {
    if (state.holds(one) || BitRows::holds(blocked, one) ||
        in_flight.number_of(one) != InFlight::not_slow)
      continue;
    busy += question_.latency(one);
  }
  // The outlook takes the new slow results to be unread until then too.
  return busy < until && until <= state.now + in_flight.window() &&
         !in_flight.outlook(bound_.issued(state), unread, budget).can_issue;
}

void TimedMoves::for_each_move(const State& state, Budget& budget, const Visit& visit) {
  const std::size_t count = question_.block.instruction_count();
  const bool prunes = question_.techniques.has(Technique::cycle_moves);
  Cycles eager_left = 0;
  Cycles lazy_left = 0;
  Instruction free = no_instruction;
  ready_.clear();
  for_each_set(
      eager_.words(), [&](std::size_t word) { return ~state.placed[word]; },
      [&](Instruction one) {
        if (one >= count) return;
        const bool eager = BitRows::holds(eager_[0], one);
        ++(eager ? eager_left : lazy_left);
        Cycles needs = 0;
        for (std::size_t word = 0; word <= one / 64; ++word) {
          const std::uint64_t lacking = bound_.ancestors(one)[word] & ~state.placed[word];
          if ((eager ? lacking & eager_[0][word] : lacking) != 0) return;
          if (lacking != 0) needs += std::popcount(lacking);
        }
        ready_.emplace_back(one, needs);
        if (prunes && needs == 0 && free == no_instruction && !(state.filling && eager) &&
            is_free(state, one))
          free = one;
      });
  budget.spend(10 + (count - state.size) / 3 + 2 * ready_.size());
  const auto offer = [&](Instruction move, bool forced = false) {
    budget.spend(12);
    if (!advance(trial_ = state, move)) return;
    if (forced) trial_.filling = state.filling;
    visit(trial_, move);
  };
  if (eager_left == 0) return offer(no_instruction);
  if (free != no_instruction &&
      (state.filling
           ? !state.flights.empty() && state.flights.back().arrival > state.now + lazy_left
           : has_time_to_spare(state, budget))) {
    return offer(free, true);
  }

  const auto is_eager = [&](Instruction one) { return BitRows::holds(eager_[0], one); };
  Cycles latest_release = 0;
  for (const auto& [one, needs] : ready_) {
    if (is_eager(one))
      latest_release = std::max(latest_release, bound_.release(state, one) - needs);
  }
  for (const auto& [one, needs] : ready_) {
    const Cycles stall = bound_.release(state, one) - state.now - needs;
    if (!is_eager(one)) {
      if (latest_release > state.now) offer(one);
    } else if (stall > 0 ? free == no_instruction || BitRows::holds(bound_.ancestors(one), free)
                         : stall == 0 || !state.filling) {
      offer(one);
    }
  }
}

bool Frontier::is_ahead(const State& one, const State& other) {
  if (one.now > other.now || one.end > std::max(other.end, other.now)) return false;
  // The rules leave a prefix that is filling a stall only the completions that fit its own times.
  if (one.filling) return other.filling && one.now == other.now && one.flights == other.flights;
  held_back_.assign(one.placed.size(), 0);
  auto rival = other.flights.begin();
  for (const auto& [producer, arrival] : one.flights) {
    if (arrival <= other.now) break;
    for (; rival != other.flights.end() && rival->arrival >= arrival; ++rival) {
      const BitRows::Row waiting = bound_->waiting_for(rival->producer);
      for (std::size_t word = 0; word < waiting.size(); ++word) held_back_[word] |= waiting[word];
    }
    for (std::size_t word = 0; word < held_back_.size(); ++word) {
      if ((bound_->readers(producer)[word] & ~held_back_[word]) != 0) return false;
    }
  }
  return true;
}

void Frontier::link(std::uint32_t index, std::size_t set_words) {
  std::uint64_t hash = 0;
  for (std::size_t word = 0; word < set_words; ++word) {
    hash = mix(hash ^ static_cast<std::uint64_t>(words_[entries_[index].offset + word]));
  }
  entries_[index].next = std::exchange(buckets_[hash & (buckets_.size() - 1)], index);
}

bool Frontier::add(const State& state, std::uint32_t parent, Instruction move) {
  if (entries_.size() >= buckets_.size() / 2) {
    other_ = state;
    buckets_.assign(std::max<std::size_t>(16, 4 * buckets_.size()), none);
    for (std::uint32_t index = 0; index < entries_.size(); ++index)
      link(index, state.placed.size());
  }
  std::uint64_t hash = 0;
  for (const std::uint64_t word : state.placed) hash = mix(hash ^ word);
  for (std::uint32_t index = bound_ != nullptr ? buckets_[hash & (buckets_.size() - 1)] : none;
       index != none; index = entries_[index].next) {
    Entry& entry = entries_[index];
    if (entry.overtaken ||
        !std::equal(state.placed.begin(), state.placed.end(), &words_[entry.offset],
                    [](std::uint64_t own, std::int64_t kept) {
                      return own == static_cast<std::uint64_t>(kept);
                    })) {
      continue;
    }
    load(entry, other_);
    if (is_ahead(other_, state)) return false;
    entry.overtaken = is_ahead(state, other_);
  }
  entries_.push_back({.offset = words_.size(), .parent = parent, .move = move});
  words_.insert(words_.end(), state.placed.begin(), state.placed.end());
  words_.insert(words_.end(), state.totals.begin(), state.totals.end());
  words_.insert(words_.end(), {state.size, state.now, state.end, state.filling ? 1 : 0,
                               std::ssize(state.flights)});
  for (const auto& [producer, arrival] : state.flights)
    words_.insert(words_.end(), {producer, arrival});
  link(static_cast<std::uint32_t>(entries_.size() - 1), state.placed.size());
  return true;
}

void Frontier::load(const Entry& entry, State& state) const {
  const std::int64_t* word = &words_[entry.offset];
  for (std::uint64_t& bits : state.placed) bits = static_cast<std::uint64_t>(*word++);
  for (Pressure& total : state.totals) total = *word++;
  state.size = static_cast<std::uint32_t>(*word++);
  state.now = *word++;
  state.end = *word++;
  state.filling = *word++ != 0;
  state.flights.resize(static_cast<std::size_t>(*word++));
  for (auto& [producer, arrival] : state.flights) {
    producer = static_cast<Instruction>(*word++);
    arrival = *word++;
  }
}

}  // namespace minreg
