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
