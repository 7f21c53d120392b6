#include "e2e/gate.hpp"
#include "e2e/stock.hpp"
#include "jobkeel/services/time.hpp"

namespace jobkeel::test {
namespace {

using namespace std::chrono_literals;

Duration time_between(const Document& job, std::string_view earlier, std::string_view later) {
  return parse_time(job[later]).value() - parse_time(job[earlier]).value();
}

}  // namespace

TEST_CASE("a worker runs one job at a time in the order that they came") {
  const Stock box("workers: {task: {run: 'mkdir busy && echo $JOBKEEL_JOB_ID >> order && rmdir busy'}}");
  box.enqueue_many("task", 5);
  box.drain();
  CHECK(lines_of(box.read("order")) == Strings{"1", "2", "3", "4", "5"});
  CHECK(column(box.jobs(), "attempts") == Strings(5, "1"));
}

TEST_CASE("a worker claims only as many slow jobs as its concurrency can start") {
  const Stock box("workers: {task: {run: 'echo >> started; flock -s gate true', concurrency: 3}}");
  Gate gate(box);
  box.enqueue_many("task", 5);
  Daemon daemon(box.launch({"run", "--until-idle"}));
  box.wait_for_lines("started", 3);
  CHECK(box.states() == Strings{"running", "running", "running", "ready", "ready"});

  gate.open();
  CHECK(daemon.wait().code == 0);
  CHECK(box.states() == Strings(5, "succeeded"));
}

TEST_CASE("a busy worker does not hold up another") {
  const Stock box("workers: {slow: {run: flock -s gate true}, quick: {command: log}}");
  const Gate gate(box);
  const Daemon daemon(box);
  const JobId slow = box.enqueue("slow");
  box.wait_for_state(box.enqueue("quick"), "succeeded");
  CHECK(box.job(slow)["state"] == "running");
}

TEST_CASE("a job that is not due is not claimed and does not hold up those behind it") {
  const Stock box("workers: {task: {run: [grep, -q, good], retry: {delay: 1h}}}");
  const JobId delayed = box.enqueue("task", R"("bad")");
  Daemon daemon(box);
  box.wait_for_state(box.enqueue("task", R"("good")"), "succeeded");
  REQUIRE(daemon.stop() == 0);

  const Daemon restarted(box);
  box.wait_for_state(box.enqueue("task", R"("good")"), "succeeded");
  const Document job = box.job(delayed);
  CHECK(job["state"] == "scheduled");
  CHECK(job.number("attempts") == 1);
  CHECK(time_between(job, "history.0.finished_at", "run_at") == 1h);
}

TEST_CASE("a failed job is retried after a delay that doubles") {
  const Document job = outcome_of("{run: 'test $JOBKEEL_ATTEMPT = 3', retry: {attempts: 5, delay: 100ms}}");
  CHECK(job["state"] == "succeeded");
  CHECK(job.json("error") == "null");
  REQUIRE(outcomes_in(job) == Strings{"failed", "failed", "succeeded"});
  CHECK(time_between(job, "history.0.finished_at", "history.1.started_at") >= 100ms);
  CHECK(time_between(job, "history.1.finished_at", "history.2.started_at") >= 200ms);
}

TEST_CASE("a job is dead after three attempts unless told otherwise") {
  const Stock box("workers: {task: {run: 'exit $JOBKEEL_ATTEMPT', retry: {delay: 0s}, at_start: true}}");
  box.drain();
  const Document job = box.job(1);
  CHECK(job["state"] == "dead");
  CHECK(job["error"] == "exit code 3");
  CHECK(column(job.list("history"), "error") == Strings{"exit code 1", "exit code 2", "exit code 3"});
}

TEST_CASE("the delay stays at its maximum however many attempts have failed") {
  const Document job = outcome_of("{run: ['false'], retry: {attempts: 70, delay: 1ms, max_delay: 2ms}}");
  CHECK(job.number("attempts") == 70);
  CHECK(time_between(job, "history.68.finished_at", "run_at") == 2ms);
}

TEST_CASE("a timeout ends the program and counts as a failed attempt") {
  const Document job = outcome_of("{run: [sleep, 120], timeout: 100ms, retry: {attempts: 2, delay: 0s}}");
  CHECK(outcomes_in(job) == Strings{"failed", "failed"});
  CHECK_THAT(job["error"], StartsWith("timed out after 100ms") && Contains("SIGTERM"));
}

TEST_CASE("a disabled worker keeps its jobs and neither runs nor fires any") {
  const Stock box("workers: {task: {command: log, enabled: false, at_start: true, every: 1ms}}");
  box.enqueue("task");
  box.drain();
  CHECK(box.states() == Strings{"ready"});

  box.configure("workers: {task: {command: log}}");
  box.drain();
  CHECK(box.states() == Strings{"succeeded"});
}

TEST_CASE("the jobs of a worker that has left the configuration are kept and shown") {
  const Stock box("workers: {old: {command: log}}");
  box.enqueue("old");
  box.configure("workers: {new: {command: log}}");
  box.drain();
  CHECK(box.job_of("old")["state"] == "ready");
  CHECK_THAT(box.output_of({"status"}), Contains("not in the configuration"));
}

TEST_CASE("defaults lie under every worker key by key") {
  const Stock box(R"(
defaults: {at_start: true, env: {A: default, B: default}, retry: {attempts: 2, delay: 0s}}
workers:
  merged: {run: echo $A $B, env: {B: own}}
  failing: {run: exit 1, retry: {attempts: 4}}
  handler: {command: log}
  quiet: {command: log, at_start: false}
)");
  box.drain();
  CHECK(box.job_of("merged")["result"] == "default own");
  CHECK(box.job_of("failing").number("attempts") == 4);
  CHECK(box.job_of("handler")["state"] == "succeeded");
  CHECK(box.jobs({"--worker", "quiet"}).empty());
}

TEST_CASE("at_start adds one job with the worker's payload at each start") {
  const Stock box("workers: {task: {run: [cat], at_start: true, payload: {size: 1.50, name: x}}}");
  box.drain();
  box.drain();
  CHECK(column(box.jobs(), "result") == Strings(2, R"({"size":1.50,"name":"x"})"));
}

TEST_CASE("every fires again and again but not at the start") {
  const Stock box(R"(
workers:
  often: {run: echo >> fired, every: 20ms}
  seldom: {command: log, every: 1h}
)");
  Daemon daemon(box);
  box.wait_for_lines("fired", 3);
  CHECK(daemon.stop() == 0);
  CHECK(box.jobs({"--worker", "often", "--state", "succeeded"}).size() >= 3);
  CHECK(box.jobs({"--worker", "seldom"}).empty());
}

TEST_CASE("a firing is skipped while the last one has not finished") {
  const Stock box("workers: {task: {run: flock -s gate true, every: 50ms, concurrency: 4}}");
  const Gate gate(box);
  Daemon daemon(box);
  daemon.wait_for_log("skipped a firing of task", 2);
  CHECK(box.jobs().size() == 1);
}

}  // namespace jobkeel::test
