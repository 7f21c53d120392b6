#include <catch2/catch.hpp>

#include "support/daemon.hpp"

namespace jobkeel::test {
namespace {

struct Invoicing : Sandbox {
  Invoicing() : Sandbox(JOBKEEL_APPLICATION, base()) {}

  static std::string base() { return "workers: {invoices: {command: send-invoice, concurrency: 2}}\n"; }
  static std::string invoice(const std::string& to) { return R"({"order": 7, "to": ")" + to + "\"}"; }
};

}  // namespace

TEST_CASE_METHOD(Invoicing, "An application is a complete daemon with the stock command line") {
  const JobId sent = enqueue("invoices", invoice("ada"));
  enqueue("invoices", invoice("nobody"));
  output_of({"check"});
  output_of({"status"});
  CHECK(read("constructed").empty());

  drain();
  CHECK(job(sent)["result.sent"] == "ada through localhost");
  CHECK(column(logs(sent), "logger") == Strings{"SendInvoiceHandler"});
  CHECK(column(documents_in(output_of({"logs", "--level", "warn", "--json"})), "message") ==
        Strings{"order 7 has no address"});
  CHECK(read("incidents") == "no such address\n");
}

TEST_CASE_METHOD(Invoicing, "A payload that does not fit is refused at enqueue, with the daemon up or down") {
  std::optional<Daemon> daemon;
  if (GENERATE(false, true)) daemon.emplace(*this);
  const Finished refused = run({"enqueue", "invoices", R"({"order": "seven"})"});
  CHECK(refused.code == 2);
  CHECK_THAT(refused.err, Catch::Contains("order: expected a whole number") &&
                              Catch::Contains("to: this field is missing"));
  CHECK(jobs().empty());
}

TEST_CASE_METHOD(Invoicing, "The command line calls a remote command in the daemon, and only there") {
  CHECK_THAT(run({"call", "send-invoice", invoice("ada")}).err, Catch::Contains("no daemon is running"));
  Daemon daemon(*this);
  CHECK(output_of({"call", "send-invoice", "-"}, invoice("ada")) == "{\"sent\":\"ada through localhost\"}\n");
  CHECK(run({"call", "send-invoice", invoice("nobody")}).code == 1);
  CHECK(run({"call", "send-invoice", "{}"}).code == 2);
  const Finished unknown = run({"call", "send-invoic"});
  CHECK(unknown.code == 2);
  CHECK_THAT(unknown.err, Catch::Contains(R"(did you mean "send-invoice"?)"));

  Process caller(launch({"call", "send-invoice", invoice("patient")}));
  daemon.wait_for_log("sending 7", 3);
  caller.signal(SIGINT);
  CHECK(daemon.wait_for_log("told to stop").has("correlation_id"));
}

TEST_CASE_METHOD(Invoicing, "SIGHUP applies changed options, unless the file is bad") {
  Daemon daemon(*this);
  configure(base() + "app: {mail: {host: relay}}");
  daemon.signal(SIGHUP);
  daemon.wait_for_log("reloaded");
  configure(base() + "app: {mail: {hots: other}}");
  daemon.signal(SIGHUP);
  CHECK_THAT(daemon.wait_for_log("the reload was refused")["message"], Catch::Contains("hots"));
  CHECK(Document(output_of({"call", "send-invoice", invoice("ada")}))["sent"] == "ada through relay");
}

TEST_CASE_METHOD(Invoicing, "The environment's name picks an implementation") {
  environment["JOBKEEL_ENVIRONMENT"] = "staging";
  const JobId id = enqueue("invoices", invoice("ada"));
  drain();
  CHECK(job(id)["result.sent"] == "nowhere");
}

TEST_CASE_METHOD(Invoicing, "A lifetime mistake is shown by check, drawn by graph, and stops run") {
  environment["FAULT"] = "captive";
  for (const char* subcommand : {"check", "graph", "run"}) {
    const Finished refused = run({subcommand});
    CHECK(refused.code == 78);
    CHECK_THAT(refused.err,
               Catch::Contains("OrderCache (singleton, invoicing.cpp:") && Catch::Contains("cannot hold"));
  }
  CHECK_THAT(run({"graph"}).out,
             Catch::StartsWith("digraph") && Catch::Contains("OrderCache") && Catch::Contains("scoped"));
  CHECK_THAT(run({"graph", "--format", "mermaid"}).out,
             Catch::Contains("-->") && Catch::Contains("singleton"));
}

