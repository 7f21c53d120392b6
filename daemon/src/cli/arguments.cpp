#include <algorithm>
#include <charconv>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "cli/options.hpp"
#include "cli/output.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::cli {
namespace {

/// In decimal: CLI11's own reading takes 010 for 8.
std::int64_t whole_number(std::string_view what, std::string_view text) {
  std::int64_t number = -1;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error == std::errc() && end == text.end() && number >= 0) return number;
  throw UsageError(
      fmt::format("{}: expected a whole number, 0 or more, found {}", what, detail::in_quotes(text)));
}

class Grammar {
 public:
  explicit Grammar(Options& options)
      : options_(options), app_("Runs background jobs, and loses none.", options.sources.program) {
    app_.set_version_flag("--version", fmt::format("jobkeel {}", JOBKEEL_VERSION), "Print the version");
    app_.require_subcommand(0, 1);
    app_.footer(examples(R"(  {0} run                              start the daemon with ./jobkeel.yaml
  {0} enqueue resize '{{"id": 7}}'       add a job, and print its id
  {0} jobs --state dead                see what has failed for good
  {0} logs 42                          read the log of job 42

`{0} SUBCOMMAND --help` has its flags.
Exit codes: 0 done, 1 failed, 2 wrong usage or a bad argument, 78 bad configuration.)"));
    add_host_subcommands();
    add_job_subcommands();
  }

  Subcommand parse(int argc, char** argv) {
    if (argc > 1 && argv[1][0] != '-') require_subcommand_named(argv[1]);
    try {
      app_.parse(argc, argv);
    } catch (const CLI::CallForVersion& version) {
      print(version.what());
      return nullptr;
    } catch (const CLI::CallForHelp&) {
      print(app_.help());
      return nullptr;
    } catch (const CLI::ParseError& error) {
      const auto chosen = app_.get_subcommands();
      throw UsageError(fmt::format("{}\nsee `{} {}--help`{}", error.what(), app_.get_name(),
                                   chosen.empty() ? "" : chosen[0]->get_name() + ' ',
                                   argv[1][0] == '-' ? "; flags go after the subcommand" : ""));
    }
    if (chosen_ == nullptr) throw UsageError("a subcommand is needed\n\n" + app_.help());
    return chosen_;
  }

 private:
  void add_host_subcommands() {
    add("run", run, "Run the daemon until SIGTERM or Ctrl-C",
        "  {0} run -c /etc/jobkeel/jobkeel.yaml\n  {0} run --until-idle --set log.level=debug")
        .add_flag("--until-idle", options_.until_idle,
                  "Exit once no job is ready, running or waiting for a retry");
    add("check", check, "Check the configuration and the services, and start nothing",
        "  {0} check -c new.yaml\n  {0} check --json")
        .add_flag("--json", options_.json, "Print the effective configuration");
    add("graph", graph, "Print the graph of services", "  {0} graph | dot -Tsvg > services.svg")
        .add_option("--format", options_.graph_format, "The default is dot")
        ->check(CLI::IsMember({"dot", "mermaid"}));
  }

  void add_job_subcommands() {
    CLI::App& adding =
        add_printing("enqueue", enqueue, "Add a job, and print its id once it is on disk",
                     "  {0} enqueue backup\n  {0} enqueue resize '{{\"id\": 7}}'\n"
                     "  {0} enqueue resize - < payload.json\n  {0} enqueue resize --lines < payloads.jsonl");
    adding.add_option("WORKER", options_.worker, "A worker of the configuration")->required();
    adding.add_option("JSON", options_.payload,
                      "The payload, or - to read it from standard input; the default is {}");
    adding.add_flag("--lines", options_.lines,
                    "Add a job for each line of standard input: all of them or none");

    CLI::App& calling =
        add_printing("call", call, "Execute a remote command in the daemon, and print its result",
                     "  {0} call quote '{{\"sku\": \"A-1\"}}'");
    calling.add_option("COMMAND", options_.command, "A command that the application has marked remote")
        ->required();
    calling.add_option("JSON", options_.payload,
                       "Its fields, or - to read them from standard input; the default is {}");

    add_printing("status", status, "Show the daemon, and each worker's jobs by state", "  {0} status");

    CLI::App& listing =
        add_printing("jobs", jobs, "List jobs, newest first",
                     "  {0} jobs --worker backup --since 2h\n  {0} jobs --state dead --limit 0 --json");
    listing.add_option("--worker", options_.worker, "Only this worker's")->type_name("WORKER");
    listing
        .add_option("--state", options_.state,
                    "scheduled, waiting, ready, running, succeeded, dead or cancelled")
        ->type_name("STATE");
    listing
        .add_option("--since", options_.since,
                    "Only those added in the last 2h, or since 2026-03-01T08:00:00Z")
        ->type_name("WHEN");
    add_number(listing, "--limit", options_.limit, "At most this many, or 0 for all; the default is 50");

    add_number(add_printing("show", show, "Show a job and its attempts", "  {0} show 42"), "ID", options_.id,
               "The job")
        ->required();

    CLI::App& reading = add_printing("logs", logs, "Print the stored log of a job, or of all jobs",
                                     "  {0} logs 42\n  {0} logs --worker backup");
    add_number(reading, "ID", options_.id, "The job");
    reading.add_option("--worker", options_.worker, "Only this worker's")->type_name("WORKER");
  }

  CLI::App& add(const std::string& name, Subcommand subcommand, const std::string& description,
                std::string_view shown) {
    CLI::App& app = *app_.add_subcommand(name, description);
    app.footer(examples(shown))->callback([this, subcommand] { chosen_ = subcommand; });
    ConfigurationSources& sources = options_.sources;
    app.add_option_function<std::string>(
           "-c,--config", [&sources](const std::string& file) { sources.file = file; },
           "The configuration; else $JOBKEEL_CONFIG, or the one here or in /etc")
        ->type_name("FILE");
    app.add_option("--set", sources.overrides, "Override a setting; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    return app;
  }

  CLI::App& add_printing(const std::string& name, Subcommand subcommand, const std::string& description,
                         std::string_view shown) {
    CLI::App& app = add(name, subcommand, description, shown);
    app.add_flag("--json", options_.json, "Print one JSON object a line");
    return app;
  }

  template <class Target>
  static CLI::Option* add_number(CLI::App& app, const std::string& name, Target& target,
                                 const std::string& description) {
    const auto store = [name, &target](const std::string& text) { target = whole_number(name, text); };
    return app.add_option_function<std::string>(name, store, description)->type_name("N");
  }

  std::string examples(std::string_view lines) const {
    return "Examples:\n" + fmt::format(fmt::runtime(lines), app_.get_name());
  }

  void require_subcommand_named(std::string_view typed) const {
    std::vector<std::string_view> names;
    for (const CLI::App* app : app_.get_subcommands({})) names.emplace_back(app->get_name());
    if (std::ranges::count(names, typed) > 0) return;
    throw UsageError(fmt::format("unknown subcommand {}; {}", detail::in_quotes(typed),
                                 detail::spelling_hint(typed, names)));
  }

  Options& options_;
  CLI::App app_;
  Subcommand chosen_ = nullptr;
};

}  // namespace

Subcommand parse_arguments(int argc, char** argv, Options& options) {
  return Grammar(options).parse(argc, argv);
}

}  // namespace jobkeel::cli
