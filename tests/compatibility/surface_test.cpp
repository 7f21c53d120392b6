#include <pwd.h>
#include <unistd.h>

#include <regex>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "e2e/stock.hpp"
#include "jobkeel/services/json.hpp"
#include "support/postgres/postgres_server.hpp"

namespace jobkeel::test {
namespace {

const std::filesystem::path suite = JOBKEEL_COMPATIBILITY;

/// What the binary shows of itself, as the lines of surface.txt.
class Surface {
 public:
  /// Each line of `text` is a JSON document.
  void add_fields(const std::string& of, const std::string& text) {
    for (const std::string& line : lines_of(text)) add_value("field " + of + ' ', parse_json(line));
  }

  /// Adds a line for each match, made by `format`, and returns their first groups.
  Strings add_matches(const std::string& text, const char* pattern, const std::string& format) {
    Strings found;
    const std::regex expression(pattern);
    for (std::sregex_iterator match(text.begin(), text.end(), expression), end; match != end; ++match) {
      lines.insert(match->format(format));
      found.push_back(match->str(1));
    }
    return found;
  }

  void add_routes(const Value& openapi) {
    for (const Member& path : openapi.find("paths")->members) {
      for (const Member& method : path.value.members) {
        const std::string route = fmt::format("route {} {}", method.key, path.key);
        lines.insert(route);
        lines.insert("operation " + method.value.find("operationId")->text);
        for (const Value& parameter : method.value.find("parameters")->items) {
          if (parameter.find("in")->text == "query") lines.insert(route + '?' + parameter.find("name")->text);
        }
      }
    }
  }

  void add_schemas(const Value& openapi) {
    for (const Member& schema : openapi.find_path("components.schemas")->members) {
      if (const Value* values = schema.value.find("enum")) {
        for (const Value& value : values->items) lines.insert("enum " + schema.key + ' ' + value.text);
      } else {
        for (const Member& field : schema.value.find("properties")->members)
          lines.insert(fmt::format("schema {}.{} {}", schema.key, field.key, type_in(field.value)));
      }
    }
  }

  void add_metrics(const std::string& text) {
    add_matches(text, R"(# TYPE (\w+) (\w+))", "metric $1 $2");
    add_matches(text, R"(\n(\w+)\{(\w+)=)", "label $1 $2");
    add_matches(text, R"(\n(\w+)\{[^}]*,(\w+)=)", "label $1 $2");
    add_matches(text, R"re(\n(\w+)[^}\n]*[{,](health|outcome|state)="(\w+)")re", "label $1 $2=$3");
  }

  std::set<std::string> lines;

 private:
  static std::string type_in(const Value& schema) {
    if (const Value* name = schema.find("$ref")) return name->text.substr(name->text.rfind('/') + 1);
    if (const Value* present = schema.find_path("anyOf.0")) return type_in(*present) + " or null";
    if (const Value* item = schema.find("items")) return "list of " + type_in(*item);
    if (const Value* entry = schema.find("additionalProperties")) return "map of " + type_in(*entry);
    if (const Value* format = schema.find("format")) return format->text;
    return schema.find("type") != nullptr ? schema.find("type")->text : "any";
  }

