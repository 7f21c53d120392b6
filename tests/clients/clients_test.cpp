// Each test runs once with the Python library and once with Node.js's, as install.sh has installed them.

#include <sys/socket.h>
#include <sys/un.h>

#include <regex>

#include <fmt/format.h>

#include "e2e/stock.hpp"

namespace jobkeel::test {
namespace {

namespace fs = std::filesystem;

const fs::path project = JOBKEEL_PROJECT;
const fs::path installed = JOBKEEL_CLIENTS;

class EitherLanguage : public Stock {
 public:
  explicit EitherLanguage(std::string_view settings = {})
      : Stock(""),
        is_python(GENERATE(true, false)),
        language_(Catch::MessageBuilder("INFO", CATCH_INTERNAL_LINEINFO, Catch::ResultWas::Info)
                  << runtime()) {
    const char* const path = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe)
    environment["PATH"] =
        fmt::format("{}:{}", (installed / "venv/bin").string(), path != nullptr ? path : "");
    fs::create_directory_symlink(installed / "node_modules", *this / "node_modules");
    fs::copy(project / "tests/clients" / script("cases"), this->path());
    configure(fmt::format(R"(
http: {{listen: "127.0.0.1:0", token: t0ken}}
defaults: {{retry: {{attempts: 1}}}}
workers:
  echo: {{run: cat}}
  fail: {{run: exit 3}}
  flow: {{steps: [{{name: a, wait_for: go on}}, {{name: b, wait_for: end}}]}}
  task: {{serve: [{}, {}], {}}})",
                          runtime(), script("cases"), settings));
  }

  std::string runtime() const { return is_python ? "python3" : "node"; }
  std::string script(const std::string& name) const { return name + (is_python ? ".py" : ".mjs"); }

  JobId start(const std::string& name) const { return enqueue("task", '"' + name + '"'); }

  Launch program(const std::string& name, const Strings& arguments = {}) const {
    Launch launch{"/usr/bin/env", {runtime(), script(name)}, path(), environment};
    launch.arguments.insert(launch.arguments.end(), arguments.begin(), arguments.end());
    return launch;
  }

  const bool is_python;

 private:
  Catch::ScopedMessage language_;
};

Document printed_by(const Launch& launch) {
  const Finished ran = run_to_end(launch);
  INFO(ran.err);
  REQUIRE(ran.code == 0);
  return Document(ran.out);
}

}  // namespace

TEST_CASE("A handler's returns and exceptions become outcomes") {
  const EitherLanguage box;
  box.output_of({"enqueue", "task", R"("fields")", "--correlation", "c-1", "--meta", R"({"trace":7})"});
  for (const char* name : {"raises", "gives_up", "later", "not_json", "large", "prints", "follows"})
    box.start(name);
  box.drain();
  CHECK(box.job(1).json("result") == R"([1,1,"task","c-1",{"trace":7},true])");
  CHECK_THAT(lines_of(box.job(2)["error"]).at(0), EndsWith("Error: bad value"));
  CHECK_THAT(box.job(2)["error"], Contains(box.script("cases")));
  CHECK(box.job(3)["error"] == "hopeless");
  CHECK(outcomes_in(box.job(4)) == Strings{"postponed", "succeeded"});
  CHECK_THAT(box.job(5)["error"], StartsWith("TypeError"));
  CHECK(box.job(6)["result"] == "true");
  CHECK(column(box.logs(7), "message") == Strings{"printed"});
  CHECK(box.job(9)["payload"] == "5");
  CHECK(box.job(9)["state"] == "scheduled");
  CHECK(box.job(9).number("priority") == 3);
}

TEST_CASE("The language's own logging reaches the right job among several in a process") {
  const EitherLanguage box("concurrency: 3, processes: 1");
  for (int job = 0; job < 3; ++job) box.start("logs");
  box.drain();
  for (JobId id = 1; id <= 3; ++id) {
    CHECK(column(box.logs(id), "message") == Strings{fmt::format("job {}", id), "careful"});
    CHECK(column(box.logs(id), "level") == Strings{"info", "warn"});
  }
}

TEST_CASE("A handler shows progress, and hears of a cancel and of a drain") {
  const EitherLanguage box;
  Daemon daemon(box);
  const JobId id = box.start("stops");
  wait_until("the progress", [&] { return box.job(id).has("progress.done"); });
  CHECK(box.job(id).json("progress") == R"({"done":1,"total":2,"text":"halfway"})");
  box.output_of({"cancel", std::to_string(id)});
  box.wait_for_state(id, "cancelled");

  const JobId polite = box.start("drains");
  CHECK(box.wait_for_lines("trace", 2) == Strings{"cancelled", "started"});
  CHECK(daemon.stop() == 0);
  CHECK(outcomes_in(box.job(polite)) == Strings{"postponed"});
}

TEST_CASE("A workflow in a handler outlasts its process and its daemon") {
  const EitherLanguage box;
  const JobId id = box.start("workflow");
  {
    Daemon daemon(box);
    wait_until(
        "the last wait", [&] { return box.job(id)["waiting_for"] == "the signal go"; },
        [&] { return box.job(id).json(""); });
    daemon.stop(SIGKILL);
  }
  box.output_of({"signal", std::to_string(id), "go", R"({"ok":true})"});
  box.drain();
  INFO(box.job(id)["error"]);
  CHECK(box.job(id).json("result") ==
        R"([36,"beside",1,[0,1,2],"dead",["fails","dead","exit code 3"],null,7,{"ok":true}])");
  CHECK(box.read("trace") == "reserve\n");
  CHECK(std::ranges::count(column(box.jobs({"--worker", "echo"}), "result"), "from the step") == 1);

  const JobId undone = box.start("workflow");
  Daemon daemon(box);
  wait_until("the last wait", [&] { return box.job(undone)["waiting_for"] == "the signal go"; });
  box.output_of({"cancel", std::to_string(undone)});
  wait_until("the undo", [&] { return box.jobs().back()["result"] == "released"; });
}

