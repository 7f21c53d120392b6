#include <sys/resource.h>

#include "e2e/gate.hpp"
#include "e2e/stock.hpp"

namespace jobkeel::test {

TEST_CASE("a string goes to the shell and a list does not") {
  CHECK(outcome_of("{run: 'echo $((6 * 7)) | tr 4 5'}")["result"] == "52");
  CHECK(outcome_of("{run: [echo, '$HOME', '*', '|', 010]}")["result"] == "$HOME * | 010");
}

TEST_CASE("a worker chooses its shell as a string or as a list") {
  const std::string shell = GENERATE("bash -o pipefail", "[bash, -o, pipefail, -c]");
  CHECK(outcome_of("{run: '(exit 3) | cat', shell: " + shell + "}")["error"] == "exit code 3");
}

TEST_CASE("a program starts in the folder of the configuration or in its own directory") {
  const Stock box(R"(
defaults: {at_start: true}
workers:
  here: {run: [pwd]}
  below: {run: [./where], directory: tools}
)");
  box.write_program("tools/where", "#!/bin/sh\npwd\n");
  Launch from_elsewhere = box.launch({"run", "--until-idle", "-c", box / "jobkeel.yaml"});
  from_elsewhere.directory = "/";
  REQUIRE(run_to_end(from_elsewhere).code == 0);

  CHECK(box.job_of("here")["result"] == box.path().string());
  CHECK(box.job_of("below")["result"] == (box / "tools").string());
}

TEST_CASE("a program's environment has the daemon's variables and the worker's and the job's") {
  Stock box("workers: {task: {run: env > seen, env: {OWN: 010, SHARED: worker}}}");
  box.environment = {{"INHERITED", "daemon"}, {"SHARED", "daemon"}};
  const JobId id = box.enqueue("task");
  box.drain();

  const Document job = box.job(id);
  const Strings expected{"INHERITED=daemon",
                         "SHARED=worker",
                         "OWN=010",
                         "JOBKEEL_JOB_ID=1",
                         "JOBKEEL_WORKER=task",
                         "JOBKEEL_ATTEMPT=1",
                         "JOBKEEL_SCHEDULED_AT=" + job["run_at"],
                         "JOBKEEL_CORRELATION_ID=" + job["correlation_id"],
                         "JOBKEEL_CONFIG=" + (box / "jobkeel.yaml").string()};
  CHECK_THAT(lines_of(box.read("seen")), Contains(expected));
}

TEST_CASE("the payload reaches standard input byte for byte") {
  const Stock box("workers: {task: {run: cat > seen}}");
  const std::string payload =
      "{ \"b\": 1.50,\n\t\"a\": \"\\u00e9 é\", \"big\": 123456789012345678901234567890 }\n";
  box.enqueue("task", payload);
  box.drain();
  CHECK(box.read("seen") == payload);
}

TEST_CASE("a payload too large for an argument goes by standard input") {
  const std::string largest = '"' + std::string((1U << 20U) - 2, 'x') + '"';
  CHECK(outcome_of("{run: [wc, -c]}", largest).number("result") == 1 << 20);
  CHECK(outcome_of("{run: [echo, unread]}", largest)["state"] == "succeeded");
  CHECK_THAT(outcome_of("{run: [echo, '{{ payload }}']}", largest)["error"],
             Contains("read large data from standard input"));
}

TEST_CASE("stdin takes the place of the payload") {
  CHECK(outcome_of("{run: [cat], stdin: 'Dear {{ payload.name }}'}", R"({"name": "Ada"})")["result"] ==
        "Dear Ada");
  CHECK(outcome_of("{run: [wc, -c], stdin: ''}").number("result") == 0);
}

TEST_CASE("the last line of standard output is the result and is JSON if it parses") {
  CHECK(outcome_of(R"({run: [printf, 'first\n{"sum": 1.50}\n\n']})").json("result") == R"({"sum":1.50})");
  CHECK(outcome_of(R"({run: [printf, 'first\n{unfinished']})").json("result") == R"("{unfinished")");
  CHECK(outcome_of("{run: 'echo aside >&2'}").json("result") == "null");
}

TEST_CASE("placeholders are filled from the environment and the payload and the job") {
  Stock box(R"(
workers:
  task:
    run: [printf, '%s\n', '{{ env.REGION }}', '{{ payload.user.name }}', '{{payload.tags.1}}',
          '{{ payload.tags }}', 'job-{{ job.id }}', '{{.Names}} {} ${X}']
)");
  box.environment["REGION"] = "north";
  const JobId id = box.enqueue("task", R"({"user": {"name": "A {{ job.id }} B"}, "tags": [1, 2.50]})");
  box.drain();
  CHECK(column(box.logs(id), "message") ==
        Strings{"north", "A {{ job.id }} B", "2.50", "[1,2.50]", "job-1", "{{.Names}} {} ${X}"});
}

TEST_CASE("a payload passed through env is never read as shell code") {
  const Document job = outcome_of(R"({run: 'echo "$NAME"', env: {NAME: '{{ payload.name }}'}})",
                                  R"({"name": "$(echo run); `echo run` '"})");
  CHECK(job["result"] == "$(echo run); `echo run` '");
}

TEST_CASE("a payload that cannot fill a placeholder kills the job at once") {
  const Stock box("workers: {task: {run: [echo, '{{ payload.user.name }}'], retry: {attempts: 5}}}");
  const JobId missing = box.enqueue("task", R"({"user": {}})");
  const JobId with_nul = box.enqueue("task", R"({"user": {"name": "a\u0000b"}})");
  box.drain();

  CHECK(box.states() == Strings{"dead", "dead"});
  CHECK(column(box.jobs(), "attempts") == Strings{"1", "1"});
  CHECK_THAT(box.job(missing)["error"], Contains(R"(no field "user.name")"));
  CHECK_THAT(box.job(with_nul)["error"], Contains("NUL"));
}

TEST_CASE("the error of a failed program has its exit code or signal and the end of its standard error") {
  CHECK(outcome_of("{run: 'echo out; echo why >&2; exit 7'}")["error"] == "exit code 7: why");
  CHECK(outcome_of("{run: 'kill -USR1 $$'}")["error"] == "killed by signal 10 (SIGUSR1)");
  CHECK_THAT(outcome_of("{run: 'seq 2000 >&2; exit 1'}")["error"],
             StartsWith("exit code 1") && EndsWith("1999\n2000") && !Contains("\n1000\n"));
}

TEST_CASE("a program that cannot be started says why") {
  const Stock box(R"(
defaults: {at_start: true, retry: {attempts: 1}}
workers:
  unknown: {run: [no-such-program]}
  absent: {run: [./absent]}
  one-item: {run: [echo hello]}
  not-in-path: {run: [windows]}
  plain-file: {run: [./plain]}
  folder: {run: [./state]}
  interpreter: {run: [./interpreted]}
  windows: {run: [./windows]}
  headless: {run: [./headless]}
  nowhere: {run: [pwd], directory: gone}
)");
  box.write("plain", "#!/bin/sh\n");
  box.write_program("interpreted", "#!/no/such/python\n");
  box.write_program("windows", "#!/bin/sh\r\necho\r\n");
  box.write_program("headless", "echo hello\n");
  box.drain();

  std::map<std::string, std::string> errors;
  for (const Document& job : box.jobs({"--state", "dead"})) errors[job["worker"]] = job["error"];
  CHECK_THAT(errors["unknown"], StartsWith(R"(cannot start "no-such-program": not found in PATH)"));
  CHECK_THAT(errors["absent"], Contains("not found: there is no " + (box / "absent").string()));
  CHECK_THAT(errors["one-item"], Contains("separate items"));
  CHECK_THAT(errors["not-in-path"], Contains("write ./windows"));
  CHECK_THAT(errors["plain-file"], Contains("not executable: chmod +x"));
  CHECK_THAT(errors["folder"], Contains("is a directory"));
  CHECK_THAT(errors["interpreter"], Contains(R"(bad interpreter "/no/such/python")"));
  CHECK_THAT(errors["windows"], Contains("Windows line ends"));
  CHECK_THAT(errors["headless"], Contains("#!/bin/sh"));
  CHECK_THAT(errors["nowhere"], Contains("gone does not exist"));
}

TEST_CASE("a program inherits no blocked or ignored signal and no descriptor") {
  const Stock box(R"(
defaults: {at_start: true}
workers:
  signals: {run: [grep, -E, '^Sig(Blk|Ign)', /proc/self/status]}
  descriptors: {run: 'ls /proc/$$/fd; true'}
)");
  Launch launch = box.launch({"run", "--until-idle"});
  launch.prepare = [] {
    sigset_t all;
    sigfillset(&all);
    ::sigprocmask(SIG_BLOCK, &all, nullptr);
    std::signal(SIGQUIT, SIG_IGN);
    std::signal(SIGCHLD, SIG_IGN);
    ::dup2(STDIN_FILENO, 99);
  };
  REQUIRE(run_to_end(launch).code == 0);

  CHECK(box.states() == Strings{"succeeded", "succeeded"});
  CHECK(column(box.logs(box.job_of("signals").number("id")), "message") ==
        Strings{"SigBlk:\t0000000000000000", "SigIgn:\t0000000000000000"});
  CHECK(column(box.logs(box.job_of("descriptors").number("id")), "message") == Strings{"0", "1", "2"});
}

TEST_CASE("a low soft limit on open files does not fail the programs that concurrency allows") {
  const Stock box(R"(
workers:
  task: {run: 'echo >> started; flock -s gate true', concurrency: 30, retry: {attempts: 1}}
)");
  Gate gate(box);
  box.enqueue_many("task", 30);
  Launch launch = box.launch({"run", "--until-idle"});
  launch.prepare = [] {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = 64;
    ::setrlimit(RLIMIT_NOFILE, &limit);
  };
  Daemon daemon(launch);
  wait_until("each job to start or fail", [&] {
    return lines_of(box.read("started")).size() + box.jobs({"--state", "dead"}).size() >= 30;
  });
  gate.open();

  CHECK(daemon.wait().code == 0);
  CHECK(column(box.jobs(), "error") == Strings(30, "null"));
}

TEST_CASE("a program's exit ends its run although a descendant holds the pipe") {
  const Stock box(R"(
defaults: {at_start: true}
workers:
  careless: {run: 'flock -s gate true & echo $!'}
  detached: {run: [setsid, --wait, sh, -c, 'flock -s gate true & echo $!']}
)");
  const Gate gate(box);
  box.drain();

  CHECK(box.states() == Strings{"succeeded", "succeeded"});
  CHECK_FALSE(is_alive(std::stoi(box.job_of("careless")["result"])));
  CHECK(is_alive(std::stoi(box.job_of("detached")["result"])));
}

TEST_CASE("a program can add a job to the daemon that runs it") {
  Stock box(R"(
workers:
  parent: {run: ['{{ env.BINARY }}', enqueue, child, '{"parent": {{ job.id }}}'], directory: /, at_start: true}
  child: {run: [cat]}
)");
  box.environment["BINARY"] = JOBKEEL_BINARY;
  box.output_of({"run", "--until-idle", "--set", "host.state_dir=moved"});
  CHECK(column(box.jobs({"--set", "host.state_dir=moved"}), "result") == Strings{"2", R"({"parent":1})"});
}

}  // namespace jobkeel::test
