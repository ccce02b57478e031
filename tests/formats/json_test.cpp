#include <nlohmann/json.hpp>

#include "minreg/solve.hpp"
#include "tests/formats/support.hpp"

namespace minreg::test {
namespace {

std::string json_file(const std::string& block) {
  return "{\"version\": 1, \"blocks\": [\n" + block + "\n]}";
}

TEST(Json, TakesKeysInAnyOrderAndShortForms) {
  const std::string text = R"({"blocks": [{"out": ["\u00e9"], "instructions": [
      {"operands": ["x", -1.50, {"constant": "0x3c"}], "label": null, "results": ["é"]},
      {"after": ["é"], "opcode": "st", "scratch": 2.0}],
      "in": [{"size": 9007199254740993, "name": "x"}]}, {"name": "b"}], "version": 1})";
  EXPECT_EQ(tidy(text, "t.json"),
            "block t\nin x:9007199254740993\né = op x, -1.50, 0x3c\nst after é scratch 2\nout é\n"
            "\nblock b\n");
}

TEST(Json, NamesTheLineAndTheCause) {
  expect_refusals(
      "t.json",
      {
          {" \n", 0, "empty"},
          {json_file(""), 0, "no block"},
          {"[]", 1, "expected an object"},
          {R"({"blocks": [{}]})", 1, "\"version\" is missing"},
          {R"({"version": 2})", 1, "version 2"},
          {json_file("{\n\"instructoins\": []}"), 3, "did you mean 'instructions'?"},
          {json_file(R"({"zzz": 1})"), 2, "the keys here are name, in"},
          {json_file(R"({"name": "a", "name": "b"})"), 2, "twice"},
          {json_file(R"({"in": [{"name": "a", "size": -1}]})"), 2, "negative"},
          {json_file(R"({"in": [{"name": "a", "size": 0.5}]})"), 2, "fractional"},
          {json_file(R"({"in": [{"name": "a", "size": "4"}]})"), 2, "expected a number"},
          {json_file(R"({"in": [{"size": 4}]})"), 2, "needs a \"name\""},
          {json_file(R"({"in": ["a",]})"), 2, "found ']'"},
          {json_file(R"({"in": ["\q"]})"), 2, "bad escape"},
          {json_file(R"({"in": ["a]})"), 2, "not closed"},
          {json_file("{\"instructions\": [{},\n{\"operands\": [\"3\"]}]}"), 3,
           "undefined value '3'"},
          {json_file("{\"in\": " + std::string(100'000, '[')), 2, "expected a string"},
          {json_file(R"({"in": ["0"], "instructions": [{"operands": [0]}]})"), 2,
           "write \"0\" for the value"},
          {R"({"directed": false, "nodes": []})", 1, "undirected"},
          {R"({"nodes": [{"id": 1}], "links": [{"source": 1, "target": "1"}]})", 1,
           "no node has the id"},
          {R"({"nodes": [{"id": 1}], "links": [{"source": 1, "target": 1}]})", 1, "cycle"},
          {json_file("{}") + "\n{}", 4, "expected the end of the file"},
          {R"({"version": 1, "blocks": [{)", 1, "found the end of the file"},
      });
}

TEST(Json, ReadsNodeLinkData) {
  for (const std::string edges : {"links", "edges"}) {
    EXPECT_EQ(tidy(R"({"directed": true, "graph": {"name": "g", "x": [{}]}, "nodes": [
        {"id": [1, "a"], "size": 4, "live_out": true, "pos": [0.5, NaN]}, {"id": 1, "live_in": false},
        {"id": "1", "opcode": "add"}], ")" +
                       edges + R"(": [{"source": "1", "target": [1, "a"]},
        {"source": 1, "target": [1, "a"], "after": true, "weight": 3}]})",
                   "t.json"),
              "block g\n\"1\" = op\n1_2 = add\n\"(1%2C%20'a')\":4 = op 1_2 after \"1\"\nout "
              "\"(1%2C%20'a')\"\n");
  }
}

TEST(Json, TheResultLineIsJsonWhateverTheNames) {
  Result result;
  result.block = "a\"\\\n\x1b\xff";
  result.order = {1, 0};
  result.max_pressure = result.original_pressure = max_total_size;
  result.lower_bound = max_total_size - 1;
  result.seconds = 2e-6;
  const std::string line = result_line(result, "é.dag");
  const auto parsed = nlohmann::json::parse(line);
  EXPECT_EQ(line.find('\n'), std::string::npos);
  EXPECT_EQ(parsed["block"], "a\"\\\n\x1b\uFFFD");
  EXPECT_EQ(parsed["file"], "é.dag");
  EXPECT_EQ(parsed["order"], result.order);
  EXPECT_EQ(parsed["lower_bound"], max_total_size - 1);
  EXPECT_EQ(parsed["status"], "feasible");
  EXPECT_EQ(parsed["seconds"], 2e-6);
}

}  // namespace
}  // namespace minreg::test
