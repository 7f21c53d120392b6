#include <string>

#include "config/trees.hpp"

namespace jobkeel::test {

TEST_CASE("Only JSON's numbers are numbers, and each keeps its text") {
  CHECK(outline_of("a: [0, -7, 1.50, 2e3, 1E-2]") == "{a: [0, -7, 1.50, 2e3, 1E-2]}");
  CHECK(outline_of("a: [010, 0x10, 1_000, +1, .5, 1., 1e, .inf, 12:30]") ==
        "{a: ['010', '0x10', '1_000', '+1', '.5', '1.', '1e', '.inf', '12:30']}");
}

TEST_CASE("Only true and false are booleans") {
  CHECK(outline_of("a: [true, False, TRUE, yes, no, on, tRue]") ==
        "{a: [true, False, TRUE, 'yes', 'no', 'on', 'tRue']}");
}

TEST_CASE("A word where a number belongs stays that word") {
  CHECK(outline_of("concurrency: oops") == "{concurrency: 'oops'}");
}

TEST_CASE("Quoted and block scalars are strings") {
  CHECK(outline_of("a: ['1', \"true\", 'null', '', &x \"2\", !!str 3, !!int 4]\nb: |\n  5\nc: >-\n  6\n") ==
        "{a: ['1', 'true', 'null', '', '2', '3', 4], b: '5\n', c: '6'}");
}

TEST_CASE("A quoted value may go on over indented lines") {
  CHECK(outline_of("a:\n  b: \"one\n\n   two\"\n  c: 'it''s\n    \"fine'\n") ==
        "{a: {b: 'one\ntwo', c: 'it's \"fine'}}");
}

TEST_CASE("Every escape gives UTF-8") { CHECK(outline_of(R"(a: "\_\N\xe9é")") == "{a: '\u00A0\xC2\x85éé'}"); }

TEST_CASE("Tabs after a value are not part of it") {
  CHECK(outline_of("a: 1\t\t# one\nb: [x\t, y]\n") == "{a: 1, b: ['x', 'y']}");
}

TEST_CASE("An empty value is a null without text, located at its key") {
  const Value root = tree_of("a:\n  first:\n\n  # far below\n  null: 1\n  second:\n  null key: 2\n  last:\n");
  CHECK(outline(root) == "{a: {first: null, null: 1, second: null, null key: 2, last: null}}");
  const Value& map = *root.find("a");
  CHECK(map.find("first")->text.empty());
  CHECK(map.find("second")->text.empty());
  CHECK(map.find("first")->location.to_string() == "f.yaml:2:3");
  CHECK(map.find("last")->location.to_string() == "f.yaml:8:3");
}

TEST_CASE("A null that is written out keeps its text") {
  const Value root = tree_of("a: [echo, null, ~]\nb: NULL # none\n");
  CHECK(outline(root) == "{a: ['echo', null, null], b: null}");
  CHECK(root.find("a")->items[1].text == "null");
  CHECK(root.find("a")->items[1].location.to_string() == "f.yaml:1:11");
  CHECK(root.find("a")->items[2].text == "~");
  CHECK(root.find("b")->text == "NULL");
}

TEST_CASE("Lines and columns count characters from 1") {
  const Value root = tree_of("# é\ngröße: {€: 1}\n");
  const Member& inner = root.members[0].value.members[0];
  CHECK(root.members[0].location.to_string() == "f.yaml:2:1");
  CHECK(inner.location.to_string() == "f.yaml:2:9");
  CHECK(inner.value.location.to_string() == "f.yaml:2:12");
}

TEST_CASE("A file that says nothing is an empty map") {
  CHECK(outline_of(GENERATE("", "\n", "# nothing\n", "---\n", "---\n...\n", "{}", "\xEF\xBB\xBF")) == "{}");
}

TEST_CASE("A repeated key is a problem that gives both lines") {
  CHECK_THAT(problem_in("a:\n  b: 1\n  c: 2\n  'b': 3\n"),
             says("f.yaml:4:3: a", "\"b\" is on line 2 and again on line 4"));
  CHECK_THAT(problem_in("a: 1\nb: 2\na: 3\n"), says("f.yaml:3:1", "on line 1 and again on line 3"));
}

TEST_CASE("A problem shows only the start of a long name, and no control character") {
  const std::string name = "\xC2\x9B" + std::string(500, 'n');
  const std::string problem =
      problem_in(GENERATE_COPY(name + ": 1\n" + name + ": 2\n", "a: &" + name + " [*" + name + "]\n"));
  CHECK_THAT(problem,
             Catch::Contains("nnn…") && !Catch::Contains(name.substr(300)) && !Catch::Contains("\xC2\x9B"));
}

TEST_CASE("Lists and maps nest 64 deep and no deeper") {
  const auto nested = [](int depth) { return "a: " + repeated("[", depth - 1) + repeated("]", depth - 1); };
  CHECK(tree_of(nested(64)).members.size() == 1);
  CHECK_THAT(problem_in(nested(65)), says("f.yaml:1:67", "limit of 64"));
  CHECK_THAT(problem_in("a:\n " + repeated("- ", 20'000)), says("f.yaml:2:128", "limit of 64"));
}

TEST_CASE("A line of endless brackets is refused before it is parsed, unless it is in quotes") {
  const std::string brackets = repeated(GENERATE("[", "{a: "), 20'000);
  CHECK_THAT(problem_in("a: " + brackets), says("f.yaml:1:4", "limit of 64"));
  CHECK(tree_of("a: ['" + brackets + "']").find("a")->items[0].text == brackets);
}

TEST_CASE("Ten thousand workers that share an anchor all load") {
  std::string text = "x-common: &common {timeout: 1h}\nworkers:\n";
  for (int i = 0; i < 10'000; ++i) text += fmt::format("  w{}:\n    <<: *common\n", i);
  const Value root = tree_of(text);
  REQUIRE(root.find("workers")->members.size() == 10'000);
  CHECK(outline(*root.find("workers")->find("w9999")) == "{timeout: '1h'}");
}

}  // namespace jobkeel::test
