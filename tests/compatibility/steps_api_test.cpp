// A program that uses every public name of workflows.

#include <jobkeel/testing/test_host.hpp>

#include <catch2/catch.hpp>

namespace {

using namespace std::chrono_literals;

struct Double {
  int number = 0;
};
BOOST_DESCRIBE_STRUCT(Double, (), (number))

struct Everything {};
BOOST_DESCRIBE_STRUCT(Everything, (), ())

int double_it(const Double& command) {
  if (command.number < 0) throw jobkeel::GiveUp("negative");
  return 2 * command.number;
}

std::vector<int> use_every_step(const Everything& /*command*/, jobkeel::Steps& steps,
                                jobkeel::WorkContext& work) {
  work.report_progress(1, 2, work.drain_token().stop_requested() ? "draining" : "working");
  std::vector<int> seen{
      steps.run("run", [](const jobkeel::StepId& id) { return static_cast<int>(id.text.size()); })};
  steps.undo_with("undo", Double{0});
  steps.undo_with("undo by name", "double", Double{0});
  const jobkeel::StepHandle<int> started = steps.start<int>("start", Double{1}, {.priority = 1});
  seen.push_back(started.get());
  seen.push_back(steps.call<int>("call", "double", Double{2}));
  seen.push_back(steps.call_each<int>("each", std::vector{Double{3}}).at(0));
  const std::vector<jobkeel::ChildOutcome<int>> outcomes =
      steps.try_each<int>("try", std::vector{Double{4}, Double{-1}});
  seen.push_back(
      outcomes.at(1).state == jobkeel::JobState::dead && outcomes.at(1).error ? *outcomes.at(0).result : 0);
  try {
    steps.call<void>("failing", Double{-1});
  } catch (const jobkeel::StepFailed& failed) {
    seen.push_back(failed.step() == "failing" && failed.job_id() > 0 && failed.error() == "negative" &&
                   failed.state() == jobkeel::JobState::dead);
  }
  steps.sleep("sleep", 1h);
  steps.sleep_until("until", jobkeel::TimePoint());
  seen.push_back(steps.wait_for<int>("signal", 1h).value_or(0));
  steps.save("place", 12);
  seen.push_back(steps.load<int>("place").value());

  if (steps.catch_cancel()) return {};
  steps.redo_on_retry("race");
  const std::vector<std::string> race{steps.start_each<int>("race", "double", std::vector{Double{7}}).name(),
                                      steps.start_sleep("deadline", 1h).name(),
                                      steps.start_wait<int>("stop", "stop-signal", 2h).name()};
  steps.wait_any(race);
  steps.cancel_step("deadline");
  steps.skip_step("skipped", "not needed");
  steps.fail_step("failed", "only noted");
  seen.push_back(steps.step_state("race") == jobkeel::StepState::succeeded);
  return seen;
}

struct Awaiting {};
BOOST_DESCRIBE_STRUCT(Awaiting, (), ())

boost::asio::awaitable<std::vector<int>> await_every_step(const Awaiting& /*command*/,
                                                          jobkeel::Steps& steps) {
  const Double one{1};
  const std::vector<Double> ones(1, one);
  const jobkeel::JobOptions urgent{.priority = 1};
  const auto function = [] { return 1; };
  std::vector<int> seen;
  seen.push_back(co_await steps.async_run("run", function));
  co_await steps.async_undo_with("undo", one);
  co_await steps.async_undo_with("undo by name", "double", one);
  const jobkeel::StepHandle<int> first = co_await steps.async_start<int>("start", one, urgent);
  const jobkeel::StepHandle<int> second = co_await steps.async_start<int>("start by name", "double", one);
  seen.push_back(co_await first.async_get());
  seen.push_back(co_await second.async_get());
  seen.push_back(co_await steps.async_call<int>("call", one));
  seen.push_back(co_await steps.async_call<int>("call by name", "double", one, urgent));
  std::vector<int> results = co_await steps.async_call_each<int>("each", ones);
  seen.push_back(results.at(0));
  results = co_await steps.async_call_each<int>("each by name", "double", ones, urgent);
  seen.push_back(results.at(0));
  std::vector<jobkeel::ChildOutcome<int>> outcomes = co_await steps.async_try_each<int>("try", ones);
  seen.push_back(outcomes.at(0).result.value());
  outcomes = co_await steps.async_try_each<int>("try by name", "double", ones, urgent);
  seen.push_back(outcomes.at(0).result.value());
  co_await steps.async_sleep("sleep", 1min);
  co_await steps.async_sleep_until("until", jobkeel::TimePoint());
  std::optional<int> value = co_await steps.async_wait_for<int>("never", 1min);
  co_await steps.async_save("place", value.value_or(3));
  value = co_await steps.async_load<int>("place");
  seen.push_back(value.value());
  co_return seen;
}

struct Gather {};
BOOST_DESCRIBE_STRUCT(Gather, (), ())

int gather_signals(const Gather& /*command*/, jobkeel::Steps& steps, const jobkeel::WorkContext& work) {
  try {
    const auto options_of = [](std::size_t place) {
      return jobkeel::JobOptions{.group = std::to_string(place)};
    };
    int sum = steps.start_each<int>("each", "double", std::vector{Double{50}}, options_of).get().at(0);
    for (const char* name : {"a", "b", "c", "d", "e", "f"}) sum += steps.wait_for<int>(name).value();
    return work.traceparent().empty() && work.job()->meta ? sum : 0;
  } catch (const jobkeel::Suspension&) {
    throw;
  }
}

boost::asio::awaitable<void> signal_and_restart(jobkeel::JobControls& controls, jobkeel::JobId id,
                                                const jobkeel::UniqueJob& job, std::vector<bool>& answers) {
  answers.push_back(co_await controls.async_signal(id, "e", 5));
  answers.push_back(co_await controls.async_signal(job, "f", 6));
  answers.push_back(co_await controls.async_restart(id));
}

}  // namespace

