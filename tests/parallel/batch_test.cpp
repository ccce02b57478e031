#include <stdexcept>

#include "tests/parallel/support.hpp"

namespace minreg::test {
namespace {

/// Hands out `blocks`, and records the results.
struct Feed {
  [[nodiscard]] Batch batch() {
    return {.next = [this]() -> std::optional<Block> {
              if (taken == blocks.size()) return std::nullopt;
              return blocks[taken++];
            },
            .on_result = [this](Result result) { results.push_back(std::move(result)); }};
  }

  std::vector<Block> blocks;
  std::size_t taken = 0;
  std::vector<Result> results{};
};

/// Mostly easy, with a few that take all their work.
std::vector<Block> mixed_blocks(std::size_t count) {
  std::vector<Block> blocks;
  blocks.reserve(count);
  for (std::size_t index = 0; index < count; ++index) {
    blocks.push_back(index % 20 == 1 ? open_block(index) : bench::generate("shader", 40, index));
  }
  return blocks;
}

TEST(Batches, GiveTheResultsOfSingleSolvesInInputOrder) {
  for (const unsigned threads : {1U, 2U, 9U}) {
    const Options options{.work_limit = 10'000, .threads = threads};
    Feed feed{mixed_blocks(45)};
    solve_batch(feed.batch(), options);
    ASSERT_EQ(feed.results.size(), feed.blocks.size());
    for (std::size_t index = 0; index < feed.blocks.size(); ++index) {
      const Result alone = solve(feed.blocks[index], options);
      EXPECT_EQ(feed.results[index].block, alone.block);
      EXPECT_EQ(feed.results[index].order, alone.order) << alone.block << " on " << threads;
      EXPECT_EQ(feed.results[index].lower_bound, alone.lower_bound);
    }
  }
}

TEST(Batches, MayBeEmpty) {
  Feed feed{};
  solve_batch(feed.batch());
  EXPECT_TRUE(feed.results.empty());
  EXPECT_THROW(solve_batch({}), Error);
}

TEST(Batches, GoOnPastARefusalOnlyIfItIsTaken) {
  const Options options{.threads = 2, .memory_limit = 4U << 20U};
  const std::vector blocks{bench::generate("tree", 30), bench::generate("long", 20'000),
                           bench::generate("tree", 40)};
  Feed strict{blocks};
  EXPECT_THROW(solve_batch(strict.batch(), options), Error);
  EXPECT_EQ(strict.results.size(), 1);

  Feed lenient{blocks};
  Batch batch = lenient.batch();
  std::vector<std::size_t> refused;
  batch.on_refusal = [&](const Error&) { refused.push_back(lenient.results.size()); };
  solve_batch(batch, options);
  EXPECT_EQ(refused, std::vector<std::size_t>{1});
  EXPECT_EQ(lenient.results.size(), 2);
}

TEST(Batches, DeliverWhatCameBeforeAFailedRead) {
  Feed feed{mixed_blocks(7)};
  Batch batch = feed.batch();
  batch.next = [next = batch.next] {
    std::optional<Block> block = next();
    if (!block) throw std::range_error("unreadable");
    return block;
  };
  EXPECT_THROW(solve_batch(batch, {.work_limit = 5000, .threads = 3}), std::range_error);
  EXPECT_EQ(feed.results.size(), 7);
}

TEST(Batches, EndWhenAResultCannotBeTaken) {
  Feed feed{{bench::generate("tree", 30), open_block(1), open_block(2)}};
  Batch batch = feed.batch();
  batch.on_result = [](const Result&) { throw std::range_error("disk full"); };
  EXPECT_THROW(solve_batch(batch, {.time_limit = INFINITY, .threads = 2}), std::range_error);
}

TEST(Batches, AnswerEveryBlockAfterAStop) {
  Feed feed{mixed_blocks(45)};
  std::stop_source source;
  solve_batch(feed.batch(), {.time_limit = INFINITY,
                             .threads = 2,
                             .on_improvement = [&](const Progress&) { source.request_stop(); },
                             .stop = source.get_token()});
  ASSERT_EQ(feed.results.size(), feed.blocks.size());
  for (std::size_t index = 0; index < feed.blocks.size(); ++index) {
    expect_consistent(feed.blocks[index], feed.results[index]);
  }
}

}  // namespace
}  // namespace minreg::test
