#include "e2e/cluster/node.hpp"

namespace jobkeel::test {
namespace {

/// A daemon on either store, with a chain of two workers and a secret.
struct OverHttp {
  OverHttp() {
    if (GENERATE(false, true)) box.environment["JOBKEEL__STORE__URL"] = server.emplace().url();
    box.environment["TOKEN"] = "hunter2-hunter2";
    daemon.emplace(box);
  }

  Document post(const std::string& target, const std::string& body = "{}") const {
    return Document(run_to_end({"/usr/bin/env",
                                {"curl", "--silent", "--globoff", "--unix-socket", "state/control.sock",
                                 "--json", body, "http://localhost" + target},
                                box.path()})
                        .out);
  }
  Document add_with(const std::string& parameters) const {
    return post("/v1/workers/task/jobs?" + parameters);
  }
  Document add_with_body(const std::string& options) const {
    return post("/v1/jobs", R"({"worker": "task", "payloads": ["{}"], "options": )" + options + '}');
  }

  std::optional<PostgresServer> server;
  Sandbox box{JOBKEEL_BINARY, R"(
secrets: {token: {env: TOKEN}}
workers: {task: {command: log}, next: {command: log, after: task}})"};
  std::optional<Daemon> daemon;
};

}  // namespace

TEST_CASE_METHOD(OverHttp, "Meta comes as a parameter or in a body, and passes to followers") {
  CHECK(box.job(add_with(R"(meta={"trace":"a"})").number("id"))["meta.trace"] == "a");
  wait_until("the follower", [&] { return box.jobs().size() == 2; });
  CHECK(box.job(box.jobs().back().number("id"))["meta.trace"] == "a");
  CHECK(box.job(add_with_body(R"({"meta": {"trace": "b"}})").number("ids.0"))["meta.trace"] == "b");

  CHECK_THAT(add_with("meta=[]")["detail"], Contains("must be a JSON object"));
  CHECK_THAT(add_with("meta={")["detail"], Contains("meta is"));
  CHECK_THAT(add_with_body(R"({"meta": {"a": ")" + std::string(8192, 'x') + "\"}}")["detail"],
             Contains("meta is over the limit"));
}

TEST_CASE_METHOD(OverHttp, "A secret is masked in every field that a caller can fill") {
  const JobId id = add_with(R"(key=hunter2-hunter2&unique=hunter2-hunter2&correlation_id=hunter2-hunter2&)"
                            R"(meta={"a":"hunter2-hunter2"})")
                       .number("id");
  box.wait_for_state(id, "succeeded");
  for (const Strings& view :
       {Strings{"show", std::to_string(id), "--json"}, Strings{"jobs", "--json"}, Strings{"logs", "--json"}})
    CHECK_THAT(box.output_of(view), Contains("correlation_id") && !Contains("hunter2"));
}

TEST_CASE_METHOD(OverHttp, "No caller can take the idempotency key of a webhook's delivery") {
  CHECK_THAT(add_with("idempotency_key=jobkeel.webhook:1")["detail"], Contains("are taken"));
  CHECK_THAT(add_with_body(R"({"idempotency_key": "jobkeel.webhook:1"})")["detail"], Contains("are taken"));
  CHECK(box.jobs().empty());
}

TEST_CASE_METHOD(WithServer, "A run records its node and its usage, also one that a crash has ended") {
  Node first = node("first", "  task: {run: sleep 5}", "2s");
  first.start().enqueue("task");
  first.wait_for_state(1, "running");
  first.daemon->stop(SIGKILL);
  Node second = node("second", "  task: {run: sleep 1}", "2s");
  const Document job = second.start().wait_for_state(1, "succeeded");
  CHECK(column(job.list("history"), "node") == Strings{"first", "second"});
  CHECK(job["history.0.cpu_seconds"] == "null");
  CHECK(job["history.1.cpu_seconds"] != "null");
  CHECK(job.number("history.1.peak_memory") > 0);
}

}  // namespace jobkeel::test
