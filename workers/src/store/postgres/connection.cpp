#include "store/postgres/connection.hpp"

#include <poll.h>

#include <cstdlib>

#include "jobkeel/services/detail/text.hpp"
#include "loading/libpq.hpp"

namespace jobkeel::postgres {
namespace {

/// On one line, and with its source named.
std::string server_message(std::string_view lines) {
  std::string message = "PostgreSQL:";
  for (const auto line : std::views::split(lines, '\n')) {
    const std::string_view text(line.begin(), line.end());
    if (const std::size_t start = text.find_first_not_of(" \t"); start != std::string_view::npos)
      message.append(" ").append(text.substr(start));
  }
  return detail::storable(message);
}

/// libpq reads them in order, so the URL overrides those before it.
template <class Open>
auto with_parameters(const std::string& url, Open open, const char* session_attributes = nullptr) {
  const auto unless_set = [](const char* variable, const char* value) {
    return std::getenv(variable) == nullptr ? value : nullptr;
  };
  const std::array<const char*, 7> keys{"connect_timeout",
                                        "target_session_attrs",
                                        "fallback_application_name",
                                        "dbname",
                                        "client_encoding",
                                        "target_session_attrs",
                                        nullptr};
  const std::array<const char*, 7> values{unless_set("PGCONNECT_TIMEOUT", "5"),
                                          unless_set("PGTARGETSESSIONATTRS", "read-write"),
                                          "jobkeel",
                                          url.c_str(),
                                          "UTF8",
                                          session_attributes,
                                          nullptr};
  return open(keys.data(), values.data(), 1);
}

constexpr int binary_format = 1;

/// A statement's parameters, as libpq takes them.
struct Arguments {
  explicit Arguments(const Statement& statement) : formats(statement.parameters.size(), binary_format) {
    for (const Parameter& parameter : statement.parameters) {
      types.push_back(parameter.type());
      values.push_back(parameter.data());
      lengths.push_back(
          static_cast<int>(std::min<std::size_t>(parameter.size(), std::numeric_limits<int>::max())));
    }
  }

  int count() const { return static_cast<int>(types.size()); }

  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
};

}  // namespace

bool send_statement(pg_conn* connection, const Statement& statement) {
  const Arguments given(statement);
  return libpq().PQsendQueryParams(connection, statement.sql.c_str(), given.count(), given.types.data(),
                                   given.values.data(), given.lengths.data(), given.formats.data(),
                                   binary_format) == 1;
}

Connection::Connection(const std::string& url)
    : connection_(with_parameters(url, libpq().PQconnectdbParams)) {
  if (libpq().PQstatus(connection_.get()) != CONNECTION_OK ||
      libpq().PQsetnonblocking(connection_.get(), 1) != 0)
    throw detail::StoreError(server_message(libpq().PQerrorMessage(connection_.get())));
  libpq().PQsetNoticeProcessor(connection_.get(), [](void* /*none*/, const char* /*notice*/) {}, nullptr);
}

bool Connection::finds_primary(const std::string& url) {
  if (with_parameters(url, libpq().PQpingParams) != PQPING_OK) return false;
  const auto connects = [&](const char* session_attributes) {
    const std::unique_ptr<pg_conn, Close> connection(
        with_parameters(url, libpq().PQconnectdbParams, session_attributes));
    return libpq().PQstatus(connection.get()) == CONNECTION_OK;
  };
  return connects("read-write") || !connects("read-only");
}

bool Connection::is_direct(SteadyTime deadline) {
  if (!is_direct_)
    is_direct_ = run(Statement("SELECT pg_backend_pid()"), deadline).value<int>() == backend_pid();
  return *is_direct_;
}

bool Connection::send_prepared(const Statement& statement) {
  const Arguments given(statement);
  std::string key = statement.sql;
  for (const Oid type : given.types) key += ' ' + std::to_string(type);
  const auto [known, is_new] = prepared_.try_emplace(std::move(key), std::to_string(prepared_.size()));
  const char* const name = known->second.c_str();
  PGconn* const connection = connection_.get();
  if (is_new &&
      libpq().PQsendPrepare(connection, name, statement.sql.c_str(), given.count(), given.types.data()) == 0)
    fail();
  if (libpq().PQsendQueryPrepared(connection, name, given.count(), given.values.data(), given.lengths.data(),
                                  given.formats.data(), binary_format) == 0) {
    fail();
  }
  return is_new;
}

std::vector<Result> Connection::run(std::span<const Statement> statements, SteadyTime deadline, Plans plans) {
  PGconn* const connection = connection_.get();
  const bool prepares = plans == Plans::kept && is_direct(deadline);
  std::vector<bool> is_wanted;  // For each result to come.
  if (libpq().PQenterPipelineMode(connection) == 0) fail();
  for (const Statement& statement : statements) {
    if (prepares && send_prepared(statement)) is_wanted.push_back(false);
    if (!prepares && !send_statement(connection, statement)) fail();
    is_wanted.push_back(true);
  }
  if (libpq().PQpipelineSync(connection) == 0) fail();

  std::vector<Result> results;
  for (std::size_t received = 0;;) {
    Result result = await_result(deadline);
    if (result.get() == nullptr && libpq().PQstatus(connection) != CONNECTION_OK) fail();
    if (result.get() == nullptr) continue;
    if (libpq().PQresultStatus(result.get()) == PGRES_PIPELINE_SYNC) break;
    check(result);
    if (is_wanted.at(received++)) results.push_back(std::move(result));
  }
  if (libpq().PQexitPipelineMode(connection) == 0) fail();
  return results;
}

void Connection::run_script(const std::string& sql, SteadyTime deadline) {
  if (libpq().PQsendQuery(connection_.get(), sql.c_str()) == 0) fail();
  for (Result result = await_result(deadline); result.get() != nullptr; result = await_result(deadline))
    check(result);
}

Result Connection::await_result(SteadyTime deadline) {
  PGconn* const connection = connection_.get();
  while (true) {
    const int unsent = libpq().PQflush(connection);
    if (unsent < 0) fail();
    if (libpq().PQisBusy(connection) == 0) return Result(libpq().PQgetResult(connection));
    if (!await_socket(unsent == 1 ? POLLIN | POLLOUT : POLLIN, deadline))
      throw NoAnswer("PostgreSQL: the server has not answered in time");
    if (libpq().PQconsumeInput(connection) == 0) fail();
  }
}

void Connection::check(const Result& result) const {
  const ExecStatusType status = libpq().PQresultStatus(result.get());
  if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK) return;
  const auto field = [&](int name) {
    const char* const text = libpq().PQresultErrorField(result.get(), name);
    return std::string(text != nullptr ? text : "");
  };
  const std::string primary = field(PG_DIAG_MESSAGE_PRIMARY);
  if (primary.empty()) fail();

