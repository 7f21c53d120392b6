#include "jobkeel/services/detail/secret_mask.hpp"

#include <catch2/catch.hpp>

#include "support/trial.hpp"

namespace jobkeel::detail {

TEST_CASE("Secrets that overlap or touch leave no part of either") {
  SecretMask mask;
  mask.add("");
  CHECK(mask.empty());
  mask.add("abcd");
  mask.add("cdef");
  CHECK(mask.apply("1 abcdef 2 abcdabcd 3 abc") == "1 *** 2 ****** 3 abc");
}

TEST_CASE("A secret is masked as JSON spells it, and so is each long line of it") {
  SecretMask mask;
  mask.add("say \"when\"");
  mask.add("{\r\n  a line of the private key\r\n}");
  CHECK(mask.apply(R"({"word":"say \"when\""})") == R"({"word":"***"})");
  CHECK(mask.apply("> a line of the private key") == "> ***");
}

TEST_CASE("A secret that is the stand-in itself leaves masked JSON its shape") {
  SecretMask mask;
  mask.add(SecretMask::stand_in);
  mask.add("1234");
  CHECK(mask.apply_to_json(R"({"token": "***", "pin": "1234"})") == R"({"token":"***","pin":"***"})");
}

TEST_CASE("Masked JSON stays JSON, and is untouched if it holds no secret") {
  SecretMask mask;
  mask.add("1234");
  CHECK(mask.apply_to_json(R"({"pin": 1234, "1234": ["x1234"]})") == R"({"pin":"***","***":["x***"]})");
  CHECK(mask.apply_to_json(R"(["\u0031234"])") == R"(["***"])");
  CHECK(mask.apply_to_json(R"({ "n": 1.50, "s": "\n" })") == R"({ "n": 1.50, "s": "\n" })");

  mask.add(R"({"a":1})");
  CHECK(mask.apply_to_json(R"([{"a":1}])") == R"("[***]")");
}

TEST_CASE("Text is masked the same in whatever pieces it comes") {
  test::Dice dice;
  const auto word = [&](int least, int most) {
    std::string letters;
    for (int count = dice.between(least, most); count > 0; --count) letters += dice.one_in(2) ? 'a' : 'b';
    return letters;
  };
  for (int round = 0; round < 500; ++round) {
    SecretMask mask;
    const std::vector secrets{word(2, 6), word(4, 8)};
    for (const std::string& secret : secrets) mask.add(secret);

    std::string whole;
    std::string pending;
    std::string masked;
    for (int pieces = 0; pieces < 12; ++pieces) {
      const std::string piece = word(1, 4);
      whole += piece;
      masked += mask.take_settled(pending += piece);
    }
    CAPTURE(secrets, whole);
    REQUIRE(masked + mask.apply(pending) == mask.apply(whole));
  }
}

TEST_CASE("Only what may be the start of a secret is held back") {
  SecretMask mask;
  mask.add("hunter2");
  std::string pending = "a line\nthen hunt";
  CHECK(mask.take_settled(pending) == "a line\nthen ");
  CHECK(mask.take_settled(pending += "ing") == "hunting");
}

}  // namespace jobkeel::detail
