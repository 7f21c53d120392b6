// What the programs and the servers of a worker are sent.

#include <fmt/format.h>

#include "e2e/stock.hpp"

namespace jobkeel::test {

TEST_CASE("A process of serve can play each transcript") {
  const auto [transcript, settings] = GENERATE(table<std::string, std::string>({
      {"jobs", "timeout: 1h, retry: {delay: 1ms}"},
      {"timeout", "timeout: 1s"},
      {"steps", ""},
      {"batch", "batch: 3"},
  }));
  Stock box(fmt::format(R"(
host: {{shutdown_timeout: 100ms}}
workers:
  echo: {{run: cat}}
  task: {{serve: [/usr/bin/python3, "{0}/replay.py", "{1}", "{0}/{2}.txt"], {3}}})",
                        JOBKEEL_COMPATIBILITY "/serve", JOBKEEL_BINARY, transcript, settings));
  box.enqueue("task");
  const Daemon daemon(box);
  CHECK(box.wait_for_lines("verdict").front() == "played");
}

TEST_CASE("A program has its variables, and a request its headers") {
  Process server({"/usr/bin/python3", {"-uc", R"(
import http.server
class Echo(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        print(str(self.headers).lower())
        self.send_response(204)
        self.end_headers()
server = http.server.HTTPServer(("127.0.0.1", 0), Echo)
print(server.server_port)
server.handle_request())"}});
  wait_until("the server's port", [&] { return server.out().ends_with('\n'); });
  const Stock box(fmt::format(R"(
workers:
  program: {{run: env > variables, batch: 2}}
  request: {{request: {{method: GET, url: "http://127.0.0.1:{}/"}}}})",
                              std::stoi(server.out())));
  const std::string trace = "00-0af7651916cd43dd8448eb211c80319c-";
  const std::string meta = R"({"traceparent": ")" + trace + R"(b7ad6b7169203331-01", "tracestate": "a=b"})";
  for (const char* worker : {"program", "program", "request"})
    box.output_of({"enqueue", worker, "--meta", meta});
  box.drain();

  CHECK_THAT('\n' + box.read("variables"),
             Contains("\nJOBKEEL_JOB_IDS=1 2\n") && Contains("\nJOBKEEL_STATE_DIR=/") &&
                 Contains("\nTRACEPARENT=" + trace) && Contains("\nTRACESTATE=a=b\n"));
  CHECK_THAT(server.wait().out, Contains("\njobkeel-job-id: 3\n") && Contains("\njobkeel-attempt: 1\n") &&
                                    Contains("\ntraceparent: " + trace) && Contains("\ntracestate: a=b\n"));
}

}  // namespace jobkeel::test
