#include "http/job_waits.hpp"

#include <algorithm>

#include "jobkeel/services/container/resolver.hpp"

namespace jobkeel::web {

using namespace std::chrono_literals;

std::optional<Duration> WaitParameter::take_from(IncomingRequest& request) {
  if (!request.parameter("wait")) return std::nullopt;
  const auto is_wait = [](const auto& parameter) { return parameter.first == "wait"; };
  IncomingRequest alone;
  std::ranges::copy_if(request.parameters, std::back_inserter(alone.parameters), is_wait);
  std::erase_if(request.parameters, is_wait);

  const std::optional<Duration> time = alone.read_parameters<WaitParameter>().wait;
  if (time > 10min) throw InvalidCommand("wait: expected at most 10m");
  if (request.internals.named_token != nullptr &&
      !request.internals.named_token->allows(detail::Ability::read))
    throw Refusal(403, "this token may not read, so it cannot wait for a job");
  return time;
}

/// Is in the list for as long as it lives.
struct JobWaits::Waiter {
  Waiter(JobWaits& its_owner, std::vector<JobId> ids)
      : owner(its_owner),
        unfinished(std::move(ids)),
        wake(owner.loop_),
        place(owner.waiters_.insert(owner.waiters_.end(), this)) {
    owner.has_waiters_ = true;
    owner.note_news();
  }

  Waiter(const Waiter&) = delete;
  Waiter& operator=(const Waiter&) = delete;

  ~Waiter() {
    owner.waiters_.erase(place);
    owner.has_waiters_ = !owner.waiters_.empty();
    try {
      if (owner.has_waiters_) owner.waiters_.front()->wake.notify();
    } catch (const boost::system::system_error&) {
      // Ignored: the next waiter then wakes at its own deadline.
    }
  }

  JobWaits& owner;
  std::vector<JobId> unfinished;
  bool is_being_looked_for = false;
  detail::Change wake;
  std::list<Waiter*>::iterator place;
};

JobWaits::JobWaits(Resolver& root)
    : store_(root.get<detail::Store>()),
      dispatcher_(root.get<detail::Dispatcher>()),
      loop_(root.get<EventLoop>()),
      stopping_(root.get<HostLifetime>().stop_token()),
      on_commit_(root.get<detail::StoreWriter>().on_commit([this] { note_news(); })),
      on_stop_(stopping_, [this] { note_news(); }) {}

/// Any thread may call it. At a stop, each waiter that leaves wakes the next.
void JobWaits::note_news() {
  if (!has_waiters_ || has_news_.exchange(true)) return;
  loop_.post([weak = weak_from_this()] {
    if (const auto self = weak.lock(); self != nullptr && !self->waiters_.empty())
      self->waiters_.front()->wake.notify();
  });
}

asio::awaitable<void> JobWaits::async_wait(std::vector<JobId> ids, Duration time, const Exchange& exchange) {
  const SteadyTime deadline = std::chrono::steady_clock::now() + time;
  Waiter self(*this, std::move(ids));
  const std::stop_callback on_hang_up(exchange.hung_up, [&self] { self.wake.notify(); });

  while (!self.unfinished.empty() && !exchange.hung_up.stop_requested() && !stopping_.stop_requested()) {
    const SteadyTime now = std::chrono::steady_clock::now();
    const bool leads = waiters_.front() == &self;
    if (now >= deadline) break;
    if (leads && (has_news_ || now >= next_look_)) {
      co_await look();
    } else {
      const SteadyTime until = leads ? std::min(deadline, next_look_) : deadline;
      co_await self.wake.wait_until(until);
    }
  }
}

asio::awaitable<void> JobWaits::look() {
  has_news_ = false;
  std::vector<JobId> ids;
  for (Waiter* const waiter : waiters_) {
    waiter->is_being_looked_for = true;
    ids.insert(ids.end(), waiter->unfinished.begin(), waiter->unfinished.end());
  }
  try {
    co_await loop_.async_run([&] { ids = store_.unfinished_among(ids); });
  } catch (const std::runtime_error&) {
    // Ignored: the jobs outlast a failure of the store, and the next look may work.
  }
  // Nothing tells this node that another has finished a job.
  next_look_ = std::chrono::steady_clock::now() + (store_.node_name().empty() ? 1000ms : 50ms);

  std::ranges::sort(ids);
  for (Waiter* const waiter : waiters_) {
    if (!std::exchange(waiter->is_being_looked_for, false)) continue;
    std::erase_if(waiter->unfinished, [&](JobId id) { return !std::ranges::binary_search(ids, id); });
    if (waiter->unfinished.empty()) waiter->wake.notify();
  }
}

asio::awaitable<Reply> JobWaits::async_show(detail::ShowJob query, const IncomingRequest& request) {
  const std::string json = to_json(query);
  const detail::Request call{detail::ShowJob::name, json, request.correlation_id, {}, &request};
  Reply reply = co_await dispatcher_.async_answer(call);
  if (reply.status != 200) co_return reply;
  // A result may be large.
  co_await loop_.async_run([&] {
    if (parse_json(reply.body, 2 * max_nesting).find("finished_at")->kind == Value::Kind::null)
      reply.status = 202;
  });
  co_return reply;
}

}  // namespace jobkeel::web
