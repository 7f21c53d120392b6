#include <ranges>

#include "daemon/fixtures.hpp"

namespace jobkeel::test {
namespace {

struct Flow {
  int n = 0;
};
BOOST_DESCRIBE_STRUCT(Flow, (), (n))

struct WithSteps : App {
  template <class Handler>
  TestHost& start_with(Handler handler, const std::string& more = {}) {
    configure = [handler](HostBuilder& builder) { builder.add_command<Flow>("flow", handler); };
    return host.emplace(
        [this](HostBuilder& builder) {
          builder.services().add_instance(journal).add_scoped<Session>();
          builder.add_command<Add>("add", add_up);
          configure(builder);
        },
        more +
            "\nworkers: {flow: {command: flow, retry: {attempts: 2, delay: 1s}}, sums: {command: add, "
            "concurrency: 8}}");
  }

  Job outcome(int n = 0) {
    const JobId id = host->enqueue(Flow{n});
    host->run_for(72h);
    return host->job(id);
  }

  std::function<void(HostBuilder&)> configure;
};

asio::awaitable<int> count_uses(Session& session) { co_return ++session.uses; }

asio::awaitable<int> every_async_form(const Flow& /*flow*/, Steps& steps, const Clock& clock) {
  int sum = co_await steps.async_run("coroutine", count_uses);
  const Add twenty{20};
  const StepHandle<int> started = co_await steps.async_start<int>("started", twenty);
  const std::vector<Add> hundreds{{100}, {200}};
  const std::vector<int> results = co_await steps.async_call_each<int>("each", hundreds);
  const int result = co_await started.async_get();
  co_await steps.async_sleep_until("until", clock.now() + 1h);
  co_await steps.async_save("place", 4000);
  const std::optional<int> place = co_await steps.async_load<int>("place");
  co_return sum + result + results.at(0) + results.at(1) + *place;
}

}  // namespace

TEST_CASE_METHOD(WithSteps,
                 "A workflow of days runs at once, and each step runs once through a crash after any") {
  start_with([](const Flow&, Steps& steps) {
    const int uses = steps.run("first", [](Session& session) { return ++session.uses; });
    const int sum = steps.call<int>("add", Add{uses, 20});
    steps.sleep("nap", 48h);
    const bool is_confirmed = steps.wait_for<bool>("confirmed", 24h).value_or(false);
    steps.run("last", [](Journal& noted) { noted.note("last"); });
    return is_confirmed ? sum : -1;
  });
  host->crash_after(GENERATE("first", "add", "nap", "confirmed", "last"));
  const JobId id = host->enqueue(Flow{});
  host->run_for(50h);
  CHECK(host->step_state(id, "confirmed") == StepState::waiting);
  CHECK(host->signal(id, "confirmed", true));
  host->run_until_idle();
  CHECK(host->job(id).result.text == "21");
  CHECK(journal.text() == "open, close, last");
  CHECK(host->jobs().size() == 2);
  CHECK(host->published<JobInterrupted>().size() == 1);
}

TEST_CASE_METHOD(WithSteps, "A coroutine has every form, and a plain handler can run a coroutine as a step") {
  start_with(every_async_form);
  CHECK(outcome().result.text == "4321");
  start_with([](const Flow&, Steps& steps) { return steps.run("coroutine", count_uses); });
  CHECK(outcome().result.text == "1");
  CHECK(journal.text() == "open, close, open, close");
}

TEST_CASE_METHOD(WithSteps, "Attempts count from the last step, and a checkpoint is not one") {
  start_with([](const Flow& flow, Steps& steps, const WorkContext& work) {
    for (int step = 1; step <= 4; ++step) {
      flow.n == 0 ? steps.run(std::to_string(step), [] {}) : steps.save("place", step);
      if (work.attempt() == step) throw std::runtime_error("once after each");
    }
  });
  const Job stepping = outcome(0);
  CHECK(stepping.state == JobState::succeeded);
  CHECK(stepping.attempts == 5);
  CHECK(outcome(1).attempts == 2);
}

TEST_CASE_METHOD(WithSteps,
                 "What a step enqueues is stored with its result, and what a failed one does is not") {
  start_with([](const Flow&, Steps& steps, WorkContext& outer) {
    outer.enqueue(Add{300});
    for (const int value : {1, 20}) {
      try {
        steps.run("notify", [value](WorkContext& work) {
          work.enqueue(Add{value});
          if (value == 1) throw std::runtime_error("try again");
        });
      } catch (const std::runtime_error&) {
        continue;
      }
      break;
    }
    steps.sleep("nap", 1h);
  });
  outcome();
  const std::vector<Job> jobs = host->jobs();
  REQUIRE(jobs.size() == 3);
  CHECK(jobs[1].result.text == "20");
  CHECK(jobs[2].result.text == "300");
}

TEST_CASE_METHOD(
    WithSteps, "Middleware may run a workflow's handler again, and a suspension passes the post-processors") {
  configure = [](HostBuilder& builder) {
    builder
        .add_command<Flow>("flow",
                           [](const Flow&, Steps& steps, Session& session) {
                             steps.run("once", [] {});
                             if (++session.uses == 1) throw std::runtime_error("again");
                             steps.sleep("nap", 1h);
                           })
        .add_middleware([](Next next) {
          try {
            next.run();
          } catch (const std::runtime_error&) {
            next.run();
          }
        })
        .add_post_processor([](Call& call, Journal& noted) { noted.note(call.error() ? "failed" : "done"); });
  };
  configure(app);
  start("workers: {flow: {command: flow}}");
  CHECK(outcome().state == JobState::succeeded);
  CHECK(journal.text() == "open, close, open, done, close");
}

TEST_CASE_METHOD(WithSteps,
                 "A large fan-out is added in parts, finished after a crash, and wakes its parent once") {
  start_with([](const Flow& flow, Steps& steps, Journal& noted) {
    noted.note("run");
    std::vector<Json> items;
    for (const int item : std::views::iota(0, flow.n))
      items.push_back({fmt::format(R"({{"a": {}, "padding": "{}"}})", item, std::string(100'000, 'x'))});
    const std::vector<int> results = steps.call_each<int>("all", "sums", items);
    return std::ranges::equal(results, std::views::iota(0, flow.n));
  });
  host->crash_after("all");
  CHECK(outcome(40).result.text == "true");
  CHECK(host->jobs().size() == 41);
  CHECK(journal.text() == "run, run, run");
}

TEST_CASE_METHOD(WithSteps, "Each limit and each misuse is refused by name, at once") {
  using Misuse = void (*)(Steps&, const Flow&);
  const auto [misuse, error] = GENERATE(table<Misuse, std::string>({
      {[](Steps& steps, const Flow&) {
         for (int i = 0; i < 2; ++i) steps.run("same", [] {});
       },
       R"(the step name "same" is used twice)"},
      {[](Steps& steps, const Flow&) { steps.run("", [] {}); }, "cannot be a step's name"},
      {[](Steps& steps, const Flow&) { steps.run("large", [] { return std::string(2000, 'x'); }); },
       R"(the step "large": its result is over the limit of 1 KiB (store.max_payload))"},
      {[](Steps& steps, const Flow&) { steps.run("text", [] { return Json{"not JSON"}; }); },
       R"(the step "text": its result is)"},
      {[](Steps& steps, const Flow&) { steps.call_each("wide", std::vector<Add>(100'001, Add{1})); },
       "the limit of 100000 children in a step"},
      {[](Steps& steps, const Flow& flow) { steps.call("deeper", Flow{flow.n + 1}); },
       "the limit of a depth of 32"},
      {[](Steps& steps, const Flow&) { steps.call("lost", "summs", 1); },
       R"(the step "lost": unknown worker "summs")"},
      {[](Steps& steps, const Flow&) {
         steps.call_each("bad", "sums", std::vector<Json>{{R"({"a":1})"}, {"[]"}});
       },
       R"(the step "bad": item 1)"},
      {[](Steps& steps, const Flow&) { steps.call("twice", Add{1}, {.unique = "u"}); },
       "neither a unique nor"},
      {[](Steps& steps, const Flow&) { steps.call<std::string>("typed", Add{1}); },
       R"(the step "typed" does not fit)"},
  }));
  start_with([misuse = misuse](const Flow& flow, Steps& steps) { misuse(steps, flow); },
             "store: {max_payload: 1KiB}");
  const Job job = outcome();
  CHECK_THAT(job.error.value_or(""), Contains(error));
  CHECK(job.attempts == 1);
  CHECK(host->jobs().size() == (error.ends_with("32") ? 33 : error.ends_with("fit") ? 2 : 1));
}

TEST_CASE_METHOD(WithSteps, "A job has at most ten thousand steps, and a step hands back at most 64 MiB") {
  start_with(
      [](const Flow& flow, Steps& steps) -> std::string {
        if (flow.n == 1) return std::string(std::size_t{17} << 20U, 'x');
        if (flow.n == 2) steps.call_each("heavy", std::vector<Flow>(4, Flow{1}));
        for (int step = 0;; ++step) steps.skip_step(std::to_string(step), {});
      },
      "store: {max_payload: 32MiB}");
  host->set_patience(10min);
  CHECK_THAT(*outcome(0).error, Contains(R"(the step "10000" is over the limit of 10000 steps)"));
  CHECK_THAT(*outcome(2).error, Contains("over the limit of 64 MiB for one step"));
}

TEST_CASE_METHOD(WithSteps, "Steps outside a job say so, and a Client signals and restarts") {
  start_with([](const Flow&, Steps& steps) {
    if (!steps.wait_for<bool>("go").value()) throw GiveUp("no");
  });
  CHECK_THROWS_WITH(host->commands().execute(Flow{}), Contains("this work is not one"));
  const JobId id = host->enqueue(Flow{}, {.unique = "u"});
  Client client = host->client();
  CHECK(client.signal(UniqueJob{"flow", "u"}, "go", false));
  host->run_until_idle();
  CHECK_THROWS_AS(client.signal(id, "go", true), InvalidCommand);
  CHECK(client.restart(id));
  CHECK(host->get<JobControls>().signal(UniqueJob{"flow", "u"}, "go", true));
  host->run_until_idle();
  CHECK(host->job(id).state == JobState::succeeded);
  CHECK_THAT(host->request("GET", "/metrics").body, Contains(R"(jobkeel_job_steps_total{worker="flow"} 2)"));
}

}  // namespace jobkeel::test
