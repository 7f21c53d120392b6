#pragma once

#include <span>
#include <unordered_map>

#include "jobkeel/workers/detail/store.hpp"
#include "store/postgres/result.hpp"

struct pg_conn;

namespace jobkeel::postgres {

/// The code of a Refusal when `lock_timeout` has passed.
inline constexpr std::string_view lock_not_available = "55P03";

/// The server has refused a statement, so its transaction has not happened.
class Refusal : public detail::StoreError {
 public:
  Refusal(const std::string& message, std::string code, std::string detail)
      : StoreError(message), code_(std::move(code)), detail_(std::move(detail)) {}
  const std::string& code() const { return code_; }
  const std::string& detail() const { return detail_; }

 private:
  std::string code_;
  std::string detail_;
};

/// The connection has broken or gone silent, and what was sent on it may have happened.
class NoAnswer : public detail::StoreError {
 public:
  using StoreError::StoreError;
};

/// Queues the statement on a connection, whoever owns that. False if libpq refuses.
bool send_statement(pg_conn* connection, const Statement& statement);

/// Whether the server keeps a statement's plan for the next time, which it cannot behind a pooler.
enum class Plans { once, kept };

struct Notification {
  std::string payload;
  int sender = 0;  ///< The server's process.
};

/// One of libpq's, for one thread at a time. No wait on it lasts past its deadline, and after a failure it is
/// of no more use.
class Connection {
 public:
  explicit Connection(const std::string& url);

  /// False if there is no server, or only a standby: then a failure to connect may well pass.
  static bool finds_primary(const std::string& url);

  /// In one round trip. There is a result for each statement.
  std::vector<Result> run(std::span<const Statement> statements, SteadyTime deadline,
                          Plans plans = Plans::once);
  Result run(const Statement& statement, SteadyTime deadline) {
    return std::move(run({&statement, 1}, deadline)[0]);
  }
  void run_script(const std::string& sql, SteadyTime deadline);

  /// Waits for some, or for `interruption` to be readable.
  std::vector<Notification> await_notifications(SteadyTime deadline, int interruption);

  /// False if the server has closed it while it was idle.
  bool is_open();

  /// False behind a pooler, which names a server process of its own making. It asks the server once.
  bool is_direct(SteadyTime deadline);

  int backend_pid() const;
  std::string_view server_setting(const char* name) const;

 private:
  struct Close {
    void operator()(pg_conn* connection) const;
  };

  /// Says whether it has also sent the statement's preparation, which has a result of its own.
  bool send_prepared(const Statement& statement);

  Result await_result(SteadyTime deadline);
  void check(const Result& result) const;
  bool await_socket(short events, SteadyTime deadline, int interruption = -1) const;
  std::vector<Notification> take_notifications();
  [[noreturn]] void fail() const;

  std::unique_ptr<pg_conn, Close> connection_;
  std::optional<bool> is_direct_;
  std::unordered_map<std::string, std::string> prepared_;  ///< Their names, by their text and types.
};

}  // namespace jobkeel::postgres
