#include <future>

#include "tests/formats/support.hpp"

namespace minreg::test {
namespace {

TEST(Dot, APlainGraphWorksInAnyOrder) {
  EXPECT_EQ(tidy("digraph { a -> b }", "t.dot"), "block t\na = op\nb = op a\n");
  EXPECT_EQ(tidy("digraph g { c; b; {a b} -> c; subgraph s { a -> b } } digraph h {}", "t.gv"),
            "block g\na = op\nb = op a\nc = op b, a\n\nblock h\n");
}

TEST(Dot, TakesWhatNetworkxWrites) {
  EXPECT_EQ(tidy("strict digraph \"\" {\n node [label=\"\\N\"];\n 0 [size=\"4.0\", color=red];\n"
                 "\"(1, 2)\" [live_out=True];\n 0 -> \"(1, 2)\" [key=0, weight=2.5];\n}\n",
                 "t.dot"),
            "block t\n\"0\":4 = op\n\"(1%2C%202)\" = op \"0\"\nout \"(1%2C%202)\"\n");
}

TEST(Dot, AttributesSayTheRest) {
  const std::string text = R"(// Kept.
    digraph {
      node [size=2]  "%x" [live_in=yes]
      s [label=sample, size="", results="r, g:3", live_out=g, constants="1.0, _"]
      st [size="", results=none, scratch=5]
      "%x" -> s  s -> st [value=r]  st -> z [after=true]
    })";
  EXPECT_EQ(tidy(text, "t.dot"),
            "# Kept.\nblock t\nin %x:2\nr, g:3 = sample 1.0, %x\nst: op r scratch 5\n"
            "z:2 = op after st\nout g\n");
}

TEST(Dot, TakesTheWholeGrammar) {
  EXPECT_EQ(tidy("STRICT DiGraph \"g\" + \"h\" { rankdir=LR; edge [w=-.5;][v=<<b>x</b>>]\n"
                 "a:p:n, b -> subgraph { c } }",
                 "t.dot"),
            "block gh\na = op\nb = op\nc = op a, b\n");
  std::string deepest = "a0";
  for (int link = 1; link <= 2000; ++link) deepest += " -> a" + std::to_string(link);
  deepest = "digraph " + std::string(101, '{') + deepest + std::string(101, '}');
  EXPECT_EQ(read_text(deepest, "t.dot").at(0).block().instruction_count(), 2001);
}

TEST(Dot, NamesTheLineAndTheCause) {
  std::string group;
  for (int node = 0; node < 10'000; ++node) group += " a" + std::to_string(node);
  expect_refusals(
      "t.dot",
      {
          {"// nothing", 0, "empty"},
          {"digraph {\nx -> a\na -> b\nb -> c\nc -> a }", 3, "cycle: a -> b -> c -> a"},
          {"digraph { a -> a }", 1, "cycle: a -> a"},
          {"\ngraph { a -- b }", 2, "undirected"},
          {"digraph {}\n/* two\nlines */ digraph {\na -> ;\n}", 4, "expected a name, found ';'"},
          {"digraph {\na -> b", 2, "found the end of the file"},
          {"digraph {\n\"a -> b }", 2, "not closed"},
          {"digraph {\nconv.1 -> b }", 2, "needs quotes"},
          {"digraph {\nconv-1 -> b }", 2, "needs quotes"},
          {"digraph { a [x=y, z] }", 1, "expected '='"},
          {"digraph {\n%1 -> b }", 2, "in quotes"},
          {"digraph {\na -> b\nb [size=-1] }", 3, "node 'b': size '-1' is negative"},
          {"digraph {\nnode [scratch=0.5]\na }", 2, "fractional"},
          {"digraph {\na [sise=4] }", 2, "did you mean 'size'?"},
          {"digraph {\na -> b [size=4] }", 2, "belongs on nodes; a value has one size"},
          {"digraph {\na -> b [after=perhaps] }", 2, "not true or false"},
          {"digraph {\na -> b\nb [live_in=true] }", 2, "no edge into it"},
          {"digraph {\na [results=none]\na -> b }", 3, "add after=true"},
          {"digraph {\na [results=\"red blue\"]\na -> b [value=rde] }", 3, "did you mean 'red'?"},
          {"digraph " + std::string(100'000, '{'), 1, "limit of 100 levels"},
          {"digraph {\n{" + group + "} -> {" + group + "} }", 2, "limit of 64000000 edges"},
          {"digraph { node [label=" + std::string(200'000, 'x') + "]" + group + "}", 1, "1 GiB"},
      });
  EXPECT_EQ(read_text("digraph { a -> b }", "t.dot").size(), 1);  // no fault lingers
}

TEST(Dot, ANewOrderKeepsAttributesAndSubgraphs) {
  Listing listing = read_text(
                        "digraph { a [nbytes=4096]; node [shape=box]\n"
                        "subgraph cluster_x { label=<<b>x</b>> b [label=\"re\\nlu\"] }\n"
                        "a -> b:n [weight=3]; c }",
                        "t.dot")
                        .at(0)
                        .reordered(Order{2, 0, 1});
  EXPECT_EQ(to_text(listing, Format::dot), R"(digraph t {
  c [shape=box];
  a [nbytes=4096];
  b [shape=box, label="re\nlu"];
  a -> b [weight=3, headport=n];
  subgraph cluster_x {
    b;
    graph [label=<<b>x</b>>];
  }
}
)");
  listing.add_live_out("c");
  EXPECT_TRUE(read_text(to_text(listing, Format::dot), "t.dot").at(0).block().is_live_out(0));
}

TEST(Dot, LabelsBecomeTheWordsThatAreDrawn) {
  const Listing listing = read_text(R"(digraph { a [label="conv\n(64, 3)\l"]
      b [label=<<table><tr><td>x &amp; y</td><td>z</td></tr></table>>]
      c [shape=record, label="{<in> \N|relu}"] })",
                                    "t.dot")
                              .at(0);
  EXPECT_EQ(listing.statement(0).opcode, "conv (64, 3)");
  EXPECT_EQ(listing.statement(1).opcode, "x & y z");
  EXPECT_EQ(listing.statement(2).opcode, "c relu");
}

TEST(Dot, AnotherProgramsLatencyIsAWarning) {
  std::istringstream stream("digraph { a [latency=0.5] b [latency=7] }");
  ListingReader reader(stream, "t.dot");
  EXPECT_EQ(to_text(reader.next().value()), "block t\na = op\nb = op latency 7\n");
  EXPECT_EQ(reader.take_warnings().size(), 1U);
}

TEST(Dot, ThreadsMayReadAtOnce) {
  const auto read_many = [](const std::string& name) {
    for (int round = 0; round < 100; ++round) {
      EXPECT_EQ(tidy("digraph { " + name + " }", "t.dot"), "block t\n" + name + " = op\n");
    }
  };
  auto other = std::async(std::launch::async, read_many, "a");
  read_many("b");
  other.get();
}

}  // namespace
}  // namespace minreg::test
