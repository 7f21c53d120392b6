#include "store/postgres/lookout.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <random>

#include "jobkeel/services/detail/backoff.hpp"
#include "store/postgres/logs.hpp"
#include "store/postgres/queries.hpp"
#include "store/postgres/schema.hpp"

namespace jobkeel::postgres {

using namespace std::chrono_literals;

constexpr int failures_worth_a_warning = 5;

Lookout::Lookout(const detail::PostgresOptions& options, std::int64_t id, const Session& writer,
                 NodeLease::Rules rules, detail::NodeListener listener, Recover recover)
    : options_(options),
      id_(id),
      writer_(writer),
      rules_(std::move(rules)),
      listener_(std::move(listener)),
      recover_(std::move(recover)),
      session_(options, usual_patience(options), id, Duty::lookout),
      stopped_(detail::checked(::eventfd(0, EFD_CLOEXEC), "cannot make an eventfd")),
      thread_([this](const std::stop_token& stop) { serve(stop); }) {}

Lookout::~Lookout() {
  thread_.request_stop();
  ::eventfd_write(stopped_.get(), 1);
}

void Lookout::serve(const std::stop_token& stop) {
  std::minstd_rand random(static_cast<std::uint32_t>(id_));
  while (!stop.stop_requested()) {
    try {
      watch(stop);
    } catch (const std::exception& error) {
      if (failures_ == failures_worth_a_warning)
        listener_.on_warning(std::string("cannot follow the other nodes: ") + error.what());
      // The store's writer looks too, and reports an outage.
      listener_.on_news({});
    }
    const Duration pause =
        detail::backoff(100ms, 2s, ++failures_) * std::uniform_int_distribution(50, 100)(random) / 100;
    pollfd stopped{stopped_.get(), POLLIN, 0};
    ::poll(&stopped, 1, static_cast<int>(pause / 1ms));
  }
}

void Lookout::watch(const std::stop_token& stop) {
  const auto now = std::chrono::steady_clock::now;
  const std::optional<int> listening = listen();
  // After an outage every lease has run out, and the nodes get the time to come back for their jobs.
  SteadyTime next_clear_up = now() + (failures_ > 0 ? std::min<Duration>(options_.lease, 3s) : 0s);

  // Extra polls, in order, for the transactions that were silent beside one that notified.
  std::vector<SteadyTime> rechecks;

  while (!stop.stop_requested()) {
    std::erase_if(rechecks, [&](SteadyTime time) { return time <= now(); });
    SteadyTime next_poll = rechecks.empty() ? now() + (listening ? 1000ms : 200ms) : rechecks.front();
    if (now() >= next_clear_up) {
      next_clear_up = now() + 900ms;
      clear_up();
    }
    poll();
    failures_ = 0;
    session_.borrow([&](Connection& connection) {
      if (listening && connection.backend_pid() != *listening)
        throw NoAnswer("the connection that listened is gone");
      while (now() < next_poll && !stop.stop_requested()) {
        std::vector<std::string> named;
        for (Notification& each : connection.await_notifications(next_poll, stopped_.get())) {
          if (each.payload.empty() || each.sender != writer_.backend_pid())
            named.push_back(std::move(each.payload));
        }
        pass_on(named, std::ranges::count(named, "") > 0);
        if (std::ranges::count(named, "+") == 0) continue;
        rechecks = {now() + 10ms, now() + 50ms, now() + 250ms};
        next_poll = std::min(next_poll, rechecks.front());
      }
    });
  }
}

/// Returns the server's process that now listens. Behind a pooler,
/// notifications would reach whichever client had the connection at the time.
std::optional<int> Lookout::listen() {
  std::optional<int> listening;
  session_.borrow([&](Connection& connection) {
    const SteadyTime deadline = std::chrono::steady_clock::now() + usual_patience(options_);
    if (!connection.is_direct(deadline)) return;
    connection.run_script("LISTEN " + quoted_name(options_.schema), deadline);
    listening = connection.backend_pid();
  });
  return listening;
}

void Lookout::poll() {
  pass_on(session_.read(Statement("SELECT array_agg(worker) FROM counts WHERE state = 'ready'"))
              .value<std::vector<std::string>>(),
          true);
}

/// Of what has happened since this node started, so that its own predecessor is no news.
void Lookout::warn_of_nodes() {
  Result nodes = session_.read(Statement(R"sql(
    SELECT other.name, other.lease_until < now() FROM nodes own, nodes other
    WHERE own.id = $1 AND other.id <> $1
      AND CASE WHEN other.lease_until < now() THEN other.lease_until > own.started_at AND other.name <> own.name
               ELSE other.name = own.name AND other.renewed_at > own.started_at END
  )sql",
                                         id_));
  std::set<std::string> warnings;
  std::string name;
  for (bool lost = false; nodes.next(name, lost);) {
    warnings.insert(lost ? "the node " + name + " is lost; its jobs go to the others"
                         : "another node is also named " + name +
                               ", and shares this one's watched files; give each a store.node of its own");
  }
  Result older = session_.read(
      Statement("SELECT name FROM nodes WHERE format < $1 AND lease_until > now()", latest_format));
  while (older.next(name))
    warnings.insert(
        "the node " + name +
        " runs an older jobkeel, so workflows and jobs that have meta wait for other nodes, as do those "
        "that have a group, debounce or expires");
  for (detail::Disagreement& each : disagreements(session_)) warnings.insert(std::move(each.message));
  for (const std::string& warning : warnings) {
    if (!warnings_.contains(warning)) listener_.on_warning(warning);
  }
  warnings_ = std::move(warnings);
}

void Lookout::clear_up() {
  warn_of_nodes();
  // Every duty but the lease's, which holds nothing that others need, and may be about to bring the node
  // back.
  session_.write(list_of(Statement(R"sql(
    SELECT evict_v2(duty::bigint << 60 | id) FROM nodes, unnest(ARRAY[0, 1, 2, 4]) duty
    WHERE lease_until < now() AND id <> $1
  )sql",
                                   id_),
                         Statement("SELECT tidy_v2()")));
  if (std::vector<detail::Outcome> outcomes = recover_(session_); !outcomes.empty())
    listener_.on_recovered(std::move(outcomes));
  summarise_logs(session_);
}

void Lookout::pass_on(std::vector<std::string> workers, bool even_if_none) {
  const auto rules = rules_();
  std::erase_if(workers, [&](const std::string& worker) {
    return !std::ranges::binary_search(rules->workers, worker);
  });
  if (even_if_none || !workers.empty()) listener_.on_news(workers);
}

}  // namespace jobkeel::postgres
