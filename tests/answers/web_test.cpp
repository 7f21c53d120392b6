#include "answers/answering.hpp"
#include "daemon/http/site.hpp"

namespace jobkeel::test {
namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;

const Strings shop_token{"Authorization: Bearer shop-3d81aa"};
const Strings form_token{"Authorization: Bearer form-77c0de"};

std::string with_tokens() {
  return listening(R"(tokens: {
    shop: {token: shop-3d81aa, allow: [enqueue, signal, read], workers: [mail, flow]},
    form: {token: form-77c0de, allow: enqueue}})") +
         R"(workers:
  mail: {run: cat}
  payroll: {run: cat}
  slow: {run: flock -s gate cat}
  flow: {steps: [{name: first, run: echo 1}, {name: ask, wait_for: go}]}
  secret_flow: {steps: [{name: ask, wait_for: go}]})";
}

}  // namespace

TEST_CASE("A named token does only what it is allowed, for its workers, by any route") {
  const Site site(with_tokens());
  REQUIRE(site.post("/v1/workers/payroll/jobs").status == 202);
  REQUIRE(site.post("/v1/workers/secret_flow/jobs?unique=u").status == 202);
  REQUIRE(site.post("/v1/workers/flow/jobs?unique=u", "{}", shop_token).status == 202);
  wait_until("the step's job", [&] { return site.get("/v1/jobs/4").status == 200; });

  for (const char* target : {"/v1/jobs/3", "/v1/jobs/4", "/v1/jobs?worker=mail", "/v1/logs?job_id=3",
                             "/v1/stats?worker=mail", "/v1/causes?worker=mail"}) {
    CAPTURE(target);
    CHECK(site.get(target, shop_token).status == 200);
    CHECK(site.get(target, form_token).status == 403);
  }
  for (const char* target :
       {"/v1/jobs/1", "/v1/jobs/1?wait=1s", "/v1/jobs", "/v1/jobs?ids=1", "/v1/jobs?worker=payroll",
        "/v1/logs", "/v1/logs?job_id=1&worker=mail", "/v1/stats", "/v1/causes", "/v1/status", "/metrics",
        "/v1/activity", "/v1/workers/payroll/timers"}) {
    CAPTURE(target);
    CHECK(site.get(target, shop_token).status == 403);
  }
  CHECK(site.get("/v1/jobs?worker=mail&ids=1", shop_token).json().list("items").empty());

  const std::string batch = R"({"worker": "payroll", "payloads": [{}]})";
  for (const auto& [target, body] : Pairs{{"/v1/workers/payroll/jobs", "{}"},
                                          {"/v1/workers/unknown/jobs", "{}"},
                                          {"/v1/workers/flow:first/jobs", "{}"},
                                          {"/v1/jobs", R"({"worker": "flow:first", "payloads": [{}]})"},
                                          {"/v1/jobs", batch},
                                          {"/v1/commands/jobkeel.enqueue", batch},
                                          {"/v1/commands/jobkeel.show", R"({"id": 1})"},
                                          {"/v1/commands/jobkeel.cancel", R"({"id": 3})"},
                                          {"/v1/commands/anything", "{}"},
                                          {"/v1/jobs/2/signals/go", "{}"},
                                          {"/v1/workers/secret_flow/signals/go?unique=u", "{}"},
                                          {"/v1/jobs/3/cancel", ""},
                                          {"/v1/workers/mail/pause", ""},
                                          {"/v1/reload", ""}}) {
    CAPTURE(target);
    CHECK(site.post(target, body, shop_token).status == 403);
  }
  CHECK(site.post("/v1/jobs/3/signals/go", "{}", form_token)["detail"] == "this token may not signal");
  CHECK(site.post("/v1/workers/mail/jobs?wait=1s", "{}", form_token).status == 403);
  CHECK_THAT(site.post("/v1/workers/flow:first/jobs", "{}", form_token)["detail"],
             Contains("not one of its steps"));
  CHECK(site.jobs().size() == 4);

  CHECK(site.post("/v1/workers/flow/signals/go?unique=u", "{}", shop_token)["delivered"] == "true");
  CHECK(site.post("/v1/jobs", batch, form_token).status == 202);
  site.post("/v1/workers/mail/jobs", R"({"token": "shop-3d81aa"})");
  CHECK(site.get("/v1/jobs/6")["payload.token"] == "***");
  CHECK(site.get("/v1/jobs?payload=token=shop-3d81aa").json().list("items").size() == 1);
  CHECK(site.get("/v1/jobs?payload=token=shop-3d81aa", {viewer_token}).json().list("items").empty());
}

TEST_CASE("A mistake in http.tokens, tracing, expect or on_health is named") {
  for (const auto& [settings, error] :
       Pairs{{"http: {tokens: {a: {token: t-1, allow: read, workers: mial}}}", R"(did you mean "mail")"},
             {"http: {tokens: {a: {token: t-1, allow: read, workers: []}}}", "one or more workers"},
             {"http: {tokens: {a: {token: t-1}}}", "enqueue, signal and read"},
             {"http: {tokens: {a: {token: t-1, allow: cancel}}}", "http.tokens.a.allow"},
             {"http: {tokens: {a: {allow: read}}}", "expected a token"},
             {"http: {token: t-1, tokens: {a: {token: t-1, allow: read}}}", "another token is the same"},
             {"tracing: {endpoint: 'localhost:4318'}", "OTLP receiver"},
             {"tracing: {sample_ratio: 10}", "from 0 to 1"},
             {"defaults: {expect: {success_every: 0s}}", "more than 0s"},
             {"  other: {run: cat, on_health: failed}", R"(did you mean "failing")"}}) {
    CAPTURE(settings);
    const Finished checked = Stock("workers:\n  mail: {run: cat}\n" + settings).run({"check"});
    CHECK(checked.code == 78);
    CHECK_THAT(checked.err, Contains(error));
  }
}