  // A pooler's errors are all in the class of connections.
  const std::string code = field(PG_DIAG_SQLSTATE);
  if (field(PG_DIAG_SEVERITY_NONLOCALIZED) != "ERROR" || code.starts_with("08"))
    throw NoAnswer(server_message(primary));
  throw Refusal(server_message(primary), code, field(PG_DIAG_MESSAGE_DETAIL));
}

bool Connection::await_socket(short events, SteadyTime deadline, int interruption) const {
  std::array<pollfd, 2> sources{
      {{libpq().PQsocket(connection_.get()), events, 0}, {interruption, POLLIN, 0}}};
  if (sources[0].fd < 0) fail();
  int ready = 0;
  do {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    ready = ::poll(sources.data(), sources.size(),
                   static_cast<int>(std::clamp<std::int64_t>(left.count(), 0, 1 << 30)));
  } while (ready < 0 && errno == EINTR);
  return ready > 0 && sources[1].revents == 0;
}

std::vector<Notification> Connection::await_notifications(SteadyTime deadline, int interruption) {
  std::vector<Notification> notifications = take_notifications();
  while (notifications.empty() && await_socket(POLLIN, deadline, interruption)) {
    if (libpq().PQconsumeInput(connection_.get()) == 0) fail();
    notifications = take_notifications();
  }
  return notifications;
}

std::vector<Notification> Connection::take_notifications() {
  std::vector<Notification> notifications;
  while (PGnotify* const notification = libpq().PQnotifies(connection_.get())) {
    const std::unique_ptr<PGnotify, decltype(&PQfreemem)> owned(notification, libpq().PQfreemem);
    notifications.push_back({notification->extra, notification->be_pid});
  }
  return notifications;
}

bool Connection::is_open() {
  while (libpq().PQstatus(connection_.get()) == CONNECTION_OK &&
         await_socket(POLLIN, std::chrono::steady_clock::now())) {
    if (libpq().PQconsumeInput(connection_.get()) == 0) return false;
  }
  return libpq().PQstatus(connection_.get()) == CONNECTION_OK;
}

int Connection::backend_pid() const { return libpq().PQbackendPID(connection_.get()); }

std::string_view Connection::server_setting(const char* name) const {
  const char* const value = libpq().PQparameterStatus(connection_.get(), name);
  return value != nullptr ? value : "";
}

void Connection::fail() const { throw NoAnswer(server_message(libpq().PQerrorMessage(connection_.get()))); }

void Connection::Close::operator()(pg_conn* connection) const { libpq().PQfinish(connection); }

}  // namespace jobkeel::postgres
