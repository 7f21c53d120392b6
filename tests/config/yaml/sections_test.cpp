#include <string>

#include "config/trees.hpp"

namespace jobkeel::test {

TEST_CASE("A syntax error costs only its own top-level section") {
  const std::string broken = GENERATE("b: \"open", "b: [open,", "b:\n  c: d: e", "b:\n\tc: 1", "b: @daily",
                                      "stray", "b: 'x' y", "\"b: 1");
  const auto [root, problems] = yaml::read("a: 1\n" + broken + "\nhost:\n  state_dir: \"s\"\n", "f.yaml");
  CHECK(problems.size() == 1);
  CHECK(outline(root) == "{a: 1, host: {state_dir: 's'}}");
}

TEST_CASE("Sections after a broken one keep their lines") {
  const auto [root, problems] = yaml::read("a: [\n\n\nhost:\n  state_dir: s\n", "f.yaml");
  CHECK(root.find("host")->find("state_dir")->location.to_string() == "f.yaml:5:14");
}

TEST_CASE("Anchors reach across a broken section") {
  const auto [root, problems] = yaml::read("a: &dir s\nb: [\nhost: {state_dir: *dir}\n", "f.yaml");
  CHECK(problems.size() == 1);
  CHECK(outline(root) == "{a: 's', host: {state_dir: 's'}}");
}

TEST_CASE("An alias into a broken section is not a second problem") {
  const auto [root, problems] = yaml::read("a: &a\n  b: @\n  c: &c 1\nd: *a\ne: *c\nf: 1\n", "f.yaml");
  CHECK_THAT(only_problem(problems), says("f.yaml:2:6", "@"));
  CHECK(outline(root) == "{e: 1, f: 1}");
}

TEST_CASE("Mistakes are gathered from the whole file") {
  const auto [root, problems] = yaml::read("a: @\nb:\n  c: 1\n  c: 2\n  d: ! x\ne: \"\n", "f.yaml");
  CHECK(problems.size() == 4);
}

TEST_CASE("A mistake in one worker does not hide those in the next") {
  const auto [root, problems] = yaml::read(
      "workers:\n"
      "  a: {run: \"open}\n"
      "  b:\n"
      "    run: &fine x\n"
      "  c:\n"
      "    run: {{ env.X }}\n"
      "  d: {run: *fine, run: y}\n",
      "f.yaml");
  REQUIRE(problems.size() == 3);
  CHECK_THAT(problems[0].to_string(), says("f.yaml:2:12", "never closed"));
  CHECK_THAT(problems[1].to_string(), says("f.yaml:6:10", "leading {{"));
  CHECK_THAT(problems[2].to_string(), says("f.yaml:7:19: workers.d", "again on line 7"));
  CHECK(outline(root) == "{}");
}

TEST_CASE("A flood of problems is cut off, and says so") {
  const auto [root, problems] = yaml::read(repeated("prose\n", 500) + "host: 1\n", "f.yaml");
  REQUIRE(problems.size() == 101);
  CHECK_THAT(problems.back().message, Catch::Contains("more problems follow"));
  CHECK(outline(root) == "{host: 1}");
}

TEST_CASE("A second document is one problem, and hides no section") {
  const auto [root, problems] =
      yaml::read(fmt::format("a: 1\n{}\na: 2\nhost: 3\n", GENERATE("---", "...")), "f.yaml");
  CHECK_THAT(only_problem(problems), says("f.yaml:2:1", "second document"));
  CHECK(outline(root) == "{a: 1, host: 3}");
}

TEST_CASE("A line indented less than the first is a problem, and is not dropped") {
  const auto [root, problems] = yaml::read(" a: 1\nb:\n c: 2\nd: 3\n", "f.yaml");
  CHECK_THAT(only_problem(problems), says("f.yaml:2:1", "indented less than line 1"));
  CHECK(outline(root) == "{a: 1, b: {c: 2}, d: 3}");
}

TEST_CASE("List items, closing brackets and comments may start in the first column") {
  CHECK(outline_of("a:\n- 1\n# note\n- 2\nb: [\n  3,\n]\n? c\n: 4\n") == "{a: [1, 2], b: [3], c: 4}");
}

TEST_CASE("A file may be JSON") {
  CHECK(outline_of("{\n\"a\": {\n\t\"b\":[1, null]\n},\n\"c\": \"d\"\n}\n") == "{a: {b: [1, null]}, c: 'd'}");
  CHECK(outline_of("--- {a: 1}\n") == "{a: 1}");
}

}  // namespace jobkeel::test