TEST_CASE("Steps may run side by side, and what a step's function enqueues is added once, as it was") {
  const EitherLanguage box;
  box.start("side_by_side");
  box.drain();
  CHECK(box.job(1).json("result") == "[1,2]");
  CHECK(column(box.logs(1), "message") == Strings{"charging"});
  Strings results = column(box.jobs({"--worker", "echo"}), "result");
  std::ranges::sort(results);
  CHECK(results == Strings{"1", "2", R"({"n":0})", R"({"n":1})"});
}

TEST_CASE("A Python handler may raise anything, and fork") {
  const EitherLanguage box;
  if (!box.is_python) return;
  box.start("is_cancelled");
  box.start("forks");
  box.drain();
  CHECK_THAT(box.job(1)["error"], StartsWith("asyncio.exceptions.CancelledError"));
  CHECK(box.job(2)["state"] == "succeeded");
}

TEST_CASE("A handler can keep a graph of steps going") {
  const EitherLanguage box;
  box.start("graph");
  box.drain();
  CHECK(box.job(1).json("result") == R"([false,"succeeded","pending"])");
  CHECK(column(box.job(1).list("steps"), "state") == Strings{"cancelled", "succeeded", "skipped", "dead"});
}

TEST_CASE("The client enqueues, waits, signals and cancels, over the control socket and TCP") {
  const EitherLanguage box;
  Daemon daemon(box);
  std::smatch url;
  REQUIRE(std::regex_search(daemon.err(), url, std::regex(R"(http://127\.0\.0\.1:\d+)")));
  const Document said =
      printed_by(box.program("cases", {"operates", GENERATE(true, false) ? url.str() : "state"}));
  CHECK_THAT(said.json(""), StartsWith(R"([{"n":1},true,{"trace":7},true,false,true,[1],true,true,false,)"));
  CHECK(said["10"] == "JobNotSucceeded: job 3 was cancelled");
  CHECK_THAT(said["11"], StartsWith("DaemonError: unknown worker"));
  CHECK(said["12"] == "true");

  const std::string trace = R"({"traceparent":"00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"})";
  const Document outer = box.wait_for_state(
      std::stoll(box.output_of({"enqueue", "task", R"("uses_client")", "--meta", trace})), "succeeded");
  CHECK(box.job(outer.number("result")).json("meta") == trace);
  CHECK(box.job(outer.number("result"))["correlation_id"] == outer["correlation_id"]);
}

TEST_CASE("An enqueue whose answer is lost is repeated, and adds one job") {
  const EitherLanguage box;
  const Daemon daemon(box);
  fs::create_directory(box / "lossy");
  const auto open_socket = [&](const char* folder, auto attach) {
    detail::FileDescriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
    (box / folder / "control.sock").string().copy(address.sun_path, sizeof address.sun_path - 1);
    REQUIRE(attach(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0);
    return socket;
  };
  const detail::FileDescriptor listener = open_socket("lossy", ::bind);
  ::listen(listener.get(), 1);
  Process client(box.program("cases", {"enqueues", "lossy"}));
  {
    // Passes the request on, and then gives way to the real socket without an answer.
    const detail::FileDescriptor caller(::accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC));
    const detail::FileDescriptor real = open_socket("state", ::connect);
    std::string request;
    for (char byte = 0; !request.ends_with("}}") && ::read(caller.get(), &byte, 1) == 1;) request += byte;
    REQUIRE(::write(real.get(), request.data(), request.size()) == std::ssize(request));
    wait_until("the job", [&] { return !box.jobs().empty(); });
    fs::remove(box / "lossy/control.sock");
    fs::create_symlink(box / "state/control.sock", box / "lossy/control.sock");
  }
  CHECK(client.wait().out == "1\n");
  CHECK(box.jobs().size() == 1);
}

TEST_CASE("With no daemon, the library says what is missing") {
  const EitherLanguage box;
  CHECK_THAT(printed_by(box.program("cases", {"finds_nobody", "state"}))[""],
             StartsWith("Unavailable: no daemon answers at nowhere"));
  CHECK_THAT(run_to_end(box.program("cases")).err, Contains("start this program from a worker's `serve`"));
}

TEST_CASE("The example does what its comment says") {
  const EitherLanguage box;
  fs::copy(project / "clients" / (box.is_python ? "python" : "node") / "example", box.path(),
           fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  CHECK(box.run({"check", "--strict"}).code == 0);
  CHECK(box.output_of({"try", "report", R"({"texts": ["to be or not to be", "that is the question"]})"}) ==
        (box.is_python ? "{\"to\":2,\"be\":2}\n" : "{\"words\":10}\n"));
  const Daemon daemon(box);
  CHECK(run_to_end(box.program("submit")).out ==
        (box.is_python ? "{'to': 2, 'be': 2}\n" : "{ words: 10 }\n"));
}

TEST_CASE("A handler gets a batch as a list, and the client gives a group, a debounce and an expiry") {
  const EitherLanguage box("batch: 3");
  box.output_of({"enqueue", "task", "--lines"}, "2\n3\n8\n4\n");
  const Daemon daemon(box);
  box.wait_for_state(4, "succeeded");
  CHECK(lines_of(box.read("trace")) == Strings{"1 2 3", "4"});
  CHECK(column(box.jobs(), "result") == Strings{"1", "null", "4", "2"});
  CHECK(box.job(2)["error"] == "odd");
  CHECK(printed_by(box.program("cases", {"debounces", "state"})).json("") == R"([true,"g",true])");
}

}  // namespace jobkeel::test
