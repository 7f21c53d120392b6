// What an existing codebase uses to come along: spdlog, smart pointers, and more types in payloads.

#include <jobkeel/spdlog.hpp>
#include <jobkeel/testing/test_host.hpp>

#include <catch2/catch.hpp>
#include <spdlog/sinks/null_sink.h>
#include <spdlog/spdlog.h>

namespace integration_api {

using namespace jobkeel;
using namespace std::chrono_literals;

struct Archive : std::enable_shared_from_this<Archive> {};
struct Parser {};

struct Import {
  std::filesystem::path file;
  std::variant<int, double> share;
  std::pair<int, std::string> page;
  std::array<int, 2> range{};
  std::map<int, bool> rows;
};
BOOST_DESCRIBE_STRUCT(Import, (), (file, share, page, range, rows))

class ImportHandler {
 public:
  ImportHandler(const std::shared_ptr<Archive>& archive, std::unique_ptr<Parser> parser,
                const HostConfiguration& settings)
      : is_whole_(archive->shared_from_this() == archive && parser && settings.environment().empty()) {}

  bool execute(const Import& /*command*/, const WorkContext& work) const {
    const ChildScope child = work.create_scope();
    child.get<Logger<Parser>>().named("rows").log(LogLevel::warn, "row {}", 1);
    spdlog::info("captured");
    return is_whole_ && work.meta() == R"({"trace":1})" &&
           ChildScope(work).get<WorkContext>().job_id() == work.job_id();
  }

 private:
  bool is_whole_;
};

struct Report : jobkeel::Finished<Import, bool> {};

void configure(HostBuilder& app) {
  add_spdlog_sink(capture_spdlog(app), std::make_shared<spdlog::sinks::null_sink_mt>());
  app.services().add_singleton<Archive>().add_transient<Parser>();
  app.add_command<Import, ImportHandler>("import");
  app.add_command<Report>("report", [](const Report& done) {
    return done.id == 1 && done.worker == "imports" && done.state == JobState::succeeded &&
           done.result == true && !done.error && done.payload.share.index() == 1;
  });
  app.add_route("POST", "/echo", [](const IncomingRequest& request) { return request.body; })
      .authenticate([](const IncomingRequest& request) { return request.header("Accept").has_value(); });
}

TEST_CASE("An existing codebase") {
  testing::TestHost host(configure,
                         "workers: {imports: {command: import}, reports: {command: report, after: imports}}");
  const JobId id = host.enqueue(Import{"a.csv", 1.0, {1, "i"}, {2, 3}, {{4, true}}},
                                {.delay = 1h, .meta = Json{R"({"trace":1})"}});
  CHECK(
      host.job(id).payload.text ==
      R"({"file":"a.csv","share":{"$type":"double","value":1},"page":[1,"i"],"range":[2,3],"rows":{"4":true}})");

  CHECK(Catch::Detail::stringify(host.job(id).state) == "scheduled");

  host.restart();
  host.restart(1min);
  host.run_for(1h);
  CHECK(host.jobs().at(1).result.text == "true");
  CHECK((host.has_logged("captured") && host.has_logged("row 1")));
  CHECK(host.request("POST", "/echo", "hello", {{"Accept", "*/*"}}).body == R"("hello")");
  CHECK(host.request("POST", "/echo").status == 401);
}

}  // namespace integration_api
