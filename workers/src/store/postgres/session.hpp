#pragma once

#include <atomic>
#include <mutex>

#include "jobkeel/services/detail/random_id.hpp"
#include "jobkeel/workers/detail/postgres_store.hpp"
#include "store/fair_mutex.hpp"
#include "store/postgres/connection.hpp"

namespace jobkeel::postgres {

using Statements = std::vector<Statement>;

/// How long a call may take before its connection is given up for silent.
inline Duration usual_patience(const detail::PostgresOptions& options) {
  return std::clamp<Duration>(options.lease, std::chrono::seconds(3), std::chrono::seconds(15));
}

/// Below 2^60.
inline std::int64_t new_process_id() { return std::stoll(detail::random_id().substr(0, 15), nullptr, 16); }

/// The connections of a process.
enum class Duty : std::int64_t { writes, queries, lookout, lease, claims };

/// A connection that is made when it is needed. Each call is one transaction and one round trip, and leaves
/// no state behind that the next one needs. Any thread may call it; they take turns.
class Session {
 public:
  /// Takes a sentence for the log, when connecting has migrated the schema.
  using Notify = std::function<void(std::string)>;

  /// A call fails once it has waited for `patience`, or somewhat longer if it is large. Its transaction holds
  /// a lock that the id and the duty name, by which it can be ended if it is left open.
  Session(const detail::PostgresOptions& options, Duration patience, std::int64_t id, Duty duty,
          Notify notify = {});

  std::vector<Result> write(Statements statements, Plans plans = Plans::once);
  Result write(Statement statement) { return std::move(write(list_of(std::move(statement)))[0]); }

  /// All of them see the same moment.
  std::vector<Result> read(Statements statements);
  Result read(Statement statement) { return std::move(read(list_of(std::move(statement)))[0]); }

  /// For what is not one transaction. If `use` throws, the connection is closed.
  void borrow(const std::function<void(Connection&)>& use);

  /// What breaks one connection may have left the idle ones silent, and a call would take long to learn that.
  /// So after either session has got no answer, the other connects anew. Call it before any other call.
  void share_fate_with(Session& other) { unanswered_at_ = other.unanswered_at_; }

  /// The id of its lock and of its receipts. For Duty::writes, that is the process's id.
  std::int64_t writer() const { return lock_; }

  /// The server's process of the latest connection.
  int backend_pid() const { return backend_pid_; }

  /// The statement that follows BEGIN.
  Statement opening(Duration time_allowed) const;

 private:
  std::vector<Result> transact(const char* begin, Statements statements, Plans plans);
  void connect(SteadyTime asked_at);

  const detail::PostgresOptions& options_;
  Duration patience_;
  std::int64_t lock_;
  std::string opening_sql_;
  Notify notify_;
  detail::FairMutex mutex_;
  std::optional<Connection> connection_;
  std::atomic<int> backend_pid_ = 0;
  std::string last_failure_;
  SteadyTime failed_at_;
  SteadyTime connected_at_;
  std::shared_ptr<std::atomic<SteadyTime>> unanswered_at_ = std::make_shared<std::atomic<SteadyTime>>();
};

}  // namespace jobkeel::postgres
