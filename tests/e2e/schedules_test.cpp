#include "e2e/gate.hpp"
#include "e2e/stock.hpp"

namespace jobkeel::test {

TEST_CASE("next prints an expression's firings in its zone and needs no configuration") {
  Stock box("not: [valid");
  const Strings next{"next", "30 2 * * *", "--from", "2030-03-30T00:00Z", "--count", "3"};
  box.environment["TZ"] = "Europe/Berlin";
  CHECK(lines_of(box.output_of(next)) ==
        Strings{"2030-03-30T02:30:00+01:00", "2030-03-31T03:00:00+02:00", "2030-04-01T02:30:00+02:00"});
  CHECK(box.output_of({"next", "@daily", "--from", "2030-03-30T00:00Z", "--count", "1", "--timezone",
                       "Asia/Kolkata", "--json"}) == "{\"time\":\"2030-03-31T00:00:00+05:30\"}\n");
  CHECK(lines_of(box.output_of({"next", "@hourly"})).size() == 5);
  CHECK(box.output_of({"next", "0 0 30 2 *"}) == "never\n");

  const Finished refused = box.run({"next", "0 24 * * *"});
  CHECK(refused.code == 2);
  CHECK_THAT(refused.err, Contains("hour") && Contains("23"));
}

TEST_CASE("next and check show a worker's firings in its own zone or else the machine's") {
  Stock box(R"(
workers:
  east: {command: log, schedule: ["0 6 1 1 *", "0 7 1 1 *"], timezone: Asia/Tokyo}
  here: {command: log, schedule: "@yearly"}
  untimed: {command: log}
)");
  box.environment["TZ"] = "America/Sao_Paulo";
  CHECK(lines_of(box.output_of({"next", "east", "--from", "2030-06-01T00:00Z", "--count", "2"})) ==
        Strings{"2031-01-01T06:00:00+09:00", "2031-01-01T07:00:00+09:00"});
  CHECK(box.output_of({"next", "untimed"}) == "never\n");
  CHECK_THAT(box.output_of({"check"}), Contains(":00:00+09:00") && Contains("-01-01T00:00:00-03:00"));
  CHECK_THAT(box.run({"next", "eats"}).err, Contains(R"(did you mean "east"?)"));
  CHECK_FALSE(exists(box / "state"));

  box.environment["TZ"] = "Mars/Olympus";
  const Finished refused = box.run({"check"});
  CHECK(refused.code == 78);
  CHECK_THAT(refused.err, Contains("workers.here") && Contains("Mars/Olympus"));
}

TEST_CASE("a schedule fires on the machine's clock and a crash does not leave it blocked") {
  const Stock box(R"(
workers:
  tick: {schedule: "* * * * * *", run: 'echo $JOBKEEL_SCHEDULED_AT >> slots; flock -s gate true'}
)");
  Gate gate(box);
  Daemon first(box);
  box.wait_for_lines("slots");
  first.stop(SIGKILL);
  gate.open();

  const Daemon second(box);
  const Strings slots = box.wait_for_lines("slots", 3);
  CHECK_THAT(slots[0], EndsWith(".000000Z"));
  CHECK(slots[1] == slots[0]);
  CHECK(slots[2] > slots[1]);
}

TEST_CASE("an imported crontab passes check and runs as cron would run it") {
  const Stock box("");
  const std::string home = "HOME=" + (box / "home").string();
  const Finished imported =
      box.run({"import-crontab"}, "\uFEFF" + home +
                                      "\r\n"
                                      "GREETING = ' hello '\r\n"
                                      "@reboot\techo \"<$GREETING>\" 100\\% '{{ job.id }}' $PATH > a\r\n"
                                      "GREETING=bye\r\n"
                                      "@reboot cat > $GREETING%one%two\r\n"
                                      "@reboot exit 1");
  REQUIRE(imported.code == 0);
  CHECK_THAT(imported.err, Contains("standard input:5:1: a bare %"));
  box.configure(imported.out);
  create_directory(box / "home");
  box.output_of({"check"});
  box.drain();

  CHECK(box.read("home/a") == "< hello > 100% {{ job.id }} /usr/bin:/bin\n");
  CHECK(box.read("home/bye") == "one\ntwo\n");
  CHECK(box.jobs({"--state", "dead"}).at(0).number("attempts") == 1);
}

TEST_CASE("import-crontab reports a bad line by number and still prints the rest") {
  const Stock box("");
  box.write("tab", "MAILTO=ops\n17 * * * * root run-parts /etc/cron.hourly\n61 * * * * root late\n");
  const Finished imported = box.run({"import-crontab", "tab", "--system"});
  CHECK(imported.code == 1);
  CHECK_THAT(imported.err, Contains("warning: tab:1:") && Contains("error: tab:3:"));
  CHECK_THAT(imported.out, Contains("user: root") && Contains("61 * * * * root late"));
  CHECK_THAT(box.run({"import-crontab", "absent"}).err, Contains("cannot read absent"));
}

TEST_CASE("an import names its user if told to, and takes no name that the configuration has") {
  const Stock box("workers: {report: {run: ./other}}");
  const Finished imported = box.run({"import-crontab", "--user", "alice"}, "15 3 * * * bin/report.sh\n");
  CHECK(imported.code == 0);
  CHECK_THAT(imported.out, Contains("user: alice") && Contains("directory: \"~\"") && !Contains("HOME"));
  CHECK_THAT(imported.err, Contains("has a worker report already"));
  CHECK_THAT(imported.out, Contains("  report-2:"));
}

TEST_CASE("with while_paused: skip, a pause collects no firings") {
  const Stock box(R"(
defaults: {command: log, every: 50ms, at_start: true, overlap: allow}
workers: {skips: {while_paused: skip}, collects: {while_paused: queue}}
)");
  for (const char* worker : {"skips", "collects"}) box.output_of({"pause", worker});
  Daemon daemon(box);
  daemon.wait_for_log("skipped a firing of skips, because it is paused", 5);
  CHECK(box.jobs({"--worker", "skips"}).empty());
  CHECK(box.jobs({"--worker", "collects"}).size() > 1);

  box.output_of({"resume", "skips"});
  wait_until("a firing", [&] { return !box.jobs({"--worker", "skips"}).empty(); });
}

TEST_CASE("two crontabs of the same wrapper give two workers, and a merge of drop-ins is a warning") {
  const Stock box("");
  for (const std::string site : {"blog", "shop"}) {
    box.write("jobkeel.d/" + site + ".yaml",
              box.output_of({"import-crontab"},
                            "@daily bash -l -c 'cd /srv/" + site + " && bundle exec rake tidy'"));
  }
  CHECK_THAT(box.output_of({"check", "--strict"}), Contains("blog-tidy") && Contains("shop-tidy"));

  box.write("jobkeel.d/tuning.yaml", "workers: {shop-tidy: {timeout: 1h}}");
  box.output_of({"check", "--strict"});
  box.write("jobkeel.d/third.yaml", "workers: {shop-tidy: {run: other}}");
  CHECK_THAT(box.run({"check"}).err,
             Contains("third.yaml:1:28") && Contains("shop.yaml:") && Contains("[merged_worker]"));
}

TEST_CASE("the setting that an import shows for a guard makes its no a success") {
  const Stock box("");
  const Finished imported = box.run({"import-crontab"}, "HOME=/\n@reboot [ -x /no/prog ] && /no/prog\n");
  CHECK_THAT(imported.err, Contains("exit_codes: {succeeded: [1]}"));
  box.configure(imported.out + "    exit_codes: {succeeded: [1]}\n");
  box.drain();
  CHECK(box.states() == Strings{"succeeded"});
}

TEST_CASE("an imported job of a user who has no home runs all the same") {
  if (skipped_unless(::geteuid() == 0, "root")) return;
  const Stock box("");
  box.configure(box.output_of({"import-crontab", "--system"}, "0 8 * * * nobody /bin/pwd\n"));
  CHECK_THAT(box.output_of({"enqueue", "pwd"}), StartsWith("1"));
  box.drain();
  CHECK(box.job(1)["result"] == "/");
}

}  // namespace jobkeel::test