TEST_CASE_METHOD(Invoicing, "A stop that a fault causes exits with 1 and logs the cause") {
  const auto [fault, cause] = GENERATE(table<std::string, std::string>(
      {{"throws", "Reconciler failed: the ledger is gone"}, {"refuses", "it refused the start"}}));
  environment["FAULT"] = fault;
  const Finished ended = run({"run"});
  CHECK(ended.code == 1);
  CHECK_THAT(ended.err, Catch::Contains(cause));
}

TEST_CASE_METHOD(Invoicing, "A signal after the stop does not change the exit code") {
  environment["FAULT"] = "late-signals";
  CHECK(run({"run", "--until-idle"}).code == 0);
}

TEST_CASE_METHOD(Invoicing, "Status shows a service that has died and is being restarted") {
  environment["FAULT"] = "restarts";
  Daemon daemon(*this);
  daemon.wait_for_log("Reconciler failed and restarts");
  CHECK_THAT(output_of({"status"}),
             Catch::Contains("Reconciler") && Catch::Contains("last error: the ledger is gone"));
  CHECK(daemon.stop() == 0);
}

TEST_CASE_METHOD(Invoicing, "A service that ignores its stop is named, and the exit code is 1") {
  environment["FAULT"] = "ignores-stop";
  configure("host: {shutdown_timeout: 0s, kill_after: 0s}");
  Daemon daemon(*this);
  CHECK(daemon.stop() == 1);
  CHECK_THAT(daemon.err(), Catch::Contains("Reconciler did not stop in time"));
}

TEST_CASE_METHOD(Invoicing,
                 "A handler that never returns is named, the exit code is 1, and its job is not lost") {
  configure(base() + "host: {shutdown_timeout: 0s, kill_after: 0s}");
  const JobId stuck = enqueue("invoices", invoice("stuck"));
  const JobId patient = enqueue("invoices", invoice("patient"));
  Daemon daemon(*this);
  daemon.wait_for_log("sending", 2);
  CHECK(daemon.stop() == 1);
  CHECK(daemon.wait_for_log("has not returned").number("job_id") == stuck);
  CHECK(job(patient)["state"] == "ready");

  Daemon next(*this);
  next.wait_for_log("sending", 2);
  CHECK(job(stuck).number("attempts") == 1);
  next.signal(SIGKILL);
}

TEST_CASE_METHOD(
    Invoicing, "A handler that crashes the host is dead at the fifth crash, and takes no neighbour with it") {
  const JobId culprit = enqueue("invoices", invoice("crash"));
  const JobId neighbour = enqueue("invoices", invoice("ada"));
  for (int crash = 0; crash < 5; ++crash) REQUIRE(run({"run", "--until-idle"}).code == 128 + SIGKILL);
  drain();
  CHECK(job(culprit)["state"] == "dead");
  CHECK(job(neighbour)["state"] == "succeeded");
  CHECK_THAT(read("incidents"), Catch::Contains("5 times"));
}

TEST_CASE("The first example greets") {
  const Sandbox sandbox(JOBKEEL_FIRST_WORKER, contents_of(JOBKEEL_EXAMPLES "/first_worker/jobkeel.yaml"));
  const JobId id = sandbox.enqueue("greetings", R"({"name": "world"})");
  sandbox.drain();
  CHECK(column(sandbox.logs(id), "message") == Strings{"Hello, world!"});
}

TEST_CASE("The order processor takes an order and answers for it") {
  const Sandbox sandbox(JOBKEEL_ORDERS, contents_of(JOBKEEL_EXAMPLES "/orders/jobkeel.yaml"));
  Daemon daemon(sandbox);
  sandbox.enqueue("orders", R"({"customer": "ada@example.com", "lines": [{"sku": "tea", "quantity": 2}]})");
  daemon.wait_for_log("to ada@example.com: Thank you.");
  CHECK(sandbox.output_of({"call", "find-order", R"({"id": 1})"}) == "{\"order\":1,\"total\":900}\n");
}

}  // namespace jobkeel::test
