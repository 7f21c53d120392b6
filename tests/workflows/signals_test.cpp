#include "jobkeel/services/errors.hpp"
#include "jobkeel/workers/postgres.hpp"
#include "workflows/scripted.hpp"

namespace jobkeel::test {
namespace {

/// The status, and then the body.
std::string post(const Sandbox& box, const std::string& target, const std::string& body) {
  const Strings lines =
      lines_of(run_to_end({"/usr/bin/env",
                           {"curl", "--silent", "--unix-socket", "state/control.sock", "--data", body,
                            "--write-out", "\n%{http_code}\n", "http://localhost" + target},
                           box.path()})
                   .out);
  return lines.back() + ' ' + lines.front();
}

}  // namespace

TEST_CASE("An early signal is kept, the first of a name wins, and one for a finished job is an error") {
  const Scripted box;
  box.output_of(
      {"enqueue", "script", "--unique", "order-7", script({{Op::wait, "paid"}, {Op::wait, "sent"}}).text});
  CHECK(box.output_of({"signal", "1", "sent", "-"}, "20") == "signalled job 1\n");
  CHECK(box.output_of({"signal", "1", "sent", "90", "--json"}) == R"({"id":1,"delivered":false})"
                                                                  "\n");
  CHECK_THAT(box.output_of({"signal", "1", "sent"}), Contains("already, and the first stands"));
  box.drain();
  CHECK(box.job(1)["state"] == "waiting");

  box.output_of({"signal", "--worker", "script", "--unique", "order-7", "paid", "1"});
  box.drain();
  CHECK(box.job(1)["result"] == "21");
  for (const auto& [arguments, code, error] : std::vector<std::tuple<Strings, int, std::string>>{
           {{"signal", "1", "more"}, 1, "job 1 has finished"},
           {{"signal", "9", "more"}, 1, "there is no job 9"},
           {{"signal", "--worker", "script", "--unique", "order-7", "paid"},
            1,
            "no unfinished job of script"},
           {{"signal", "--worker", "scrip", "--unique", "k", "paid"}, 2, "did you mean \"script\""},
           {{"signal", "1"}, 2, "write signal ID NAME"},
           {{"signal", "one", "paid"}, 2, "ID: "},
           {{"signal", "1", ""}, 2, "a signal's name must be"},
           {{"signal", "1", "paid", "[1,"}, 2, "the payload is"}}) {
    const Finished refused = box.run(arguments);
    CHECK(refused.code == code);
    CHECK_THAT(refused.err, Contains(error));
  }
}

TEST_CASE("A signal comes over HTTP, and one that is too late is refused") {
  const Scripted box;
  const Daemon daemon(box);
  box.output_of({"enqueue", "script", "--unique", "u",
                 script({{Op::wait, "late", 1}, {Op::wait, "a"}, {Op::wait, "b/c"}}).text});
  wait_until("the second wait", [&] { return box.job(1)["waiting_for"] == "the signal a"; });
  CHECK_THAT(post(box, "/v1/jobs/1/signals/late", "5"), StartsWith("409") && Contains("timed out"));
  CHECK(post(box, "/v1/jobs/1/signals/a", "20") == R"(200 {"id":1,"delivered":true})");
  CHECK(post(box, "/v1/jobs/1/signals/a", "90") == R"(200 {"id":1,"delivered":false})");
  CHECK_THAT(post(box, "/v1/jobs/1/signals/b", "{"), StartsWith("400"));
  CHECK_THAT(post(box, "/v1/workers/script/signals/b%2Fc?unique=u", "300"), StartsWith("200"));
  CHECK(box.wait_for_state(1, "succeeded")["result"] == "319");
  CHECK_THAT(post(box, "/v1/jobs/1/signals/more", "1"), StartsWith("409"));
  CHECK_THAT(post(box, "/v1/jobs/2/signals/more", "1"), StartsWith("404"));
}

TEST_CASE("A signal sent in SQL counts if its transaction commits, and holds nobody up meanwhile") {
  const Scripted box;
  if (!box.server) return;
  const Daemon daemon(box);
  box.output_of({"enqueue", "script", "--unique", "u",
                 script({{Op::wait, "a"}, {Op::wait, "b"}, {Op::wait, "c"}}).text});
  box.wait_for_state(1, "waiting");
  const Sql caller = box.server->superuser();
  caller.column("CREATE ROLE shop; GRANT USAGE ON SCHEMA jobkeel TO shop; SET ROLE shop");
  caller.column("BEGIN; SELECT jobkeel.signal(1, 'a', '9'); ROLLBACK; BEGIN");
  CHECK(caller.value("SELECT jobkeel.signal(1, 'a', '1')") == "t");
  CHECK(caller.value("SELECT jobkeel.signal(1, 'a')") == "f");
  CHECK(caller.value("SELECT jobkeel.signal('script', 'u', 'b', to_jsonb(20))") == "t");
  CHECK(PostgresQueue(caller.get()).signal(1, "c", 300));

  CHECK(box.output_of({"enqueue", "script", script({{Op::call, "c", 0, {giving(2)}}}).text, "--wait"}) ==
        "2\n");
  CHECK_THAT(box.run({"signal", "1", "a"}).err, Contains("still open"));
  CHECK(box.job(1)["state"] == "waiting");
  caller.column("COMMIT");
  CHECK(box.wait_for_state(1, "succeeded")["result"] == "321");

  CHECK_THROWS_WITH(caller.column("SELECT jobkeel.signal(1, 'd')"), Contains("job 1 has finished"));
  CHECK_THROWS_WITH(caller.column("SELECT jobkeel.signal(1, 'd', '{')"), Contains("invalid input syntax"));
  CHECK_THROWS_WITH(caller.column("SELECT jobkeel.signal(1, '')"), Contains("1 to 200 bytes"));
  CHECK_THROWS_AS(PostgresQueue(caller.get()).signal(99, "d"), InvalidCommand);
}

}  // namespace jobkeel::test
