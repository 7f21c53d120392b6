#include <string>
#include <string_view>

#include "config/trees.hpp"

namespace jobkeel::test {
namespace {

constexpr std::string_view clean_outline = "{a: 'é😀', b: 'one\ntwo\n'}";

template <typename Unit>
std::string bytes_of(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
  }
  return bytes;
}

}  // namespace

TEST_CASE("Marks and line ends make no difference to the tree") {
  CHECK(outline_of(GENERATE("a: é😀\nb: |\n  one\n  two\n", "a: é😀\nb: |\n  one\n  two",
                            "a: é😀\r\nb: |\r\n  one\r\n  two\r\n", "a: é😀\rb: |\r  one\r  two\r",
                            "\uFEFFa: é😀\n\uFEFFb: |\n  one\n  two\n",
                            "a: é😀 \n\t\nb: |\n  one\n  two\n\t \n",
                            "%YAML 1.2\n--- # start\na: é😀\nb: |\n  one\n  two\n...\n",
                            "---\n---\na: é😀\nb: |\n  one\n  two\n---\n# no more\n")) == clean_outline);
}

TEST_CASE("UTF-16 and UTF-32 are read in both orders, with or without a mark") {
  const bool big_endian = GENERATE(false, true);
  const std::size_t skipped = GENERATE(0U, 1U);
  constexpr std::u16string_view utf16 = u"\uFEFFa: é😀\r\nb: |\r\n  one\r\n  two\r\n";
  constexpr std::u32string_view utf32 = U"\uFEFFa: é😀\nb: |\n  one\n  two\n";
  CHECK(outline_of(bytes_of(utf16.substr(skipped), big_endian)) == clean_outline);
  CHECK(outline_of(bytes_of(utf32.substr(skipped), big_endian)) == clean_outline);
}

TEST_CASE("A legacy code page is refused at its first line, and the rest is still read") {
  const auto [root, problems] =
      yaml::read("a: 1\r\nb: caf\xE9\r\nhost:\r\n  # \xFC\r\n  state_dir: s\r\n", "f.yaml");
  CHECK_THAT(only_problem(problems), says("f.yaml:2:7", "save it as UTF-8"));
  CHECK(outline(*root.find("host")) == "{state_dir: 's'}");
}

TEST_CASE("Overlong, surrogate and cut-off sequences are not UTF-8") {
  const std::string bad = GENERATE("\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\x80");
  CHECK_THAT(problem_in("a: " + bad), says("f.yaml:1:4", "save it as UTF-8"));
}

TEST_CASE("Broken UTF-16 is refused") {
  CHECK_THAT(problem_in(bytes_of<char16_t>(u"a: \xD83D!", false)), says("f.yaml:1:4", "save it as UTF-8"));
  CHECK_THAT(problem_in(bytes_of<char16_t>(u"a: ", false) + "x"), says("f.yaml:1:4", "save it as UTF-8"));
}

TEST_CASE("A control character is refused, and does not end the file") {
  const auto [root, problems] =
      yaml::read(fmt::format("a: x{}y\nb: 1\n", GENERATE('\0', '\x04', '\x1B')), "f.yaml");
  CHECK_THAT(only_problem(problems), says("f.yaml:1:5", "control character"));
  CHECK(root.find("b") != nullptr);
}

}  // namespace jobkeel::test