TEST_CASE("With wait, an enqueue or a job answers once the job has finished") {
  const Answering box("store: {keep: {succeeded: 0s}}\n" + with_tokens());
  Gate gate(box);
  Daemon daemon(box);
  const int port = port_in(daemon.wait_for_log("listening on")["message"]);

  const Heard quick = Line(port).ask("POST /v1/workers/mail/jobs?wait=1m", shop_token, R"({"a": 1.50})");
  CHECK(quick.status == 200);
  CHECK(quick.json().json("result") == R"({"a":1.50})");

  const Heard unfinished = Line(port).ask("POST /v1/workers/slow/jobs?wait=20ms", {admin_token}, "7");
  REQUIRE(unfinished.status == 202);
  const std::string job = "GET /v1/jobs/" + unfinished["id"];
  CHECK(Line(port).ask(job).status == 200);
  CHECK(Line(port).ask(job + "?wait=0s").status == 202);
  CHECK(Line(port).ask(job + "?wait=11m").status == 400);
  CHECK(Line(port).ask("GET /v1/jobs/999?wait=1m").status == 404);

  // The first to wait asks the store for all, and hands that on when its client leaves.
  std::optional<Line> leaving(port);
  leaving->send(request_text(job + "?wait=10m", {admin_token}));
  Line one(port);
  Line batch(port);
  one.send(request_text(job + "?wait=10m", {admin_token}));
  batch.send(request_text("POST /v1/jobs?wait=10m", {admin_token},
                          R"({"worker": "slow", "payloads": [{"n": 10.50}, [1], "2"]})"));
  wait_until("the batch", [&] { return box.jobs({"--worker", "slow"}).size() == 4; });
  leaving.reset();
  CHECK(!one.has_news());
  gate.open();
  CHECK(one.hear()["result"] == "7");
  const Heard all = batch.hear();
  CHECK(all.status == 200);
  CHECK(column(all.json().list("jobs"), "result") == Strings{R"({"n":10.50})", "[1]", "2"});

  one.send(request_text("POST /v1/workers/mail/jobs?wait=10m&delay=1h", {admin_token}));
  wait_until("the delayed job", [&] { return !box.jobs({"--state", "scheduled"}).empty(); });
  CHECK(daemon.stop() == 0);
  CHECK(one.hear()["state"] == "scheduled");
}

TEST_CASE("The routes take the filters, and refuse a change without one") {
  const Site site(listening() + "workers: {held: {run: cat, enabled: false}}");
  site.enqueue_many("held", 4);
  CHECK(column(site.get("/v1/jobs?ids=1&ids=3").json().list("items"), "id") == Strings{"3", "1"});
  CHECK(site.post("/v1/jobs/cancel?payload=n=2&dry_run=true").json().json("ids") == "[2]");
  CHECK(site.post("/v1/jobs/cancel", R"({"ids": [1, 3]})")["changed"] == "2");
  for (const char* body : {"", R"({"ids": []})", R"({"worker": "held", "ids": []})", R"({"ids": [null]})",
                           R"({"worker": "held", "ids": [null]})", R"({"worker": "held", "key": null})",
                           R"({"worker": null, "state": "cancelled"})", R"({"payload": "n"})"}) {
    CAPTURE(body);
    CHECK(site.post("/v1/jobs/delete", body).status == 400);
  }
  CHECK(site.post("/v1/jobs/cancel", R"({"worker": "held", "key": null})").status == 400);
  CHECK(site.post("/v1/jobs/cancel", R"({"worker": null, "state": "scheduled"})")["changed"] == "0");
  for (const char* body : {"{}", R"({"ids": []})", R"({"worker": "held", "job_id": 1})"}) {
    CAPTURE(body);
    CHECK(site.post("/v1/commands/jobkeel.delete", body).status == 400);
  }
  CHECK(site.post("/v1/jobs/delete?state=cancelled", "", {viewer_token}).status == 403);
  CHECK(site.post("/v1/jobs/2/delete")["refusals.0.why"] ==
        "its state is ready, not succeeded, dead or cancelled");
  CHECK(site.post("/v1/jobs/delete?state=cancelled")["changed"] == "2");
  CHECK(column(site.jobs(), "id") == Strings{"2", "4"});
}

TEST_CASE(
    "A trace comes in from the command line, a batch and SQL, and needs no exporter to reach a program") {
  const std::string parent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
  Answering box(listening() + R"(workers: {task: {run: 'printf "\"%s\"" "$TRACEPARENT"'}})");
  Daemon daemon(box);
  Line line(port_in(daemon.wait_for_log("listening on")["message"]));
  const auto result_with = [&](const std::string& header) {
    return line.ask("POST /v1/jobs?wait=1m", {admin_token, "traceparent: " + header},
                    R"({"worker": "task", "payloads": [1]})")["jobs.0.result"];
  };
  CHECK(result_with(parent) == parent);
  CHECK(result_with("00-zz").empty());
  if (box.server) {
    const std::string id =
        Sql(box.server->url())
            .value(R"(SELECT jobkeel.enqueue('task', meta => '{"traceparent": ")" + parent + "\"}')");
    CHECK(box.wait_for_state(std::stoll(id), "succeeded")["result"] == parent);
  }
  box.environment["TRACEPARENT"] = parent;
  CHECK(box.output_of({"enqueue", "task", "--wait"}) == '"' + parent + "\"\n");
}

}  // namespace jobkeel::test
