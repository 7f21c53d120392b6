#include "e2e/stock.hpp"
#include "support/outsider.hpp"

namespace jobkeel::test {
namespace {

/// Three jobs that share a key, so that the damaged one is in the way of the last.
class ThreeJobs : public Stock {
 public:
  ThreeJobs() : Stock("workers: {task: {run: [cat], retry: {attempts: 1}}}") {}

  void add(const std::string& second_payload = "2") const {
    output_of({"enqueue", "task", "--lines", "--key", "k"}, "1\n" + second_payload + "\n3\n");
  }

  Outsider store() const { return Outsider(*this / store_in_sandbox); }

  /// A long text runs on through pages that each start with the number of the next. This breaks every chain
  /// that holds it.
  void break_pages_of_long_text() const {
    const auto page_size = static_cast<std::size_t>(store().number("PRAGMA page_size"));
    std::string bytes = read(store_in_sandbox);
    for (std::size_t page = 0; page < bytes.size(); page += page_size) {
      if (bytes.find_first_not_of('x', page + 4) >= page + page_size)
        bytes.replace(page, 4, "\x7f\xff\xff\xff");
    }
    write(store_in_sandbox, bytes);
  }

  /// Too long for two pages, and short enough for one line of a log.
  const std::string long_text = '"' + std::string(16'370, 'x') + '"';
};

bool tells_of(const Documents& log, std::string_view text) {
  return std::ranges::any_of(column(log, "message"),
                             [&](const std::string& line) { return line.starts_with(text); });
}

}  // namespace

TEST_CASE_METHOD(ThreeJobs, "a job with senseless counts is set aside and can be retried") {
  const std::string damage = GENERATE("attempts = -7", "attempts = 9223372036854775807", "forgiven = -1",
                                      "lease = 9223372036854775807");
  CAPTURE(damage);
  add();
  store().run("UPDATE jobs SET " + damage + " WHERE id = 2");

  CHECK(tells_of(drain(), "set aside job 2"));
  CHECK(states() == Strings{"succeeded", "dead", "succeeded"});
  CHECK_THAT(job(2)["error"], Contains("damaged"));
  CHECK_THAT(store().flaws(), Catch::Equals(Strings{}));

  output_of({"retry", "2"});
  drain();
  CHECK(job(2)["result"] == "2");
}

TEST_CASE_METHOD(ThreeJobs, "a job in no known state is set aside and gives up its key") {
  add();
  store().run("UPDATE jobs SET state = 'wa1ting' WHERE id = 2");

  drain();
  CHECK(store().run("SELECT state FROM jobs ORDER BY id") == Strings{"succeeded", "dead", "succeeded"});
  CHECK_THAT(store().flaws(), Catch::Equals(Strings{}));
}

TEST_CASE_METHOD(ThreeJobs, "senseless texts and times in one job spoil no listing and stop no other job") {
  add();
  store().run(R"sql(
    UPDATE jobs SET payload = '{"cut' || CAST(x'ff00' AS TEXT), result = '', correlation_id = CAST(x'ff0a' AS TEXT),
                    created_at = -9223372036854775808, scheduled_at = 9223372036854775807
    WHERE id = 2
  )sql");

  CHECK_THAT(jobs().at(1)["payload"], StartsWith(R"({"cut)"));
  drain();
  CHECK(job(3)["state"] == "succeeded");
}

TEST_CASE_METHOD(ThreeJobs, "a job whose payload cannot be read is dead and the others run") {
  add(long_text);
  break_pages_of_long_text();

  CHECK(tells_of(drain(), "set aside job 2"));
  CHECK(states() == Strings{"succeeded", "dead", "succeeded"});
  CHECK_THAT(job(2)["error"], Contains("could not be read"));
  CHECK(enqueue("task") == 4);

  output_of({"backup", "copy.db"});
  CHECK_THAT(Outsider(*this / "copy.db").flaws(), Catch::Equals(Strings{}));
}

TEST_CASE_METHOD(ThreeJobs, "a finished job that cannot be read stops neither the logs nor the pruning") {
  add(long_text);
  drain();
  break_pages_of_long_text();

  SECTION("the logs") {
    CHECK(column(documents_in(output_of({"logs", "--json"})), "message") ==
          Strings{"1", "[this line was damaged on disk]", "3"});
    CHECK(states() == Strings(3, "succeeded"));
  }
  SECTION("the pruning") {
    const Daemon daemon(launch({"run", "--set", "store.keep.succeeded=1ms"}));
    Outsider outsider = store();
    wait_until("the jobs to expire", [&] { return outsider.number("SELECT count(*) FROM jobs") == 0; });
    CHECK_THAT(outsider.miscounts(), Catch::Equals(Strings{}));
    CHECK(enqueue("task") == 4);
  }
}

}  // namespace jobkeel::test
