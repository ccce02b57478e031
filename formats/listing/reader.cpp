#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "formats/formats.hpp"
#include "formats/numbers.hpp"
#include "formats/text.hpp"
#include "formats/words.hpp"

namespace minreg::formats {
namespace {

bool touch(std::string_view left, std::string_view right) {
  return left.data() + left.size() == right.data();
}

/// Whether a first word with a colon is a label, and not a result with its size.
bool starts_with_label(Words words, bool has_results) {
  if (words.size() < 2 || words[1] != ":") return false;
  if (words.size() == 2) return true;
  const bool tight = touch(words[1], words[2]);
  if (!has_results) {
    if (tight && is_number(words[2])) throw Error("a result with a size needs '=' and an opcode");
    return true;
  }
  if (is_number(words[2])) return false;
  if (tight && words[2] != "=" && (words.size() == 3 || words[3] != ":")) {
    if (words[2].find('@') != std::string_view::npos) return false;
    throw Error(
        fmt::format("size {} is not a whole number; if {} is a label, put a space after ':'",
                    shown(words[2]), shown(words[0])));
  }
  return words[2] != "=";
}

void refuse_punctuation(Words words, std::string_view where) {
  for (const std::string_view word : words) {
    if (word == ":" || word == "=") throw Error(fmt::format("'{}' cannot stand {}", word, where));
  }
}

/// The words up to the next clause, which it drops from `words`.
Words take_clause(Words& words, bool latency_is_name) {
  const auto end = std::ranges::find_if(words, [&](std::string_view word) {
    return word == "after" || word == "scratch" || (word == "latency" && !latency_is_name);
  });
  const Words clause(words.begin(), end);
  words = words.subspan(clause.size());
  return clause;
}

void parse_clauses(Words words, bool latency_is_name, Statement& statement) {
  statement.after.clear();
  std::optional<Pressure> scratch;
  std::optional<Cycles> latency;
  while (!words.empty()) {
    const std::string_view keyword = words.front();
    words = words.subspan(1);
    const Words clause = take_clause(words, latency_is_name);
    if (keyword == "after") {
      if (clause.empty()) throw Error("'after' needs a label or a value");
      for (const std::string_view word : clause) statement.after.push_back(text_of(word));
      continue;
    }
    std::optional<std::int64_t>& number = keyword == "scratch" ? scratch : latency;
    if (clause.size() != 1 || number) {
      throw Error(fmt::format("'{}' stands once, with one number", keyword));
    }
    number = parse_size(clause.front(), keyword);
  }
  statement.scratch = scratch.value_or(0);
  statement.latency = latency.value_or(1);
}

void parse_statement(Words words, const Listing& listing, bool latency_is_name,
                     Statement& statement) {
  const auto equals = std::ranges::find(words, "=");
  const bool has_results = equals != words.end();
  statement.label.clear();
  parse_values({}, statement);
  if (starts_with_label(words, has_results)) {
    refuse_punctuation(words.first(1), "at the start of a line");
    if (is_reserved(words[0])) {
      throw Error(fmt::format("'{}' is reserved and cannot be a label", words[0]));
    }
    statement.label = text_of(words[0]);
    words = words.subspan(2);
  }
  if (has_results) {
    if (equals == words.begin()) throw Error("'=' needs a result before it");
    parse_values({words.begin(), equals}, statement);
    words = {equals + 1, words.end()};
  }
  refuse_punctuation(words, "among the opcode and operands");
  if (words.empty() || words[0] == "after" || words[0] == "scratch") {
    throw Error("the instruction has no opcode");
  }
  const std::string_view opcode = words.front();
  words = words.subspan(1);
  // Otherwise a coloured keyword or comment would pass for an instruction.
  if (opcode.find("\x1b[") != std::string_view::npos) {
    throw Error("the line holds a terminal's colour codes; save the listing without them");
  }
  statement.opcode = text_of(opcode, Role::opcode);
  statement.operands.clear();
  for (const std::string_view word : take_clause(words, latency_is_name)) {
    const bool constant = is_constant(word) && (is_number(word) || !listing.find(word));
    statement.operands.push_back({text_of(word), constant});
  }
  parse_clauses(words, latency_is_name, statement);
}

class DagParser final : public Parser {
 public:
  explicit DagParser(TextInput& input) : input_(input) {}

  std::optional<Listing> next() override {
    while (read_words()) {
      if (!starts_with("block")) {
        input_.at(line_, [&] { add_line(); });
        continue;
      }
      std::optional<Listing> done = finish_block();
      if (done) {
        read_again_ = true;  // a fault in this line must not cost the block before it
        return done;
      }
      input_.at(line_, [&] { start_block(block_name(), take_comments()); });
    }
    if (listing_) listing_->set_footer(take_comments().above);
    return finish_block();
  }