TEST_CASE("A handler can use every kind of step") {
  jobkeel::testing::TestHost host(
      [](jobkeel::HostBuilder& app) {
        app.add_command<Double>("double", double_it);
        app.add_command<Everything>("everything", use_every_step);
      },
      "workers: {double: {command: double}, everything: {command: everything}}");
  host.crash_after("run");
  const jobkeel::JobId id = host.enqueue(Everything{});
  CHECK(host.signal(id, "signal", 10));
  host.run_for(3h);
  const jobkeel::Job job = host.job(id);
  CHECK(job.result.text == "[36,2,4,6,8,1,10,12,1]");
  CHECK(job.progress.value().total == 2);
  CHECK(host.jobs().back().parent_id == id);
  CHECK(host.step_state(id, "undo") == jobkeel::StepState::skipped);
  CHECK_FALSE(host.get<jobkeel::JobControls>().restart(id));
}

TEST_CASE("A coroutine can await every kind of step") {
  jobkeel::testing::TestHost host(
      [](jobkeel::HostBuilder& app) {
        app.add_command<Double>("double", double_it);
        app.add_command<Awaiting>("awaiting", await_every_step);
      },
      "workers: {double: {command: double}, awaiting: {command: awaiting}}");
  const jobkeel::JobId id = host.enqueue(Awaiting{});
  host.run_for(1h);
  CHECK(host.job(id).result.text == "[1,2,2,2,2,2,2,2,2,3]");
  CHECK(host.step_state(id, "never") == jobkeel::StepState::timed_out);
}

TEST_CASE("A signal can come from the controls and the client, by id or by unique key") {
  jobkeel::testing::TestHost host(
      [](jobkeel::HostBuilder& app) {
        app.add_command<Double>("double", double_it);
        app.add_command<Gather>("gather", gather_signals);
      },
      "workers: {double: {command: double}, gather: {command: gather}}");
  const jobkeel::JobId id = host.enqueue(Gather{}, {.unique = "u", .meta = jobkeel::Json{R"({"a":1})"}});
  host.run_until_idle();
  const jobkeel::UniqueJob job{.worker = "gather", .unique = "u"};
  auto& controls = host.get<jobkeel::JobControls>();
  jobkeel::Client client = host.client();
  std::vector<bool> answers{controls.signal(id, "a", 1), controls.signal(job, "b", 2),
                            client.signal(id, "c", 3), client.signal(job, "d", 4), client.restart(id)};
  host.get<jobkeel::EventLoop>().run_to_end(signal_and_restart(controls, id, job, answers));
  CHECK(answers == std::vector{true, true, true, true, false, true, true, false});
  host.run_until_idle();
  CHECK(host.job(id).result.text == "121");
}

TEST_CASE("A run can be suspended, and says where it ran and what it used") {
  const jobkeel::JobRun run{.attempt = 1,
                            .outcome = jobkeel::RunOutcome::suspended,
                            .started_at = {},
                            .finished_at = {},
                            .error = {},
                            .node = "a",
                            .cpu_seconds = 0.5,
                            .peak_memory = 1024};
  CHECK_THAT(jobkeel::to_json(run),
             Catch::Contains(R"("outcome":"suspended")") &&
                 Catch::Contains(R"("node":"a","cpu_seconds":0.5,"peak_memory":1024)"));
}
