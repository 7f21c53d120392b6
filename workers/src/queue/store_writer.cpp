#include "jobkeel/workers/detail/store_writer.hpp"

#include <malloc.h>

#include <algorithm>
#include <iterator>

#include "jobkeel/services/detail/backoff.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "store/endings.hpp"

namespace jobkeel::detail {
namespace {

constexpr Duration log_delay = std::chrono::milliseconds(100);
constexpr Duration key_poll = std::chrono::milliseconds(10);
constexpr Duration first_commit_retry = std::chrono::milliseconds(50);
constexpr Duration longest_commit_retry = std::chrono::seconds(1);
constexpr Duration longest_doubt = std::chrono::seconds(30);
constexpr std::size_t jobs_of_a_burst = 10'000;
constexpr Duration end_of_a_burst = std::chrono::seconds(1);

void fail_all(const std::vector<Adder>& adders, const std::exception_ptr& error) {
  for (const Adder& adder : adders) adder.done(error, {});
}

void fold_into_first(std::vector<ClaimedJob>& batch) {
  for (std::size_t i = 1; i < batch.size(); ++i)
    batch.front().companions.emplace_back(std::move(batch[i])).lease.is_companion = true;
  if (!batch.empty()) batch.resize(1);
}

}  // namespace

StoreWriter::StoreWriter(Store& store, const HostLog& log, const Clock& clock)
    : store_(store),
      log_(log, "store"),
      clock_(clock),
      on_step_(clock.on_step([this] { gather([this] { clock_stepped_ = true; }); })),
      thread_([this] { serve(); }) {
  store_.set_listener(this);
}

void StoreWriter::on_change(std::optional<std::span<const std::string>> workers) {
  workers ? wake(*workers) : wake();
}

void StoreWriter::on_notice(LogLevel level, const std::string& message) {
  level == LogLevel::error ? log_.error("{}", message) : log_.info("{}", message);
}

template <class Change>
void StoreWriter::gather(Change change) {
  {
    const std::lock_guard lock(mutex_);
    change();
  }
  gathered_more_.notify_one();
}

StoreWriter::~StoreWriter() {
  gather([this] { closing_ = true; });
  thread_.join();
  store_.set_listener(nullptr);
  for (const OnStepWritten& done : queue_.take_all().step_writers) done(false);
  if (in_doubt_) {
    for (const OnStepWritten& done : in_doubt_->step_writers) done(false);
  }
}

void StoreWriter::add(std::vector<NewJob> jobs, OnAdded done) {
  Adder adder{jobs.size(), std::move(done)};
  gather([&] { queue_.add(std::move(jobs), std::move(adder)); });
}

boost::asio::awaitable<std::vector<AddedJob>> StoreWriter::async_add(std::vector<NewJob> jobs) {
  std::vector<AddedJob> result;
  co_await suspend([&](Resumption resume) {
    add(std::move(jobs),
        [&result, resume = std::move(resume)](std::exception_ptr error, std::vector<AddedJob> added) {
          result = std::move(added);
          resume(std::move(error));
        });
  });
  co_return result;
}

void StoreWriter::write_step(StepWrite write, OnStepWritten done) {
  gather([&] { queue_.write_step(std::move(write), std::move(done)); });
}

void StoreWriter::finish(Outcome outcome, std::vector<LogUpdate> last_logs) {
  gather([&] { queue_.finish(std::move(outcome), std::move(last_logs)); });
}

void StoreWriter::finish_all(std::vector<Outcome> outcomes, std::vector<LogUpdate> last_logs) {
  gather([&] { queue_.finish_all(std::move(outcomes), std::move(last_logs)); });
}

void StoreWriter::append_later(std::function<LogUpdate()> take, SteadyTime not_before) {
  const std::lock_guard lock(mutex_);
  log_sources_.push_back({std::move(take), not_before});
  if (log_sources_.size() == 1) gathered_more_.notify_one();
}

void StoreWriter::deliver_to(Receiver receiver) {
  gather([&] { receiver_ = std::move(receiver); });
}

void StoreWriter::set_capacity(const std::string& worker, std::size_t slots, std::size_t prefetch) {
  gather([&] { demand_.set_capacity(worker, slots, prefetch); });
}

void StoreWriter::set_terms(const std::string& worker, const ClaimTerms& terms) {
  gather([&] { demand_.set_terms(worker, terms); });
}

void StoreWriter::hold_back_suspects(bool holds) {
  gather([&] { demand_.hold_back_suspects(holds); });
}

void StoreWriter::wake() {
  gather([this] {
    demand_.note_all_ready();
    wants_orders_ = true;
  });
}

void StoreWriter::wake(std::span<const std::string> workers) {
  gather([&] {
    for (const std::string& worker : workers) demand_.note_ready(worker);
    wants_orders_ = true;
  });
}

void StoreWriter::flush(Resumption done) {
  gather([&] { queue_.flush(std::move(done)); });
}

void StoreWriter::ping(Resumption done) {
  gather([&] { pings_.push_back(std::move(done)); });
}

std::optional<StoreFailure> StoreWriter::failure() const {
  if (std::optional<StoreFailure> failed_commit = outage_.failure()) return failed_commit;
  if (std::optional<std::string> trouble = store_.trouble()) return StoreFailure{std::move(*trouble)};
  return std::nullopt;
}

void StoreWriter::serve() {
  while (!is_last_try_) {
    std::unique_lock lock(mutex_);
    wait_for_work(lock);
    is_last_try_ = closing_;
    clock_stepped_ = false;
    const std::vector<Resumption> pings = std::exchange(pings_, {});
    Commit commit = in_doubt_ ? std::exchange(*in_doubt_, {}) : next_commit();
    lock.unlock();
    for (const Resumption& done : pings) done(nullptr);
    if (in_doubt_) commit.batch.now = clock_.now();
    // While commits fail, logs stay with their attempts, which bound them.
    if (failures_ == 0) take_logs(commit);
    write(std::move(commit));
    if (failures_ > 0) end_idle_flushes();
  }
}

/// Under the lock.
StoreWriter::Commit StoreWriter::next_commit() {
  Writes writes = is_last_try_ ? queue_.take_all() : queue_.take(std::chrono::steady_clock::now());
  for (const Outcome& outcome : writes.outcomes) demand_.note_outcome(outcome);
  for (const StepWrite& write : writes.steps) demand_.note_step(write);
  for (const NewJob& job : writes.additions) demand_.note_added(job);
  const TimePoint now = clock_.now();
  // A claim cannot be parted, so it must not keep the parts of a failed commit from being stored.
  const bool may_claim = !is_last_try_ && (failures_ == 0 || writes.outcomes.empty());
  return {{.now = now,
           .logs = std::move(writes.logs),
           .steps = std::move(writes.steps),
           .outcomes = std::move(writes.outcomes),
           .additions = std::move(writes.additions),
           .claims = may_claim ? demand_.take_claims(now) : std::vector<Claim>(),
           .read_orders = std::exchange(wants_orders_, false),
           .probes = std::exchange(wants_probe_, false)},
          std::move(writes.adders),
          std::move(writes.flushes),
          writes.cost,
          std::move(writes.step_writers)};
}

/// From the sources that are due, in turn, for as long as the commit has room.
void StoreWriter::take_logs(Commit& commit) {
  std::unique_lock lock(mutex_);
  std::vector<LogSource> sources = std::exchange(log_sources_, {});
  lock.unlock();

  const SteadyTime now = std::chrono::steady_clock::now();
  std::vector<LogSource> later;
  std::size_t cost = 0;
  for (LogSource& source : sources) {
    if (source.not_before > now || cost >= WriteQueue::max_commit / 2) {
      later.push_back(std::move(source));
    } else if (LogUpdate update = source.take(); !update.empty()) {
      cost += cost_of(update);
      commit.batch.logs.push_back(std::move(update));
    }
  }
  commit.cost += cost;
  if (later.empty()) return;
  lock.lock();
  log_sources_.insert(log_sources_.begin(), std::make_move_iterator(later.begin()),
                      std::make_move_iterator(later.end()));
}

void StoreWriter::wait_for_work(std::unique_lock<std::mutex>& lock) {
  if (failures_ > 0) {
    gathered_more_.wait_for(lock, backoff(first_commit_retry, longest_commit_retry, failures_),
                            [this] { return closing_; });
  }
  const auto urgent = [this] {
    return closing_ || in_doubt_ || clock_stepped_ || wants_orders_ || queue_.is_urgent() ||
           !pings_.empty() || demand_.wants_claims();
  };
  const auto anything = [&] {
    return urgent() || queue_.has_logs() || !log_sources_.empty() || queue_.waits_for_keys();
  };

  // By the system clock, so that the wait follows a step of that clock as due times do.
  const TimePoint due =
      std::min(next_due_.value_or(TimePoint::max()), demand_.next_unthrottled().value_or(TimePoint::max()));
  const auto within = [&](Duration most) {
    return std::chrono::system_clock::now() + std::clamp(due - clock_.now(), Duration::zero(), most);
  };
  if (jobs_since_rest_ >= jobs_of_a_burst &&
      !gathered_more_.wait_until(lock, within(end_of_a_burst), anything)) {
    // Or glibc would keep the megabytes that the batches have passed through.
    jobs_since_rest_ = 0;
    lock.unlock();
    store_.release_memory();
    ::malloc_trim(0);
    lock.lock();
  }
  const Duration longest_sleep = outage_.is_going_on() ? Outage::probe_interval : std::chrono::years(1);
  if (gathered_more_.wait_until(lock, within(longest_sleep), anything) && !urgent())
    gathered_more_.wait_for(
        lock, std::min(due - clock_.now(), queue_.waits_for_keys() ? key_poll : log_delay), urgent);

  // Otherwise a daemon that gets no more jobs because it is not ready would stay so.
  wants_probe_ |= outage_.take_probe();
}

void StoreWriter::write(Commit commit) {
  const Batch& batch = commit.batch;
  const bool due = next_due_ && *next_due_ <= batch.now;
  Committed committed{.next_due = next_due_};
  const bool is_needed =
      in_doubt_ || due || batch.has_writes() || batch.probes || batch.read_orders || !batch.claims.empty();
  if (is_needed) {
    try {
      const SteadyTime began = std::chrono::steady_clock::now();
      committed = store_.commit(batch);
      activity_.note_commit(std::chrono::ceil<Duration>(std::chrono::steady_clock::now() - began));
    } catch (const CommitInDoubt& doubt) {
      return keep_in_doubt(std::move(commit), doubt.what());
    } catch (const KeyInUse& key) {
      return is_last_try_ ? keep_for_retry(std::move(commit), std::current_exception())
                          : keep_for_key(std::move(commit), key);
    } catch (const std::exception&) {
      return keep_for_retry(std::move(commit), std::current_exception());
    }
  }
  in_doubt_.reset();
  failures_ = 0;
  if (committed.is_writable) outage_.note_recovery();
  announce(std::move(commit), std::move(committed));
  if (is_needed) committed_.notify();
}

void StoreWriter::announce(Commit commit, Committed committed) {
  next_due_ = committed.next_due;
  jobs_since_rest_ += commit.batch.additions.size() + commit.batch.outcomes.size();
  Receiver receiver;
  {
    const std::lock_guard lock(mutex_);
    queue_.note_success();
    for (const std::string& worker : committed.woken) demand_.note_ready(worker);
    for (std::size_t i = 0; i < commit.batch.claims.size(); ++i)
      demand_.settle(commit.batch.claims[i], committed.granted[i]);
    receiver = receiver_;
  }

  Delivery delivery{.stored = std::move(commit.batch.outcomes),
                    .orders = std::move(committed.orders),
                    .term = committed.term};
  delivery.refused = take_refused(delivery.stored, committed);
  activity_.note_stored(delivery.stored);
  for (std::size_t i = 0; i < committed.granted.size(); ++i) {
    Granted& granted = committed.granted[i];
    if (commit.batch.claims[i].terms.batch) fold_into_first(granted.jobs);
    if (delivery.claimed.empty()) delivery.claimed.swap(granted.jobs);
    std::ranges::move(granted.jobs, std::back_inserter(delivery.claimed));
  }
  if (receiver && (!delivery.stored.empty() || !delivery.refused.empty() || !delivery.claimed.empty() ||
                   delivery.orders)) {
    receiver(std::move(delivery));
  }

  for (std::size_t i = 0; i < commit.step_writers.size(); ++i)
    commit.step_writers[i](std::ranges::count(committed.refused_steps, i) == 0);

  auto first = committed.added.begin();
  for (const Adder& adder : commit.adders) {
    const auto last = first + static_cast<std::ptrdiff_t>(adder.count);
    adder.done(nullptr, {std::exchange(first, last), last});
  }
  for (const Resumption& done : commit.flushes) done(nullptr);
}

/// Takes back what Demand was told of a commit that has not happened. Under the lock.
Writes StoreWriter::undo(Commit commit) {
  Batch& batch = commit.batch;
  for (const Claim& claim : batch.claims) demand_.undo(claim);
  for (const Outcome& outcome : batch.outcomes) demand_.note_unstored(outcome);
  wants_orders_ |= batch.read_orders;
  in_doubt_.reset();
  return {std::move(batch.logs),    std::move(batch.outcomes),     std::move(batch.additions),
          std::move(commit.adders), std::move(commit.flushes),     commit.cost,
          std::move(batch.steps),   std::move(commit.step_writers)};
}

void StoreWriter::keep_for_retry(Commit commit, const std::exception_ptr& error) {
  note_failure(message_of(error));
  std::unique_lock lock(mutex_);
  // Those who queue behind it would otherwise each wait for a failure of their own.
  const std::vector<Adder> queued =
      failures_ > 1 && queue_.has_backlog() ? queue_.take_adders() : std::vector<Adder>();
  const std::vector<Adder> adders = std::exchange(commit.adders, {});
  queue_.retry_in_parts(undo(std::move(commit)));
  lock.unlock();
  fail_all(adders, error);
  fail_all(queued, error);
}

void StoreWriter::keep_for_key(Commit commit, const KeyInUse& key) {
  failures_ = 0;
  std::unique_lock lock(mutex_);
  const std::vector<Adder> overdue =
      queue_.retry_without(key, undo(std::move(commit)), std::chrono::steady_clock::now());
  lock.unlock();
  fail_all(overdue, std::make_exception_ptr(key));
}

void StoreWriter::keep_in_doubt(Commit commit, const std::string& error) {
  note_failure(error);
  const SteadyTime now = std::chrono::steady_clock::now();
  const bool is_new = !in_doubt_;
  if (is_new) doubt_ends_ = now + longest_doubt;
  if (now >= doubt_ends_ || is_last_try_) {
    const auto unknown = std::make_exception_ptr(
        StoreError(error + "; the job may have been added, so look before you add it again"));
    fail_all(std::exchange(commit.adders, {}), unknown);
  }
  in_doubt_ = std::move(commit);
  if (is_new && !is_last_try_) return;

  // Those who have come since would wait for as long as the store is away.
  std::unique_lock lock(mutex_);
  const std::vector<Adder> adders = queue_.take_adders();
  lock.unlock();
  fail_all(adders, std::make_exception_ptr(StoreError(error)));
}

/// A store that fails need not hold up a stop that has nothing to lose.
void StoreWriter::end_idle_flushes() {
  std::unique_lock lock(mutex_);
  if (queue_.has_outcomes() || (in_doubt_ && !in_doubt_->batch.outcomes.empty())) return;
  std::vector<Resumption> flushes = queue_.take_flushes();
  lock.unlock();
  if (in_doubt_) std::ranges::move(std::exchange(in_doubt_->flushes, {}), std::back_inserter(flushes));
  for (const Resumption& done : flushes) done(nullptr);
}

void StoreWriter::note_failure(const std::string& error) {
  ++failures_;
  activity_.note_failed_commit();
  outage_.note_failure(error);
}

}  // namespace jobkeel::detail
