#include "worker/attempt_log.hpp"

#include <catch2/catch.hpp>

namespace jobkeel::detail {
namespace {

struct KeptLog {
  JobAttempt job;
  std::vector<std::string> stored;
  AttemptLog log{[this](LogEntry entry) { stored.push_back(std::move(entry.message)); }};

  void write(const std::string& message) { log.write({.message = message, .job = &job}); }
};

}  // namespace

TEST_CASE_METHOD(KeptLog, "A log keeps its first and last 128 KiB, and says exactly what it dropped") {
  for (int line = 1000; line < 2000; ++line) write(std::to_string(line) + std::string(1019, '.'));
  CHECK(stored.size() == 128);
  log.close();

  REQUIRE(stored.size() == 257);
  CHECK(stored[127].starts_with("1127"));
  CHECK(stored[128].starts_with("761856 bytes (744 lines) dropped"));
  CHECK(stored[129].starts_with("1872"));
}

TEST_CASE_METHOD(KeptLog, "A log of 256 KiB is kept whole") {
  for (int line = 0; line < 256; ++line) write(std::string(1023, '.'));
  log.close();
  CHECK(stored.size() == 256);
}

TEST_CASE_METHOD(KeptLog, "One huge record keeps its two ends") {
  write("start" + std::string(1'000'000, '.') + "end");
  log.close();
  REQUIRE(stored.size() == 3);
  CHECK(stored[0].starts_with("start"));
  CHECK(stored[2].ends_with("end"));
  CHECK(stored[0].size() + stored[2].size() < 2 * AttemptLog::kept_bytes);
}

}  // namespace jobkeel::detail
