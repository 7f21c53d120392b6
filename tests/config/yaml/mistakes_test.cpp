#include <string>

#include "config/trees.hpp"

namespace jobkeel::test {
namespace {

/// The problem with `lines`, which start on line 3, in the first of two workers.
std::string mistake(const std::string& lines) {
  return problem_in("workers:\n  first:\n" + lines + "\n  second:\n    run: \"it's fine\"\n");
}

}  // namespace

TEST_CASE("An open quote is reported where it opens") {
  const std::string quote = GENERATE("\"", "'");
  CHECK_THAT(mistake("    run: " + quote + "echo hi"), says("f.yaml:3:10", "never closed"));
  CHECK_THAT(mistake("    run:\n      - " + quote + "echo hi"), says("f.yaml:4:9", "never closed"));
  CHECK_THAT(mistake("    run: [" + quote + "echo, hi]"), says("f.yaml:3:11", "never closed"));
  CHECK_THAT(problem_in("a: " + quote + "echo hi\n"), says("f.yaml:1:4", "never closed"));
}

TEST_CASE("An open quote is noticed when a later quote happens to close it") {
  CHECK_THAT(mistake("    run: 'echo\n    stdin: the users'"), says("f.yaml:3:10", "never closed"));
}

TEST_CASE("An open quote is blamed for the escapes that it swallows") {
  CHECK_THAT(mistake("    run: \"echo\n    stdin: C:\\data"), says("f.yaml:3:10", "never closed"));
}

TEST_CASE("Text after a closing quote asks for quotes around it all") {
  CHECK_THAT(mistake(GENERATE("    run: \"$HOME/job\" --now", "    run: 'it's'")),
             says("f.yaml:3:10", "follows the closing quote"));
}

TEST_CASE("An open bracket is reported where it opens") {
  CHECK_THAT(mistake("    run: [echo, hi"), says("f.yaml:3:10", "closing ]"));
  CHECK_THAT(mistake("    env: {A: 1"), says("f.yaml:3:10", "closing }"));
  CHECK_THAT(mistake("    run: [\"a\" \"b\"]"), says("f.yaml:3:10", "lacks a comma"));
}

TEST_CASE("A value that starts with a reserved character asks for quotes") {
  const std::string value =
      GENERATE("*/5 * * * *", "* * * * *", "*.png", "@daily", "`date`", "%H", "> out", "- x", "[ -f x ] && y",
               "[ -f x ] || y", "[[ -f x ]] && y", "[ \"$a\" = b ] && y", "{ a; b; } > c", "! [ -f x ] && y");
  CHECK_THAT(mistake("    run: " + value),
             says("f.yaml:3:10", "in quotes") && Catch::Contains(value.substr(0, 1)));
}

TEST_CASE("A leading exclamation mark is not dropped") {
  CHECK_THAT(
      mistake(GENERATE("    run: ! grep x", "    run: !grep x", "    run: ! 'grep'", "    run: ! [x]")),
      says("f.yaml:3:10: workers.first.run", "leading ! starts a tag"));
}

TEST_CASE("A shell's leading ampersand is not taken for an anchor") {
  CHECK_THAT(mistake(GENERATE("    run: && x", "    run: &>/dev/null x")), says("f.yaml:3:10", "leading &"));
}

TEST_CASE("An item in brackets that YAML would cut short asks for quotes") {
  CHECK_THAT(mistake("    run: [ls, *]"), says("f.yaml:3:15", "leading *"));
  CHECK_THAT(mistake("    run: [curl, /a?b]"), says("f.yaml:3:19", "item in quotes"));
}

TEST_CASE("An anchored block in a list is read when it is indented beyond its anchor") {
  CHECK_THAT(problem_in("a:\n- &x |\n  y\n"), says("f.yaml:2:3", "further than the anchor"));
  CHECK(outline_of("a:\n- &x |\n    y\n- *x\n") == "{a: ['y\n', 'y\n']}");
}

TEST_CASE("An unquoted placeholder asks for quotes") {
  CHECK_THAT(
      mistake(GENERATE("    run: {{ env.X }}", "    run: {{ env.X }}/job", "    run: {{.Names}} a: b")),
      says("f.yaml:3:10", "leading {{"));
  CHECK_THAT(mistake("    run: [echo, {{ job.id }}]"), says("f.yaml:3:17", "leading {{"));
  CHECK_THAT(mistake("    run:\n      - {{ job.id }}"), says("f.yaml:4:9", "leading {{"));
  CHECK_THAT(mistake("    run: [echo, out/{{ job.id }}]"), says("f.yaml:3:21", "item in quotes"));
}

TEST_CASE("A colon and a space inside a value ask for quotes") {
  CHECK_THAT(mistake(GENERATE("    run: echo a: b", "    run: echo \"a: b\"", "    run: echo done:")),
             says("f.yaml:3:10", "a colon before a space"));
}

TEST_CASE("A tab as indentation is named") {
  CHECK_THAT(mistake("\trun: x"), says("f.yaml:3:1", "a tab cannot indent"));
  CHECK_THAT(mistake("    run: x\n\trate: 1/s"), says("f.yaml:4:1", "a tab cannot indent"));
  CHECK_THAT(mistake("    run:\n    \t- x"), says("f.yaml:4:5", "a tab cannot indent"));
}

TEST_CASE("A non-breaking space is named") {
  const std::string lines =
      GENERATE("\u00A0\u00A0\u00A0\u00A0run: x", "    run:\u00A0x", "    run: echo\u00A0x",
               "    run:\u00A0x\n    rate: 1/s", "  \u00A0 run: x");
  CHECK_THAT(mistake(lines), Catch::StartsWith("f.yaml:3:") && Catch::Contains("non-breaking"));
}

TEST_CASE("Curly quotes around a value are named") {
  CHECK_THAT(mistake(GENERATE("    run: “echo hi”", "    run: ‘echo a: b’")),
             says("f.yaml:3:10", "curly quote"));
}

TEST_CASE("Typographic characters are text in quotes and in blocks") {
  CHECK(outline_of("a: '“x\u00A0y”'\nb: |-\n  “x\u00A0y”\nc: it’s\n") ==
        "{a: '“x\u00A0y”', b: '“x\u00A0y”', c: 'it’s'}");
}

TEST_CASE("A backslash that starts no escape suggests single quotes") {
  CHECK_THAT(mistake(GENERATE(R"(    run: "C:\x")", R"(    run: "C:\data")", R"(    run: "C:\Users\me")")),
             says("f.yaml:3:13", "use single quotes"));
  CHECK_THAT(mistake(R"(    run: "\ud83d\ude00")"), says("f.yaml:3:11", "write the character itself"));
}

TEST_CASE("A line without a colon and a space is reported on that line") {
  CHECK_THAT(mistake("    env: {A:1}"), says("f.yaml:3:11", "a colon and a space"));
  CHECK_THAT(mistake("    run:x\n    rate: 1/s"), says("f.yaml:3:5", "a colon and a space"));
  CHECK_THAT(mistake("    run: x\n    enabled false"), says("f.yaml:4:5", "a colon and a space"));
  CHECK_THAT(problem_in("a:\n  b: 1\n  enabled false\n"), says("f.yaml:3:3", "a colon and a space"));
}

TEST_CASE("A key that does not line up is blamed on its indentation") {
  CHECK_THAT(mistake("    run: x\n      rate: 1/s"), says("f.yaml:4:7", "indentation"));
  CHECK_THAT(mistake("    run: x\n   rate: 1/s"), says("f.yaml:4:4", "indentation"));
  CHECK_THAT(mistake("    run: |\n      echo\n     rate: 1/s"), says("f.yaml:5:6", "indentation"));
}

TEST_CASE("A code fence that was copied with the text is named") {
  CHECK_THAT(problem_in("```yaml\na: 1\n"), says("f.yaml:1:1", "Markdown code fence"));
}

TEST_CASE("A file must be a map") {
  CHECK_THAT(problem_in(GENERATE("- a\n- b\n", "[a]")), says("f.yaml:1:1", "found a list"));
  CHECK_THAT(problem_in(GENERATE("hello", ",", ": x")), says("f.yaml:1:1", "expected \"key: value\""));
}

TEST_CASE("A comma after the document is refused") {
  CHECK_THAT(problem_in("{a: 1},"), says("f.yaml:1:7", "left over"));
}

}  // namespace jobkeel::test
