#include <string>

#include "config/trees.hpp"

namespace jobkeel::test {

TEST_CASE("An alias is a copy of the latest anchor of its name") {
  CHECK(outline_of("a: &x [1]\nb: *x\nc: {d: &x two, e: *x}\nf: *x\ng: &none\nh: *none\n") ==
        "{a: [1], b: [1], c: {d: 'two', e: 'two'}, f: 'two', g: null, h: null}");
}

TEST_CASE("An aliased value is located where it was written") {
  CHECK(tree_of("  a: &x {b: 1}\n  c: *x\n").find("c")->find("b")->location.to_string() == "f.yaml:1:13");
}

TEST_CASE("Written keys win over merged ones, wherever they stand") {
  CHECK(outline(*tree_of("x: &x {a: 1, b: 1, c: 1}\ny: {a: 2, <<: *x, c: 2}\n").find("y")) ==
        "{a: 2, b: 1, c: 2}");
}

TEST_CASE("Of several merged maps the first wins") {
  CHECK(outline(*tree_of("x: &x {a: 1}\ny: &y {a: 2, b: 2}\nz:\n  <<: [*x, *y]\n").find("z")) ==
        "{a: 1, b: 2}");
}

TEST_CASE("A merge key is shallow") {
  CHECK(outline(*tree_of("x: &x {env: {A: 1}}\ny: {<<: *x, env: {B: 2}}\n").find("y")) == "{env: {B: 2}}");
}

TEST_CASE("A merge key works at the top level, and is an ordinary key in quotes") {
  CHECK(outline_of("x: &x {a: 1}\n<<: *x\nb: {'<<': 2}\n") == "{x: {a: 1}, a: 1, b: {<<: 2}}");
}

TEST_CASE("A merge key takes only maps, and only once") {
  CHECK_THAT(problem_in("a:\n  <<: defaults\n"), says("f.yaml:2:3: a", "takes a map or a list of maps"));
  CHECK_THAT(problem_in("a:\n  <<: {b: 1}\n  <<: {c: 1}\n"), says("f.yaml:3:3: a", "<<: [*first, *second]"));
}

TEST_CASE("An alias needs an anchor above it") {
  CHECK_THAT(problem_in("a: *later\nb: &later 1\n"), says("f.yaml:1:4", "define the anchor first"));
}

TEST_CASE("An alias inside its own anchor is refused") {
  CHECK_THAT(problem_in("a: &a [*a]\n"), says("f.yaml:1:8", "*a is inside &a"));
  CHECK_THAT(problem_in("a: &a\n  b: {<<: *a}\n"), says("f.yaml:2:11", "limit is 64"));
}

TEST_CASE("Aliases that multiply are refused once, by the limit that they pass") {
  std::string text = "l0: &l0 " + GENERATE(std::string("x"), std::string(10'000, 'x')) + "\n";
  for (int i = 1; i < 30; ++i)
    text += fmt::format("l{0}: &l{0} [{1}]\n", i, repeated(fmt::format("*l{}, ", i - 1), 10));
  CHECK_THAT(problem_in(text), Catch::Contains("limit of 1000000 values or 64 MiB"));
}

TEST_CASE("Aliases cannot nest deeper than written values") {
  std::string text = "l0: &l0 x\n";
  for (int i = 1; i < 100; ++i) text += fmt::format("l{0}: &l{0} [*l{1}]\n", i, i - 1);
  CHECK_THAT(problem_in(text), says("f.yaml:65:12", "limit of 64"));
}

}  // namespace jobkeel::test
