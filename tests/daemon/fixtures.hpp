#pragma once

#include <algorithm>
#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>

#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <catch2/catch.hpp>

#include "jobkeel/testing/test_host.hpp"
#include "support/temporary_folder.hpp"

namespace jobkeel::test {

using namespace std::chrono_literals;
using Catch::Contains;
using testing::TestHost;

/// What happened, in order. Handlers write here, because Catch's checks are for the test's own thread.
class Journal {
 public:
  void note(std::string entry) {
    const std::lock_guard lock(mutex_);
    entries_.push_back(std::move(entry));
    changed_.notify_all();
  }

  /// Blocks until the entry has been noted that often.
  void await(const std::string& entry, int times = 1) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait_for(lock, 60s, [&] { return std::ranges::count(entries_, entry) >= times; })) {
      throw std::runtime_error("never noted: " + entry);
    }
  }

  std::string text() const {
    const std::lock_guard lock(mutex_);
    std::string joined;
    for (const std::string& entry : entries_) joined += (joined.empty() ? "" : ", ") + entry;
    return joined;
  }

 private:
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::string> entries_;
};

/// A scoped service that notes its own life.
struct Session {
  explicit Session(Journal& kept_in) : journal(kept_in) { journal.note("open"); }
  Session(const Session&) = delete;
  ~Session() { journal.note("close"); }  // NOLINT(bugprone-exception-escape)

  Journal& journal;
  int uses = 0;
};

struct Add {
  using Result = int;

  int a;
  int b = 0;
};
BOOST_DESCRIBE_STRUCT(Add, (), (a, b))

inline int add_up(const Add& command) { return command.a + command.b; }

struct Ping {};
BOOST_DESCRIBE_STRUCT(Ping, (), ())

inline void wait_for_stop(const std::stop_token& stop) {
  sleep_until(Clock(), std::chrono::steady_clock::now() + 60s, stop);
}

/// Ends only by Asio's cancellation.
inline asio::awaitable<void> wait_for_ever() {
  asio::steady_timer timer(co_await asio::this_coro::executor, 1h);
  co_await timer.async_wait(asio::use_awaitable);
}

/// An application that has a journal and scoped sessions, and the host that runs it.
struct App {
  App() { app.services().add_instance(journal).add_scoped<Session>(); }

  TestHost& start(std::string_view yaml = {}) {
    return host.emplace([this](HostBuilder& builder) { builder = std::move(app); }, yaml);
  }

  /// The report that refuses the application.
  std::string mistakes(std::string_view yaml = {}) {
    try {
      start(yaml);
    } catch (const ConfigurationError& error) {
      return error.what();
    }
    return "none";
  }

  Journal journal;
  HostBuilder app;
  std::optional<TestHost> host;
};

/// The same for a Host that a test starts and stops itself.
struct EmbeddedApp {
  struct Log : Journal, LogSink {
    void write(const LogRecord& record) override { note(std::string(record.message)); }
  };

  EmbeddedApp() { app.services().add_instance(journal).add_scoped<Session>(); }

  Host& build(std::string_view yaml = {}) {
    return host.emplace(
        std::move(app),
        HostOptions{.configuration = {.file = folder.write("jobkeel.yaml", yaml)}, .log = &log});
  }

  TemporaryFolder folder;
  Journal journal;
  Log log;
  HostBuilder app;
  std::optional<Host> host;
};

}  // namespace jobkeel::test
