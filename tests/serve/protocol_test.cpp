#include "serve/served.hpp"

namespace jobkeel::test {

TEST_CASE("The manual's handler with no library runs jobs") {
  const std::string page = contents_of(JOBKEEL_PROJECT "/docs/reference/serve-protocol.md");
  const std::size_t start = page.find("```python\n") + 10;
  const std::string handler = page.substr(start, page.find("```", start) - start);
  CHECK(lines_of(handler).size() <= 10);
  const Stock box("workers: {double: {serve: [/usr/bin/python3, double.py], retry: {attempts: 1}}}");
  box.write("double.py", handler);
  box.enqueue("double", R"({"n": 21})");
  box.enqueue("double", "{}");
  box.enqueue("double", R"({"n": 1})");
  box.drain();
  CHECK(box.job(1)["result"] == "42");
  CHECK_THAT(box.job(2)["error"], Contains("KeyError"));
  CHECK(box.job(3)["result"] == "2");
}

TEST_CASE("A process gets the job's fields, and a payload of any size on one line") {
  const Served box("timeout: 90s");
  const std::string payload =
      "\n\"answer(result={**job, 'payload': len(job['payload'])}) #" + std::string(900'000, 'x') + "\"\n";
  box.output_of({"enqueue", "task", "-", "--meta", R"({"trace": 7})", "--correlation", "order-7"}, payload);
  box.drain();
  const Document job = box.job(1);
  CHECK(job.number("result.job") == 1);
  CHECK(job.number("result.attempt") == 1);
  CHECK(job.number("result.payload") > 900'000);
  CHECK(job["result.worker"] == "task");
  CHECK(job["result.correlation_id"] == "order-7");
  CHECK(job["result.scheduled_at"] == job["created_at"]);
  CHECK(job.number("result.meta.trace") == 7);
  CHECK(std::stod(job["result.timeout"]) == 90);
}

TEST_CASE("An answer succeeds, fails, gives up or asks for later") {
  const Served box("retry: {attempts: 2, delay: 10ms}");
  const JobId bare = box.start("answer()");
  const JobId fails = box.start("answer(error='no luck')");
  const JobId gives_up = box.start("answer(error={'code': 7}, final=True)");
  const JobId later = box.start(
      "answer(result=1, error=None) if os.path.exists('seen') else (note('seen'), answer(later='20ms'))");
  const JobId large = box.start("answer(result='x' * 2_000_000)");
  box.drain();
  CHECK(box.job(bare)["state"] == "succeeded");
  CHECK(outcomes_in(box.job(fails)) == Strings{"failed", "failed"});
  CHECK(box.job(fails)["error"] == "no luck");
  CHECK(outcomes_in(box.job(gives_up)) == Strings{"failed"});
  CHECK(box.job(gives_up)["error"] == R"({"code":7})");
  CHECK(outcomes_in(box.job(later)) == Strings{"postponed", "succeeded"});
  CHECK(box.job(later).number("attempts") == 1);
  CHECK_THAT(box.job(large)["error"], Contains("store.max_payload"));
}

TEST_CASE("Follow-ups are added with a success alone, and a bad one fails the job") {
  const Served box;
  CHECK(box.outcome("answer(error='no', enqueue=[{'worker': 'echo'}])")["state"] == "dead");
  CHECK_THAT(box.outcome("answer(enqueue=[{'worker': 'ecko'}])")["error"],
             Contains(R"(did you mean "echo")"));
  CHECK(box.jobs({"--worker", "echo"}).empty());

  const Document first =
      box.outcome("answer(enqueue=[{'worker': 'echo', 'payload': 5, 'options': {'priority': 3}}])");
  const Document next = box.job(box.job_of("echo").number("id"));
  CHECK(next["result"] == "5");
  CHECK(next.number("priority") == 3);
  CHECK(next["correlation_id"] == first["correlation_id"]);
}

TEST_CASE("A line that is no message fails the job with a clear error, and the next job gets a new process") {
  const auto [python, error] = GENERATE(table<std::string, std::string>({
      {"send(b'hello\\n')", R"(the process sent the line "hello", which is no message: not valid JSON)"},
      {"send(b'[1]\\n')", "it is not a JSON object"},
      {"send(b'\\xff\\x00\\n')", "not valid JSON"},
      {"send(b'x' * 10_000_000)", "the process sent a line that is over the limit of 9 MiB"},
      {"answer(reslt=1)", "it has none of result, error and later"},
      {"send({'job': 'one'})", "which is no message: job: "},
      {"send({'job': 999})", "the process spoke for job 999, which it does not have"},
      {"send({'ready': 1})", "ready a second time"},
      {"daemon.shutdown(1); time.sleep(60)", "the process "},
  }));
  const Served box;
  const JobId broken = box.start(python);
  CHECK(box.outcome("answer(result=1)")["state"] == "succeeded");
  CHECK_THAT(box.job(broken)["error"], Contains(error));
}

TEST_CASE("A wrong value in a message costs only its own job") {
  const Served box;
  const JobId first = box.start("answer(result=os.getpid())");
  const JobId late = box.start("answer(later='soon')");
  const JobId adds = box.start("answer(enqueue=[{'worker': 'echo', 'options': {'dlay': '1h'}}])");
  const JobId jumps = box.start("answer(progress='half'); answer(result=ask(step='jump')['refused'])");
  const Document last = box.outcome("answer(result=os.getpid())");
  CHECK(last["result"] == box.job(first)["result"]);
  CHECK_THAT(box.job(late)["error"], StartsWith("the process's answer is wrong: later: "));
  CHECK_THAT(box.job(adds)["error"], Contains(R"(did you mean "delay")"));
  CHECK_THAT(box.job(jumps)["result"], StartsWith("the request for a step is wrong: step: "));
  CHECK_THAT(box.logs(jumps).at(0)["message"], StartsWith("ignored a message: progress: "));
}

TEST_CASE("Output goes to a process's only job, and otherwise to the daemon's log") {
  const Served box("concurrency: 2, processes: 1");
  Daemon daemon(box);
  CHECK_FALSE(daemon.wait_for_log("ready").has("job_id"));
  for (int job = 0; job < 20; ++job) {
    const JobId id = box.start("print('out', end='', flush=True); print('err', file=sys.stderr); answer()");
    box.wait_for_state(id, "succeeded");
    Strings messages = column(box.logs(id), "message");
    std::ranges::sort(messages);
    CHECK(messages == Strings{"err", "out"});
  }
  const Document early = daemon.wait_for_log("warming up");
  CHECK(early["logger"] == "serve.task");
  CHECK_FALSE(early.has("job_id"));

  const JobId first = box.start("note('first'); await_file('done'); answer()");
  box.wait_for_lines("first");
  const JobId second = box.start(
      "print('whose?', flush=True); answer(log='mine', level='warn'); await_file('done'); answer()");
  CHECK_FALSE(daemon.wait_for_log("whose?").has("job_id"));
  CHECK(daemon.wait_for_log("mine").number("job_id") == second);
  box.write("done", "");
  box.wait_for_state(first, "succeeded");
  box.wait_for_state(second, "succeeded");
  CHECK(column(box.logs(second), "level") == Strings{"warn"});
  CHECK(box.job(second)["history.0.cpu_seconds"] == "null");
  CHECK(box.job(1).number("history.0.peak_memory") > 1'000'000);
  CHECK(box.job(1)["history.0.cpu_seconds"] != "null");
}

TEST_CASE("Secrets are masked in all that a process says") {
  Served box("env: {TOKEN: '{{ secret.token }}'}");
  box.configure(box.read("jobkeel.yaml") + "\nsecrets: {token: {env: TOKEN}}");
  box.environment["TOKEN"] = "hush-hush-" + std::string(80, 'z');
  const std::string token = "token = os.environ['TOKEN']; ";
  box.start(
      token +
      "print(token, flush=True); answer(log=token); answer(progress=1, text=token); answer(result=token)");
  box.start(token + "answer(error=token)");
  box.start(token + "send(token.encode() + b'\\n')");
  CHECK_THAT(box.run({"run", "--until-idle"}).err, !Contains("hush-"));
  CHECK(box.states() == Strings{"succeeded", "dead", "dead"});
  CHECK_THAT(box.output_of({"jobs", "--json"}) + box.output_of({"logs"}),
             !Contains("hush-") && Contains("***"));
}

TEST_CASE("A step that is asked for wrongly is refused, and the process goes on") {
  const Served box;
  const Document job = box.outcome(R"py(
replies = [ask(step='results', name='never'), ask(step='sleep', name='nap'), ask(step='run', name=''),
           ask(step='run', name='once'), ask(step='store', name='once', value=1), ask(step='store', name='once', value=2),
           ask(step='run', name='once'), ask(step='start', name='child', worker='ecko', payloads=[1]),
           ask(step='wait_any', names=[])]
answer(result=[reply.get('refused', 'ok') for reply in replies]))py");
  const Strings wanted{"has not begun",
                       "either a duration",
                       "cannot be a step's name",
                       "ok",
                       "ok",
                       "has its result already",
                       "used twice",
                       "did you mean",
                       "needs a step"};
  for (std::size_t i = 0; i < wanted.size(); ++i)
    CHECK_THAT(job[fmt::format("result.{}", i)], Contains(wanted[i]));
}

}  // namespace jobkeel::test
