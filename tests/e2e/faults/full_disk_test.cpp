#include "e2e/faults/frail_machine.hpp"
#include "e2e/gate.hpp"
#include "support/outsider.hpp"

namespace jobkeel::test {
namespace {

struct DiskFault {
  Strings calls;
  int error = 0;
  std::string words;
};

const DiskFault no_space{{"pwrite64"}, ENOSPC, "disk is full"};
const DiskFault failing_writes{{"pwrite64"}, EIO, "I/O error"};
const DiskFault failing_syncs{{"fsync", "fdatasync"}, EIO, "I/O error"};

void check_enqueue_fails(const Sandbox& box, const std::string& words) {
  const Finished refused = box.run({"enqueue", "task"});
  CHECK(refused.code == 1);
  CHECK(refused.out.empty());
  CHECK_THAT(refused.err, Contains(std::string(store_in_sandbox)) && Contains(words));
}

std::string first_trouble_in(const Sandbox& box, const std::string& field) {
  return Document(box.output_of({"status", "--json"}))["troubles.0." + field];
}

std::string store_error_in(const Sandbox& box) {
  return Document(box.output_of({"status", "--json"}))["daemon.store_error"];
}

}  // namespace

TEST_CASE("while the disk fails no job is taken and outcomes wait and then the daemon goes on") {
  const DiskFault fault = GENERATE(no_space, failing_writes, failing_syncs);
  CAPTURE(fault.calls, fault.error);
  FrailMachine box(R"(
defaults: {retry: {attempts: 1}}
workers:
  task: {run: 'echo >> started; flock -s gate true; echo kept', concurrency: 2}
  next: {command: log, after: {worker: task}}
)");
  Gate gate(box);
  Daemon daemon(box);
  box.enqueue_many("task", 3);
  box.wait_for_lines("started", 2);

  box.fail(fault.calls, fault.error);
  gate.open();
  CHECK_THAT(daemon.wait_for_log("a commit failed")["message"], Contains(fault.words));
  const std::string since = first_trouble_in(box, "since");
  CHECK_THAT(since, Catch::EndsWith("Z"));
  check_enqueue_fails(box, fault.words);
  CHECK_THAT(store_error_in(box), Contains(fault.words));
  CHECK_THAT(first_trouble_in(box, "message"), Contains("the store is failing"));
  CHECK(first_trouble_in(box, "since") == since);
  CHECK(box.states() == Strings{"running", "running", "ready"});

  box.repair();
  daemon.wait_for_log("the store works again");
  wait_until("the jobs and their followers", [&] { return box.states() == Strings(6, "succeeded"); });
  CHECK(column(box.jobs({"--worker", "task"}), "result") == Strings(3, "kept"));
  CHECK(column(box.logs(1), "message") == Strings{"kept"});
  CHECK(lines_of(box.read("started")).size() == 3);
  CHECK(store_error_in(box) == "null");
  CHECK_THAT(Outsider(box / store_in_sandbox).flaws(), Catch::Equals(Strings{}));
}

TEST_CASE("with no daemon an enqueue on a failing disk prints no id and harms no job") {
  const DiskFault fault = GENERATE(no_space, failing_writes, failing_syncs);
  const bool first_use = GENERATE(true, false);
  CAPTURE(fault.calls, fault.error, first_use);
  FrailMachine box("workers: {task: {command: log}}");
  if (!first_use) box.enqueue("task", "1");

  box.fail(fault.calls, fault.error);
  check_enqueue_fails(box, "disk");
  box.repair();

  box.enqueue("task", "2");
  CHECK(column(box.jobs(), "payload") == (first_use ? Strings{"2"} : Strings{"1", "2"}));
  CHECK_THAT(Outsider(box / store_in_sandbox).flaws(), Catch::Equals(Strings{}));
}

TEST_CASE("a firing that meets a full disk is made when space returns") {
  FrailMachine box("workers: {task: {run: 'echo >> started', every: 1s}}");
  Daemon daemon(box);
  box.fail(no_space.calls, no_space.error);
  daemon.wait_for_log("firings wait");
  const std::size_t before = lines_of(box.read("started")).size();

  box.repair();
  CHECK(box.wait_for_lines("started", before + 2).size() >= before + 2);
}

TEST_CASE("a stop while the disk is full is a failure and the job runs again") {
  FrailMachine box(R"(
host: {shutdown_timeout: 0s, kill_after: 100ms}
workers: {task: {run: 'echo >> started; flock -s gate true', retry: {attempts: 1}}}
)");
  Gate gate(box);
  Daemon daemon(box);
  const JobId id = box.enqueue("task");
  box.wait_for_lines("started");
  box.fail(no_space.calls, no_space.error);
  gate.open();
  daemon.wait_for_log("a commit failed");
  CHECK(daemon.stop() == 1);

  box.repair();
  box.drain();
  CHECK(outcomes_in(box.job(id)) == Strings{"crashed", "succeeded"});
}

TEST_CASE("a disk that is full of expired jobs is freed, and the daemon goes on") {
  // The small disk exists only inside the script, which fills it, restarts the daemon and adds a job.
  const Stock box("workers: {task: {run: 'true', concurrency: 4}}");
  box.write("payload.json", '"' + std::string(200'000, 'x') + '"');
  const auto in_namespace = [&](const std::string& script) {
    return run_to_end({"/usr/bin/env", {"unshare", "-rm", "sh", "-ec", script, JOBKEEL_BINARY}, box.path()});
  };
  const std::string mount = "mkdir -p state; mount -t tmpfs -o size=12m,mode=700 small state;";
  if (skipped_unless(in_namespace(mount).code == 0, "a mount namespace")) return;

  const Finished ran = in_namespace(mount + R"sh(
    "$0" run 2>first.log & daemon=$!
    until grep -q '"ready"' first.log; do sleep 0.1; done
    for job in $(seq 100); do "$0" enqueue task - <payload.json >/dev/null 2>refusal || break; done
    kill -9 $daemon; wait $daemon || true
    "$0" run --set store.keep.succeeded=1s 2>second.log & daemon=$!
    for try in $(seq 300); do [ "$("$0" jobs --state succeeded --json | wc -l)" = 0 ] && break; sleep 0.1; done
    "$0" enqueue task --wait - <payload.json >/dev/null && echo goes on
    kill $daemon; wait $daemon)sh");
  INFO(ran.err << box.read("second.log"));
  CHECK_THAT(box.read("refusal"), Contains("disk is full"));
  CHECK(ran.out == "goes on\n");
}

}  // namespace jobkeel::test