  void add_value(const std::string& path, const Value& value) {
    using Kind = Value::Kind;
    if (path.ends_with(".payload") || path.ends_with(".result")) {
      lines.insert(path + " any");
      return;
    }
    for (const Member& member : value.members) add_value(path + '.' + member.key, member.value);
    for (const Value& item : value.items) add_value(path + "[]", item);
    if (value.is_scalar() && value.kind != Kind::null)
      lines.insert(path + (value.kind == Kind::string   ? " string"
                           : value.kind == Kind::number ? " number"
                                                        : " boolean"));
  }
};

std::string get(const Sandbox& box, const std::string& target) {
  return run_to_end({"/usr/bin/env",
                     {"curl", "--fail", "--silent", "--unix-socket", "state/control.sock",
                      "http://localhost" + target},
                     box.path()})
      .out;
}

/// The command line and Client call these by name, also in a daemon of another release.
void add_commands(const Sandbox& box, Surface& surface) {
  for (const std::string& line : lines_of(contents_of(suite / "surface.txt"))) {
    if (!line.starts_with("command ")) continue;
    // A command that exists refuses this body, and so does nothing. Any other is not found.
    const Finished called =
        run_to_end({"/usr/bin/env",
                    {"curl", "--silent", "--unix-socket", "state/control.sock", "--data", "[",
                     "http://localhost/v1/commands/" + line.substr(line.find(' ') + 1)},
                    box.path()});
    if (Document(called.out)["status"] == "400") surface.lines.insert(line);
  }
}

/// A line for each argument, so that a release can add one.
Strings sql_functions(const PostgresServer& server) {
  return Sql(server.url()).column(R"(
    SELECT format('sql %s(%s, %s) %s', proname, proargnames[1], substring(arguments FROM 'payload (\w+)'), part)
    FROM pg_proc, pg_get_function_arguments(oid) AS arguments,
         LATERAL (SELECT to_char(place, 'FM00 ') || argument
                  FROM unnest(string_to_array(arguments, ', ')) WITH ORDINALITY AS each (argument, place)
                  UNION SELECT 'returns ' || pg_get_function_result(oid)) AS parts (part)
    WHERE pronamespace = 'jobkeel'::regnamespace AND proname IN ('enqueue', 'signal'))");
}

void use_the_daemon(const Stock& box, Surface& surface) {
  const auto ask = [&](Strings arguments) {
    arguments.emplace_back("--json");
    surface.add_fields(arguments.front(), box.output_of(arguments));
  };
  Daemon daemon(box);
  ask({"enqueue", "greet", "--unique", "u", "--key", "k"});
  box.wait_for_state(1, "succeeded");
  box.wait_for_state(box.enqueue("fail"), "dead");
  box.enqueue("served");
  daemon.wait_for_log("cannot start a process");
  // The rest of this answer is the configuration, whose keys are in every_key.yaml.
  const Document checked(box.output_of({"check", "--json"}));
  surface.add_fields("check", R"({"warnings":)" + checked.json("warnings") + "}\n");
  ask({"pause", "fail"});
  ask({"status"});
  ask({"jobs"});
  ask({"show", "1"});
  ask({"show", "2"});
  ask({"logs", "1"});
  surface.add_fields("causes", box.output_of({"jobs", "--group-by", "error", "--json"}));
  wait_until("the history", [&] { return Document(box.output_of({"stats", "--json"})).has("workers.1"); });
  ask({"stats"});
  ask({"delete", "1", "--dry-run"});
  surface.add_fields("delete", box.run({"delete", "3", "99", "--json"}).out);
  ask({"retry", "2"});
  ask({"status"});
  ask({"cancel", "2"});
  ask({"resume", "fail"});
  ask({"next", "greet"});
  ask({"fire", "greet"});
  ask({"try", "greet"});
  const std::string flow = std::to_string(box.enqueue("flow"));
  wait_until("the workflow's wait", [&] { return box.job(std::stoll(flow))["steps.1.state"] == "waiting"; });
  box.wait_for_state(std::stoll(flow), "waiting");
  ask({"show", flow});
  ask({"show", std::to_string(std::stoll(flow) + 1)});
  const std::string debounced = box.output_of(
      {"enqueue", "greet", "--group", "g", "--debounce", "d", "--delay", "1h", "--expires", "2h"});
  ask({"show", lines_of(debounced).at(0)});
  ask({"signal", flow, "other"});
  box.configure(box.read("jobkeel.yaml") +
                "\nhost: {kill_after: 1s}\nhttp: {listen: '127.0.0.1:0', token: t0ken}");
  ask({"reload"});
  const Value openapi = parse_json(get(box, "/v1/openapi.json"));
  surface.add_routes(openapi);
  surface.add_schemas(openapi);
  surface.add_metrics(get(box, "/metrics"));
  daemon.stop();
  surface.add_fields("log", daemon.err());
}

}  // namespace

TEST_CASE("The binary has the subcommands, flags, fields, routes and metrics of surface.txt") {
  const PostgresServer server;
  Surface surface;
  // An alert takes seconds, so this daemon runs beside the others.
  const Stock alerting(
      "workers: {served: {serve: exit 1}, alert: {on_health: blocked, run: cat >> alerts; echo >> alerts}}");
  alerting.enqueue("served");
  const Daemon alerter(alerting);
  for (const std::string& store : {std::string("{}"), "{url: '" + server.url() + "'}"}) {
    use_the_daemon(Stock("store: " + store + R"(
workers:
  served: {serve: exit 1}
  greet: {run: sleep 0.2; echo hello, every: 36500d}
  doubtful: {run: "echo {{ secrets.token }}"}
  flow: {steps: [{name: child, run: echo 1}, {name: ask, wait_for: go, timeout: 1d}]}
  fail: {run: exit 3, retry: {attempts: 1}})"),
                   surface);
  }
  add_commands(alerting, surface);
  surface.add_fields("on_health", alerting.wait_for_lines("alerts").front() + '\n');
  surface.add_matches(contents_of(suite / "../../daemon/alerts.yml"), R"(- alert: (\w+))", "alert $1");
  for (const std::string& line : sql_functions(server)) surface.lines.insert(line);

  const Stock box("");
  const std::string help = box.output_of({"--help"});
  for (const std::string& name : surface.add_matches(help, R"(\n  ([a-z][a-z-]+)  +[A-Z])", "subcommand $1"))
    surface.add_matches(box.output_of({name, "--help"}), R"(\n  (-[-,a-z]+))", "flag " + name + " $1");

  for (const std::string& line : lines_of(contents_of(suite / "surface.txt"))) {
    INFO("promised, and gone: " << line);
    CHECK(surface.lines.erase(line) == 1);
  }
  INFO(fmt::format("new, so add them to surface.txt:\n{}", fmt::join(surface.lines, "\n")));
  CHECK(surface.lines.empty());
}

TEST_CASE("A configuration with every key passes check") {
  Stock box(contents_of(suite / "every_key.yaml"));
  box.write("token.txt", "full-9f27c1");
  box.environment = {{"VIEWER_TOKEN", "view-51be08"}, {"WHO", ::getpwuid(::geteuid())->pw_name}};
  run_to_end({"/usr/bin/env",
              {"openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=localhost", "-keyout",
               "key.pem", "-out", "certificate.pem"},
              box.path()});
  const Finished checked = box.run({"check"});
  INFO(checked.err);
  CHECK(checked.code == 0);
}

}  // namespace jobkeel::test
