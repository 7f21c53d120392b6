#include <sys/socket.h>
#include <sys/un.h>

#include <array>

#include "e2e/stock.hpp"

namespace jobkeel::test {
namespace {

/// The service manager's end of NOTIFY_SOCKET.
class Supervisor {
 public:
  explicit Supervisor(Sandbox& box)
      : socket_(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
    // An abstract name, because the sandbox's path may be too long for an address.
    const std::string name = box.path().filename();
    sockaddr_un address{.sun_family = AF_UNIX};
    const std::size_t length =
        offsetof(sockaddr_un, sun_path) + 1 + name.copy(&address.sun_path[1], name.size());
    REQUIRE(::bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), static_cast<socklen_t>(length)) ==
            0);
    box.environment["NOTIFY_SOCKET"] = '@' + name;
  }

  bool has_heard(std::string_view state) {
    std::array<char, 4096> message{};
    for (ssize_t count = 0; (count = ::recv(socket_.get(), message.data(), message.size(), 0)) > 0;)
      heard_.append(message.data(), static_cast<std::size_t>(count)) += '\n';
    return heard_.find(state) != std::string::npos;
  }

 private:
  detail::FileDescriptor socket_;
  std::string heard_;
};

}  // namespace

TEST_CASE("the service manager hears when the daemon is ready and when it stops") {
  Stock box("workers: {task: {run: 'echo ${NOTIFY_SOCKET-unset}'}}");
  Supervisor supervisor(box);
  Daemon daemon(box.launch({"run"}));
  wait_until("READY=1", [&] { return supervisor.has_heard("READY=1"); });

  CHECK(Document(box.output_of({"status", "--json"})).number("daemon.pid") == daemon.id());
  CHECK(box.wait_for_state(box.enqueue("task"), "succeeded")["result"] == "unset");
  CHECK_FALSE(supervisor.has_heard("STOPPING=1"));
  CHECK(daemon.stop() == 0);
  CHECK(supervisor.has_heard("STOPPING=1"));
}

TEST_CASE("a daemon that fails to start never says that it is ready") {
  Stock box("workers: {task: {command: log}}");
  box.write("state/jobs.db", "a letter that someone saved here, long enough to pass for a header");
  Supervisor supervisor(box);
  CHECK(box.run({"run"}).code == 1);
  CHECK_FALSE(supervisor.has_heard("READY=1"));
}

}  // namespace jobkeel::test
