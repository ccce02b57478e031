#include "tests/formats/support.hpp"
#include "tests/support/exhaustive.hpp"

namespace minreg::test {
namespace {

constexpr const char* shade = R"(# Shades a pixel.
block shade  # the only block
in x, y, base:2  # inputs
u = fmul x, 0.5
#### the second coordinate
v = fmul y, 0.5  #half
r, g, b = sample u, v
st: store base, r
t:2 = load base after st scratch 2
out g, b, t
# The end.
)";

TEST(Dag, ReadsTheWholeFormatAndWritesItBack) {
  const Listing listing = read_text(shade).at(0);
  const Block& block = listing.block();
  EXPECT_EQ(block.name(), "shade");
  EXPECT_EQ(listing.line(), 2);
  EXPECT_EQ(pressure_profile(block, original_order(block)),
            (std::vector<Pressure>{4, 4, 4, 5, 6, 4}));
  EXPECT_EQ(block.after(4).front(), 3);
  EXPECT_EQ(to_text(listing), shade);
}

TEST(Dag, CommentsMoveWithTheirInstruction) {
  const Listing listing = read_text(shade).at(0);
  EXPECT_NE(to_text(listing.reordered(Order{1, 0, 2, 3, 4}))
                .find("# inputs\n#### the second coordinate\nv = fmul y, 0.5  #half\nu = fmul"),
            std::string::npos);
  EXPECT_THROW((void)listing.reordered(Order{0, 1, 2, 4, 3}), Error);
  EXPECT_EQ(tidy("# file\n\n# first\nnop"), "# file\nblock t\n# first\nnop\n");
}

TEST(Dag, SpacesAndCommasAreFree) {
  for (const char* text :
       {"in x y:2\nl: t:3 = add x y", "in x,y:2\nl:t:3=add x,y",
        "\tin,x,,y:2,\n l: t:3\t=add,x y\n\n", "in x, y : 2\nl : t : 3.0 = add x, y",
        "in\u00a0x\u3000y:2\nl: t:+3 = add x y"}) {
    EXPECT_EQ(tidy(text), "block t\nin x, y:2\nl: t:3 = add x, y\n") << text;
  }
}

TEST(Dag, TakesTheCornersOfTheFormat) {
  EXPECT_EQ(
      tidy("out a\nin a:0\nin b\nop a a scratch 1 after b\nblock 1:2\nblock e\nx = aten::mul"),
      "block t\nin a:0, b\nop a, a after b scratch 1\nout a\n\nblock 1:2\n\nblock e\n"
      "x = aten::mul\n");
  const Listing both = read_text("x = op\nx: op\nop x after x").at(0);
  EXPECT_EQ(both.block().after(2).front(), 1);  // the label, not the value
}

TEST(Dag, TakesConstantsAsCompilersPrintThem) {
  for (const std::string constant :
       {"-1",         "+.5",      "1.",        "1e-3", "0x3F800000", "-0X1f",  "1.5f",
        "1.0e+00F",   "0x1.8p+1", "1ULL",      "4u",   "0b101",      "0o17",   "0xH3C00",
        "0f3F800000", "1_000i32", "1'000",     "0FFh", "$4",         "$-0x10", "inf",
        "-INF",       "NaN",      "-nan(ind)", "true", "undef",      "\u22121"}) {
    const Listing listing = read_text("op " + constant).at(0);
    EXPECT_EQ(listing.block().value_count(), 0);
    EXPECT_EQ(to_text(listing), "block t\nop " + constant + "\n");
  }
  EXPECT_EQ(read_text("in inf, 1f\nop inf, 1f, nan").at(0).block().operands(0).size(), 2);
}

TEST(Dag, NamesTheLineAndTheCause) {
  expect_refusals(
      "t.dag", {
                   {"", 0, "empty"},
                   {"# nothing\n\n", 0, "empty"},
                   {"in colour\n\nop color", 3, "undefined value 'color'; did you mean 'colour'?"},
                   {"first: op\nop after frist", 2, "did you mean 'first'?"},
                   {"a = op b\nb = op", 1, "undefined value 'b'"},
                   {"a = op a", 1, "undefined value 'a'"},
                   {"op 1x", 1, "undefined value '1x'"},
                   {"op inf\ninf = op", 2, "used before its definition"},
                   {"inf = op inf", 1, "undefined value 'inf'"},
                   {"$1 = op $2", 1, "undefined value '$2'"},
                   {"$1 = op\nop $2", 2, "undefined value '$2'"},
                   {"out z\na = op", 1, "undefined value 'z'"},
                   {"l: op\nop l", 2, "is a label"},
                   {"in a\na = op", 2, "defined twice"},
                   {"a, a = op", 1, "defined twice"},
                   {"l: op\nl: op", 2, "defined twice"},
                   {"a = op\nop after a\na: op", 3, "ambiguous"},
                   {"a:-1 = op", 1, "negative"},
                   {"in a:1.5", 1, "fractional"},
                   {"in a:1e-99999", 1, "fractional"},
                   {"a:two = op", 1, "not a whole number"},
                   {"a: = op", 1, "no size"},
                   {"a:99999999999999999999 = op", 1, "limit"},
                   {"in a:1e18\nin b:1e18", 2, "limit"},
                   {"op scratch", 1, "one number"},
                   {"op scratch -2", 1, "negative"},
                   {"op after", 1, "needs a label"},
                   {"a:2 op", 1, "needs '='"},
                   {"a =", 1, "no opcode"},
                   {"entry:", 1, "no opcode"},
                   {"= op", 1, "needs a result"},
                   {"a = b = op", 1, "'=' cannot stand"},
                   {"1 = op", 1, "is a number"},
                   {"out = op", 1, "reserved"},
                   {"in: a", 1, "reserved"},
                   {"in a\nout a:2", 2, "without sizes"},
                   {"\x1b[32m# note\x1b[0m", 1, "colour codes"},
                   {"block", 1, "needs a name"},
                   {"block a b", 1, "one name"},
                   {"op \x1b[2J", 1, "'\\x1b[2J'"},
               });
}

TEST(Dag, RefusesWhatWouldChangeTheProblem) {
  std::vector<Refusal> refusals{
      {"in a\nb = a", 2, "write a copy as 'mov a'"},
      {"in a, b\nc = a + b", 2, "as in 'c = add a, b'"},
      {"in a, b\nf(a, b)", 2, "as in 'c = add a, b'"},
      {"in a\nOUT a", 2, "write 'out' in lower case"},
      {"IN a", 1, "write 'in' in lower case"},
      {"a = op\nop AFTER a", 2, "write 'after' in lower case"},
      {"in a, c\nd = fma a, a,\n  c", 3, "one line"},
      {"in a, c\nd = fma a,\n  c a", 3, "one line"},
      {"in a\nd = fma a,\n  2.0", 3, "one line"},
      {"in a\na = op", 2, "a name of its own"},
      {"in a\n//d = mul a, a", 2, "put a space after '//'"},
      {"in a\n; d = mul a, a", 2, "write '#' or '//'"},
  };
  for (const std::string form :
       {"sqrt(a)", "a*2", "-a", "a+b", "a-b", "*a", "a[i]", "a.x", "-p[0]"}) {
    refusals.push_back({"in a, b, p[0]\nc = " + form, 2, "is an expression"});
  }
  expect_refusals("t.dag", refusals);
}

TEST(Dag, StillReadsWhatOnlyLooksSuspect) {
  for (const std::string text :
       {"load = load\nx = load\ny = load.f32\n", "in tuple\nx = get-tuple-element\n",
        "in a\nb = sqrt(a) a\n", "in mul\nx = mul mul\n", "in a\nio: OUT a\n",
        "x = a_long_opcode_with_no_opening)\n"}) {
    EXPECT_EQ(tidy(text), "block t\n" + text);
  }
  EXPECT_EQ(read_text("in a\n//x = op\nc = // a, //x").at(0).statement(1).operands.size(), 2U);
}

TEST(Dag, SlashesStartAComment) {
  EXPECT_EQ(tidy("a = load //first\n// d = mul a, a\n//store a\nout a // kept", "stdin"),
            "block stdin\na = load  # first\n# d = mul a, a\n# store a\nout a  # kept\n");
}

TEST(Dag, WarnsOfOperandsBehindAnImmediate) {
  std::istringstream stream("in a, q\nb = mla #4, a, q\nc = add a #2 of 3\nd = op # 4 a");
  ListingReader reader(stream, "t.dag");
  EXPECT_EQ(reader.next().value().block().instruction_count(), 3U);
  const std::vector<std::string> warnings = reader.take_warnings();
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_TRUE(warnings[0].starts_with("t.dag:2: warning: '#' starts a comment")) << warnings[0];
}

TEST(Dag, HandsOverEachBlockBeforeALaterFault) {
  std::istringstream stream("block a\nop\nblock b\nop\nblock\n");
  ListingReader reader(stream, "t.dag");
  EXPECT_EQ(reader.next().value().line(), 1);
  EXPECT_EQ(reader.next().value().line(), 3);
  EXPECT_THROW((void)reader.next(), InputError);
  EXPECT_FALSE(reader.next());
}

TEST(Listing, ARefusedStatementLeavesNoTrace) {
  Listing listing;
  EXPECT_THROW(listing.add({.label = "l", .results = {{"a"}, {"b", -1}}}), Error);
  EXPECT_THROW(listing.add({.results = {{"\xff"}}}), Error);
  EXPECT_THROW(listing.add({.operands = {{"a b", true}}}), Error);
  listing.add({.label = "l", .results = {{"a"}}});
  EXPECT_EQ(to_text(listing), "block block\nl: a = op\n");
}

TEST(Listing, ACommentOfSeveralLinesStaysAComment) {
  Listing listing;
  listing.add({.comments = {.above = {"a\r\n\nb"}, .beside = "c\nd"}});
  EXPECT_EQ(to_text(listing), "block block\n# a\n#\n# b\n# c\nop  # d\n");
}

TEST(Listing, OfABareBlockKeepsItsNumbers) {
  Block block = random_block(3, 4);
  block.add({.operands = {block.add_live_in(7)}, .after = {0}});
  const std::vector<std::string> opcodes{"a", "b", "c", "", "e"};
  const Listing listing(block, opcodes);
  EXPECT_EQ(describe(listing.block()), describe(block));
  EXPECT_EQ(listing.statement(4).opcode, "e");
  EXPECT_THROW(Listing(block, std::span(opcodes).first(2)), Error);
}

}  // namespace
}  // namespace minreg::test
