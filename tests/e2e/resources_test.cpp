#include <unistd.h>

#include <array>

#include "e2e/stock.hpp"

/// tests/systemd/guest/scenarios/resources.sh has the same limits under a cgroup.

namespace jobkeel::test {
namespace {

/// A shell command that holds so much memory for a time.
std::string hoard(int megabytes, std::string_view seconds) {
  return "/usr/bin/python3 -c 'import time; x = b\"x\" * " + std::to_string(megabytes) +
         "_000_000; time.sleep(" + std::string(seconds) + ")'";
}

}  // namespace

TEST_CASE("A memory limit is for a program with its descendants, and its error says so") {
  const std::string limited = "\n    resources: {memory: 100MiB}\n    run: ";
  CHECK(outcome_of(limited + hoard(60, "0.3"))["state"] == "succeeded");
  const Document job = outcome_of(limited + hoard(60, "50") + " & " + hoard(60, "50"));
  CHECK(job["error"] == "killed for passing its memory limit of 100 MiB (resources.memory)");
  CHECK(outcome_of(limited + '(' + hoard(120, "50") + " &); sleep 50")["error"] == job["error"]);
}

TEST_CASE("A program gets no more than its share of the CPU, and can be stopped while it is paused") {
  const Document job =
      outcome_of(R"({run: "(while :; do :; done) & wait", resources: {cpu: 10%}, timeout: 3s})");
  CHECK_THAT(job["error"], StartsWith("timed out after 3s; killed by signal 15"));

  // It takes three seconds at that share, and a slow machine only makes it longer.
  const Document limited = outcome_of(R"yaml(
    resources: {cpu: 20%}
    run: [/usr/bin/python3, -c, "import time\nstart = time.time()\nwhile time.process_time() < 0.6: pass\nprint(int(time.time() - start))"])yaml");
  CHECK(limited.number("result") >= 1);
}

TEST_CASE("A program runs at its nice value, and check names the means of the limits") {
  CHECK(outcome_of("{run: nice, resources: {nice: 19}}")["result"] == "19");
  CHECK_THAT(Stock("workers: {a: {run: ./a, resources: {memory: 1GiB}}}").output_of({"check"}),
             Contains("cgroup"));
  CHECK_THAT(Stock("workers: {a: {run: ./a}}").output_of({"check"}), !Contains("cgroup"));
}

TEST_CASE("A run records its CPU time, its peak memory and its node") {
  const Stock box("workers:\n  large:\n    run: " + hoard(900, "0") + "\n  small: {run: [sleep, '1']}");
  box.enqueue("large");
  box.enqueue("small");
  box.drain();
  std::array<char, 256> machine{};
  ::gethostname(machine.data(), machine.size() - 1);
  CHECK(box.job(1)["history.0.node"] == machine.data());
  CHECK(box.job(1).number("history.0.peak_memory") > 900'000'000);
  CHECK(std::stod(box.job(1)["history.0.cpu_seconds"]) > 0);
  // Not the daemon's own size, which the kernel would report.
  CHECK(box.job(2).number("history.0.peak_memory") < 8'000'000);
  CHECK_THAT(box.output_of({"show", "1"}), Contains("of CPU, ") && Contains(" MiB, on "));
}

TEST_CASE("As PID 1 the daemon reaps orphans, and still learns its programs' exit codes") {
  const Stock box(R"sh(
defaults: {retry: {attempts: 1}, concurrency: 4}
workers:
  task:
    run: orphan=$(setsid sh -c 'sleep 0.1 >/dev/null 2>&1 & echo $!'); while [ -e /proc/$orphan ]; do sleep 0.05; done; exit 7
    timeout: 30s)sh");
  const auto as_pid_1 = [&](const Strings& command) {
    Launch launch{"/usr/bin/env", {"unshare", "-rpf", "--kill-child", "--mount-proc"}, box.path()};
    launch.arguments.insert(launch.arguments.end(), command.begin(), command.end());
    return run_to_end(launch);
  };
  if (skipped_unless(as_pid_1({"true"}).code == 0, "a PID namespace")) return;
  box.enqueue_many("task", 12);
  CHECK(as_pid_1({JOBKEEL_BINARY, "run", "--until-idle"}).code == 0);
  CHECK(column(box.jobs(), "error") == Strings(12, "exit code 7"));
}

}  // namespace jobkeel::test
