#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <stdexcept>

#include "jobkeel/workers/detail/cluster.hpp"
#include "jobkeel/workers/detail/firing.hpp"
#include "jobkeel/workers/detail/handled_file.hpp"
#include "jobkeel/workers/detail/job_changes.hpp"
#include "jobkeel/workers/detail/store_queries.hpp"
#include "jobkeel/workers/detail/store_rules.hpp"
#include "jobkeel/workers/detail/worker_records.hpp"

namespace jobkeel::detail {

struct Pruned {
  std::size_t jobs = 0;
  std::size_t keys = 0;
  std::optional<TimePoint> next_due;  ///< When the next of the jobs that are finished now expires.
};

class StoreError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The commit was sent and no answer came, so it may have happened. The next commit must be of the same
/// batch, which is then applied exactly once.
class CommitInDoubt : public StoreError {
 public:
  using StoreError::StoreError;
};

/// The commit has not happened, because it would have waited for somebody's open transaction, which has added
/// a job with the same unique, debounce or idempotency key. The rest of the batch could be committed.
class KeyInUse : public StoreError {
 public:
  KeyInUse(std::string its_worker, std::string its_key);

  bool concerns(const NewJob& job) const {
    return job.worker == worker &&
           (job.options.unique == key || job.options.debounce == key || job.options.idempotency_key == key);
  }

  std::string worker;
  std::string key;
};

/// Hears what a store has done outside `commit`. A call comes on the thread that made the change, and must
/// neither wait nor call the store.
class StoreListener {
 public:
  /// These workers, or else any, may have gained jobs, or have been paused or had a job cancelled.
  virtual void on_change(std::optional<std::span<const std::string>> workers) = 0;

  /// For the operator: a migration, or a damaged row that was set aside.
  virtual void on_notice(LogLevel level, const std::string& message) = 0;

 protected:
  ~StoreListener() = default;
};

/// Where jobs live. Every call blocks, may come from any thread, and throws StoreError on a failure. A call
/// that writes does all of its work or none, and that is on disk by the return. Queries do not wait for
/// writes.
///
/// A write other than `commit` tells the listener itself, so no caller has to remember to wake the workers.
class Store {
 public:
  virtual ~Store() = default;

  /// The one listener, or null. It first hears the notices that nobody has heard.
  void set_listener(StoreListener* listener);

  /// For the writes that begin from now on.
  virtual void follow(StoreRules rules) = 0;

  virtual Committed commit(const Batch& batch) = 0;

  /// Ends the runs that a dead daemon has left, as `outcome_of` judges them, and returns those outcomes.
  virtual std::vector<Outcome> recover(TimePoint now, const CrashReport& report) = 0;

  /// Makes this process a daemon of the store until it leaves, and recovers after those that have died. The
  /// report is on the last daemon of this state folder.
  virtual void join(const NodeListener& listener, TimePoint now, const CrashReport& predecessor) {
    listener.on_recovered(recover(now, predecessor));
  }

  /// What a CrashReport on this process must call it.
  virtual std::int64_t node_id() const { return 0; }

  /// What the other nodes call this one.
  virtual std::string node_name() const { return {}; }

  /// Tells the other daemons that this one is being stopped, so that they blame no job if it is then killed.
  /// It neither blocks nor fails.
  virtual void note_stopping() {}

  virtual void leave() {}

  /// Why a daemon that has joined can claim nothing just now. It does not block.
  virtual std::optional<std::string> trouble() const { return std::nullopt; }

  /// Frees what a burst of work has left in the store's caches.
  virtual void release_memory() {}

  /// Nothing for a store that has only one daemon.
  virtual std::optional<Cluster> cluster() { return std::nullopt; }

  Changed change(JobChange::Kind kind, const Selection& selection, TimePoint now);

  /// A running job is only marked, and ends as cancelled unless its outcome is final anyway. A job whose
  /// `cancel_step` waits is woken instead. Unfinished descendants are cancelled too.
  Changed cancel(const Selection& selection, TimePoint now) {
    return change(JobChange::Kind::cancel, selection, now);
  }

  /// Gives a dead or cancelled job all of its attempts anew, and makes a scheduled one due. Its failed
  /// ancestors and descendants come back with it. A workflow whose undo commands have run starts anew, and
  /// one whose undo commands or cancelled children have not ended is left.
  Changed retry(const Selection& selection, TimePoint now) {
    return change(JobChange::Kind::retry, selection, now);
  }

  Signalled signal(const Signal& signal, TimePoint now);

  void set_paused(const std::string& worker, bool paused);

