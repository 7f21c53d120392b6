#include "store/postgres/session.hpp"

#include "store/postgres/schema.hpp"

namespace jobkeel::postgres {
namespace {

constexpr std::string_view deadlock_detected = "40P01";
constexpr int most_deadlocks = 3;

/// A microsecond for each byte, which is far slower than any server that is still working.
Duration time_to_take_in(const Statements& statements) {
  Duration time{};
  for (const Statement& statement : statements) {
    time += std::chrono::milliseconds(1);
    for (const Parameter& parameter : statement.parameters) time += Duration(parameter.size());
  }
  return time;
}

}  // namespace

Session::Session(const detail::PostgresOptions& options, Duration patience, std::int64_t id, Duty duty,
                 Notify notify)
    : options_(options),
      patience_(patience),
      lock_(static_cast<std::int64_t>(duty) << 60U | id),
      opening_sql_("SELECT " + quoted_name(options.schema) + ".begin_call_v2($1, $2, $3)"),
      notify_(std::move(notify)) {}

std::vector<Result> Session::write(Statements statements, Plans plans) {
  return transact("BEGIN ISOLATION LEVEL READ COMMITTED", std::move(statements), plans);
}

std::vector<Result> Session::read(Statements statements) {
  return transact("BEGIN ISOLATION LEVEL REPEATABLE READ", std::move(statements), Plans::once);
}

Statement Session::opening(Duration time_allowed) const {
  return Statement(opening_sql_, quoted_name(options_.schema) + ", pg_temp",
                   std::chrono::ceil<std::chrono::milliseconds>(time_allowed).count(), lock_);
}

std::vector<Result> Session::transact(const char* begin, Statements statements, Plans plans) {
  const Duration time_allowed = patience_ + time_to_take_in(statements);
  statements.insert(statements.begin(), {Statement(begin), opening(time_allowed)});
  statements.emplace_back("COMMIT");

  for (int tries = 1;; ++tries) {
    try {
      std::vector<Result> results;
      borrow([&](Connection& connection) {
        results = connection.run(statements, std::chrono::steady_clock::now() + time_allowed, plans);
      });
      results.pop_back();
      results.erase(results.begin(), results.begin() + 2);
      return results;
    } catch (const Refusal& refusal) {
      if (refusal.code() != deadlock_detected || tries == most_deadlocks) throw;
    }
  }
}

void Session::borrow(const std::function<void(Connection&)>& use) {
  const SteadyTime asked_at = std::chrono::steady_clock::now();
  const auto turn = mutex_.take_turn();
  if (!connection_ || !connection_->is_open() || connected_at_ < unanswered_at_->load()) connect(asked_at);
  try {
    use(*connection_);
  } catch (const NoAnswer&) {
    *unanswered_at_ = std::chrono::steady_clock::now();
    connection_.reset();
    throw;
  } catch (...) {
    connection_.reset();
    throw;
  }
}

void Session::connect(SteadyTime asked_at) {
  connection_.reset();
  // Those who have queued behind a try that failed do not each wait for another.
  if (failed_at_ > asked_at) throw detail::StoreError(last_failure_);
  try {
    Connection fresh(options_.url);
    // Asked now, so that the loss of this answer is not taken for the loss of a commit's.
    fresh.is_direct(std::chrono::steady_clock::now() + patience_);
    const detail::StoreFormat found =
        prepare_schema(fresh, options_, std::chrono::steady_clock::now() + patience_);
    if (notify_ && found.version > 0 && found.version < latest_format)
      notify_(found.migrated_to(latest_format));
    backend_pid_ = fresh.backend_pid();
    connection_ = std::move(fresh);
    connected_at_ = std::chrono::steady_clock::now();
  } catch (const detail::StoreError& error) {
    last_failure_ = error.what();
    failed_at_ = std::chrono::steady_clock::now();
    // Not as NoAnswer, because nothing of the caller's has been sent.
    throw detail::StoreError(last_failure_);
  }
}

}  // namespace jobkeel::postgres