 private:
  struct LiveOut {
    std::string name;
    Comments comments;
    std::size_t line;
  };

  /// Goes to the next line that has words, collecting the comments on the way.
  bool read_words() {
    if (std::exchange(read_again_, false)) return true;
    while (true) {
      line_ = input_.line();
      const std::optional<std::string_view> text = input_.read_line();
      if (!text) return false;
      const std::string_view comment = split_words(*text, words_);
      if (!words_.empty()) {
        comments_.beside = comment;
        return true;
      }
      if (!comment.empty()) {
        comments_.above.emplace_back(comment);
      } else {
        detached_comments_ = comments_.above.size();
      }
    }
  }

  Comments take_comments() { return std::exchange(comments_, {}); }

  /// Followed by ':' or '=', the keyword is a misused name, which parse_statement() reports.
  [[nodiscard]] bool starts_with(std::string_view keyword) const {
    return words_[0] == keyword &&
           (words_.size() == 1 || (words_[1] != "=" && !touch(words_[0], words_[1])));
  }

  [[nodiscard]] std::string block_name() const {
    if (words_.size() == 1) throw Error("'block' needs a name");
    std::string name(words_[1]);
    for (std::size_t index = 2; index < words_.size(); ++index) {
      if (words_[index] == "=" || !touch(words_[index - 1], words_[index])) {
        throw Error("'block' takes one name, with no space, comma or '=' in it");
      }
      name += words_[index];
    }
    return text_of(name, Role::block);
  }

  void start_block(std::string name, Comments heading) {
    listing_.emplace(std::move(name));
    latency_is_name_ = false;
    listing_->set_source(input_.file(), line_);
    listing_->set_heading(std::move(heading));
  }

  /// Comments that a blank line sets off from the first instruction are about the whole block.
  void start_unnamed_block() {
    std::vector<std::string>& above = comments_.above;
    const auto attached = above.begin() + static_cast<std::ptrdiff_t>(detached_comments_);
    start_block(input_.stem(), {.above = {above.begin(), attached}});
    above.erase(above.begin(), attached);
  }

  void add_line() {
    if (!listing_) start_unnamed_block();
    if (starts_with("in") || starts_with("out")) return add_declarations();
    parse_statement(words_, *listing_, latency_is_name_, statement_);
    if (statement_.label == "latency") note_names(Words(words_).first(1));
    if (!statement_.results.empty()) note_names({words_.begin(), std::ranges::find(words_, "=")});
    statement_.comments = take_comments();
    listing_->add(statement_);
  }

  void note_names(Words defined) {
    latency_is_name_ = latency_is_name_ || std::ranges::find(defined, "latency") != defined.end();
  }

  /// The comment beside the line goes to each of its values; the writer joins them up again.
  void add_declarations() {
    const bool entry = words_[0] == "in";
    const Words words = Words(words_).subspan(1);
    if (!entry) refuse_punctuation(words, "in 'out', which takes names without sizes");
    parse_values(words, statement_);
    if (entry) note_names(words);
    if (words.empty() && !comments_.beside.empty()) {
      comments_.above.push_back(std::exchange(comments_.beside, {}));
    }
    statement_.result_classes.resize(statement_.results.size());
    for (std::size_t index = 0; index < statement_.results.size(); ++index) {
      NamedValue& value = statement_.results[index];
      Comments comments{std::exchange(comments_.above, {}), comments_.beside};
      if (entry) {
        listing_->add_live_in(value, std::move(comments), statement_.result_classes[index]);
      } else {
        live_outs_.push_back({std::move(value.name), std::move(comments), line_});
      }
    }
  }

  /// `out` lines wait until here, so that they may stand at the top, next to `in`.
  std::optional<Listing> finish_block() {
    for (LiveOut& out : live_outs_) {
      input_.at(out.line, [&] { listing_->add_live_out(out.name, std::move(out.comments)); });
    }
    live_outs_.clear();
    return std::exchange(listing_, std::nullopt);
  }

  TextInput& input_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
  bool read_again_ = false;
  bool latency_is_name_ = false;
  Comments comments_;
  std::size_t detached_comments_ = 0;
  std::optional<Listing> listing_;
  std::vector<LiveOut> live_outs_;
  Statement statement_;
};

}  // namespace

std::unique_ptr<Parser> dag_parser(TextInput& input) { return std::make_unique<DagParser>(input); }

}  // namespace minreg::formats