  /// Cancels the jobs whose `expires` has passed. Each commit does so too, but there may be no daemon to make
  /// one.
  virtual void cancel_expired(TimePoint now) = 0;

  /// Deletes one small batch of expired jobs.
  virtual Pruned prune(TimePoint now) = 0;

  /// Makes these the timers, and returns them in the same order. One that is known keeps its position.
  virtual std::vector<Timer> set_timers(std::vector<Timer> timers) = 0;

  /// No slot of a timer gets a second job, however often it is fired.
  std::vector<Fired> fire(std::span<const Firing> firings, TimePoint now);

  /// No version of a file gets a second job while it has its record.
  void change_files(const FileChanges& changes, TimePoint now);
  virtual std::vector<HandledFile> files(const FileQuery& query) = 0;

  virtual std::optional<JobWithHistory> find(JobId id, std::size_t log_lines = 0) = 0;
  JobPage jobs(const JobQuery& query);  ///< Newest first.
  CausePage causes(const JobQuery& query);

  /// It reads only indexes, and costs the same however many jobs there are.
  virtual std::vector<JobId> job_ids(const JobRange& range) = 0;

  /// Those that exist, in the order given, up to `max_bytes_of_rows`. They have no history, and their JSON is
  /// unchecked.
  virtual std::vector<JobWithHistory> job_rows(std::span<const JobId> ids) = 0;

  virtual std::vector<JobId> unfinished_among(std::span<const JobId> ids) = 0;

  /// The job that the others with this key wait for.
  virtual std::optional<JobId> holder_of_key(const std::string& key) = 0;

  virtual LogPage logs(const LogQuery& query) = 0;  ///< In the order stored.
  virtual std::vector<JobCount> counts() = 0;       ///< Those above zero.
  virtual std::vector<WorkerRecord> workers() = 0;
  virtual std::vector<Timer> timers() = 0;

  virtual std::vector<HealthRecord> health() = 0;

  /// False if another node had been first with some of them.
  bool change_health(std::span<const HealthChange> changes, TimePoint now);

  /// Also deletes those that are older than their grain keeps them.
  virtual void put_tallies(std::span<const TallyRecord> records, TimePoint now) = 0;
  virtual std::vector<TallyRecord> tallies(const TallyQuery& query) = 0;

  virtual std::vector<StepRecord> steps(const StepQuery& query) = 0;       ///< In the order begun.
  virtual std::vector<ChildRecord> children(const ChildQuery& query) = 0;  ///< In the order of their items.
  virtual std::vector<Ancestor> ancestors(JobId id) = 0;                   ///< The parent first.

  /// Whether any of these workers has a job that is running or, unless it is paused, one that is due by `now`
  /// or due again by `retries_by`.
  virtual bool has_work(std::span<const std::string> workers, TimePoint now, TimePoint retries_by) = 0;

 protected:
  void announce_change(std::optional<std::span<const std::string>> workers = std::nullopt);
  void announce(LogLevel level, std::string notice);

 private:
  /// These three may stop early, and then say in `next` which job was their last.
  virtual Changed do_cancel(const Picked& picked, TimePoint now) = 0;
  virtual Changed do_retry(const Picked& picked, TimePoint now) = 0;
  virtual Changed do_erase(const Picked& picked, TimePoint now) = 0;

  virtual bool do_change_health(std::span<const HealthChange> changes, TimePoint now) = 0;
  virtual Signalled do_signal(const Signal& signal, TimePoint now) = 0;
  virtual void do_set_paused(const std::string& worker, bool paused) = 0;
  virtual std::vector<Fired> do_fire(std::span<const Firing> firings, TimePoint now) = 0;
  virtual void do_change_files(const FileChanges& changes, TimePoint now) = 0;

  std::mutex listener_mutex_;
  StoreListener* listener_ = nullptr;
  std::vector<std::pair<LogLevel, std::string>> unheard_notices_;
};

/// Whether to migrate a store of an older format that a daemon is using.
enum class LiveMigration { allowed, refused };

/// Creates or migrates the file. One that is too new, or not a store at all, is refused untouched. The store
/// cannot see its daemon, so the caller says `refused` only if one is up.
std::unique_ptr<Store> open_sqlite_store(const std::filesystem::path& file,
                                         LiveMigration migration = LiveMigration::allowed);

/// Copies a store as it is at one moment and in its own format, while others write to it. The copy appears
/// whole and flushed, or not at all, and never in place of another file.
void back_up_sqlite_store(const std::filesystem::path& file, const std::filesystem::path& copy);

}  // namespace jobkeel::detail
