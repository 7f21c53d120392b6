#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "jobkeel/services/detail/resumption.hpp"
#include "jobkeel/services/logger.hpp"
#include "jobkeel/workers/detail/activity.hpp"
#include "jobkeel/workers/detail/demand.hpp"
#include "jobkeel/workers/detail/outage.hpp"
#include "jobkeel/workers/detail/write_queue.hpp"

namespace jobkeel::detail {

/// The thread that commits jobs, steps, outcomes, logs and claims. It commits what has gathered while the
/// last commit was being flushed, as far as WriteQueue lets one commit go, and sleeps while there is nothing
/// to write and nothing due.
///
/// If a commit fails, those who were adding jobs are told; steps, outcomes and logs are kept and tried again.
/// If its answer is lost, nothing else is committed until the store has said what became of it. A singleton.
/// Any thread may call it and no call waits; callbacks come on the writer's thread.
class StoreWriter final : StoreListener {
 public:
  struct Delivery {
    std::vector<Outcome> stored;
    std::vector<Outcome> refused;
    std::vector<ClaimedJob> claimed;
    std::optional<Orders> orders;
    std::uint64_t term = 0;
  };
  using Receiver = std::function<void(Delivery)>;
  using OnAdded = std::function<void(std::exception_ptr, std::vector<AddedJob>)>;

  StoreWriter(Store& store, const HostLog& log, const Clock& clock);

  /// Makes one more try at what is still unwritten.
  virtual ~StoreWriter();

  /// The jobs must have been checked.
  void add(std::vector<NewJob> jobs, OnAdded done);
  boost::asio::awaitable<std::vector<AddedJob>> async_add(std::vector<NewJob> jobs);

  /// `done` is told false if the lease no longer holds, or if the writer ends before a commit works.
  void write_step(StepWrite write, OnStepWritten done);

  void finish(Outcome outcome, std::vector<LogUpdate> last_logs = {});
  void finish_all(std::vector<Outcome> outcomes, std::vector<LogUpdate> last_logs);

  /// The update goes with the first commit after `not_before`, or within a tenth of a second of it: chatter
  /// alone causes few flushes. `take` is called just before that, so what a job logs faster than it can be
  /// stored is dropped at its source.
  void append_later(std::function<LogUpdate()> take, SteadyTime not_before = {});

  /// Must come before the first capacity is set.
  void deliver_to(Receiver receiver);
  void set_capacity(const std::string& worker, std::size_t slots, std::size_t prefetch = 0);

  void set_terms(const std::string& worker, const ClaimTerms& terms);
  void hold_back_suspects(bool holds);

  /// Looks again at due times, orders and the queues of all workers or of these, after a write by another
  /// process.
  void wake();
  void wake(std::span<const std::string> workers);

  /// Calls `done` once all that came before is committed and delivered, or a commit has failed and no outcome
  /// waits.
  void flush(Resumption done);

  /// Calls `done` once the thread has come round, even if its commit has failed.
  void ping(Resumption done);

  /// Why the last commit failed or the store grants no jobs, if so.
  std::optional<StoreFailure> failure() const;

  /// The listener runs after each commit, once `activity` has it.
  Subscription on_commit(std::function<void()> listener) { return committed_.add(std::move(listener)); }

  /// It notes the commits and the outcomes there itself.
  Activity& activity() { return activity_; }

 private:
  struct LogSource {
    std::function<LogUpdate()> take;
    SteadyTime not_before;
  };

  /// A batch, and those who wait for it.
  struct Commit {
    Batch batch;
    std::vector<Adder> adders;
    std::vector<Resumption> flushes;
    std::size_t cost = 0;
    std::vector<OnStepWritten> step_writers;
  };

  void on_change(std::optional<std::span<const std::string>> workers) override;
  void on_notice(LogLevel level, const std::string& message) override;

  template <class Change>
  void gather(Change change);

  void serve();
  void wait_for_work(std::unique_lock<std::mutex>& lock);
  Commit next_commit();
  void take_logs(Commit& commit);
  void write(Commit commit);
  void announce(Commit commit, Committed committed);
  Writes undo(Commit commit);
  void keep_for_retry(Commit commit, const std::exception_ptr& error);
  void keep_for_key(Commit commit, const KeyInUse& key);
  void keep_in_doubt(Commit commit, const std::string& error);
  void end_idle_flushes();
  void note_failure(const std::string& error);

  Store& store_;
  NamedLogger log_;
  const Clock& clock_;
  Receiver receiver_;
  Outage outage_{log_, clock_};
  int failures_ = 0;  ///< In a row. The writer's thread only, as are the next five.
  std::optional<Commit> in_doubt_;
  SteadyTime doubt_ends_;
  bool is_last_try_ = false;
  std::optional<TimePoint> next_due_;
  std::size_t jobs_since_rest_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable gathered_more_;
  WriteQueue queue_;
  std::vector<LogSource> log_sources_;
  bool wants_orders_ = false;
  bool wants_probe_ = false;
  std::vector<Resumption> pings_;
  Demand demand_;
  bool closing_ = false;
  bool clock_stepped_ = false;
  Activity activity_;
  Listeners committed_;
  Subscription on_step_;
  std::thread thread_;
};

}  // namespace jobkeel::detail
