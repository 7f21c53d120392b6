#include <algorithm>
#include <atomic>
#include <mutex>

#include "jobkeel/workers/detail/store.hpp"
#include "store/fair_mutex.hpp"
#include "store/rules_in_force.hpp"
#include "store/sqlite/damage.hpp"
#include "store/sqlite/files.hpp"
#include "store/sqlite/limits.hpp"
#include "store/sqlite/open_files.hpp"
#include "store/sqlite/queries.hpp"
#include "store/sqlite/schema.hpp"
#include "store/sqlite/workflows.hpp"
#include "store/sqlite/writes.hpp"

namespace jobkeel::detail {
namespace {

struct SharedConnection : FairMutex {
  SharedConnection(const std::filesystem::path& file, LiveMigration migration)
      : db(file), found(sqlite::prepare_store(db, sqlite::migrations(), migration)) {}

  sqlite::Connection db;
  StoreFormat found;
};

/// Queries have a connection of their own, so that a long listing never holds up a commit.
class SqliteStore final : public Store {
 public:
  SqliteStore(const std::filesystem::path& file, LiveMigration migration)
      : writer_(file, migration), reader_(file, migration), files_(file) {
    const std::size_t latest = sqlite::migrations().size();
    if (writer_.found.version > 0 && writer_.found.version < latest)
      announce(LogLevel::info, writer_.found.migrated_to(latest));
  }

  void follow(StoreRules rules) override { rules_.set(std::move(rules)); }

  Committed commit(const Batch& batch) override {
    outcomes_since_prune_ += batch.outcomes.size();
    return write_beside_ranges(batch.now, sqlite::apply, batch);
  }

  std::vector<Outcome> recover(TimePoint now, const CrashReport& report) override {
    if (read(sqlite::has_limit_waiters)) write(now, sqlite::forget_limit_waiters);
    // After a clean stop, a start does not wait for whoever holds the write lock.
    if (std::ranges::count(counts(), JobState::running, &JobCount::state) == 0) return {};
    return write(now, sqlite::recover, report);
  }

  std::optional<std::string> trouble() const override { return files_.loss(); }

  void release_memory() override {
    for (SharedConnection* each : {&writer_, &reader_}) {
      const auto turn = each->take_turn();
      each->db.release_memory();
    }
  }

  void cancel_expired(TimePoint now) override {
    const auto is_due = [now](const auto& expiry) { return expiry.second <= now; };
    while (std::ranges::any_of(read(sqlite::next_expiries), is_due) && write(now, sqlite::cancel_expired) > 0)
      announce_change();
  }

  Pruned prune(TimePoint now) override {
    // Deletions take turns with commits, so a fixed number would fall behind a busy daemon for good.
    const std::size_t wanted =
        std::min(sqlite::pruned_backlog + outcomes_since_prune_.exchange(0), sqlite::max_pruned_jobs);
    const auto due = read(sqlite::next_expiry, rules_.get()->keep);
    if (!due || *due > now) return {.next_due = due};
    // A deletion needs room in the write-ahead log, so on a full disk it takes smaller steps.
    for (std::size_t max_jobs = wanted;; max_jobs = std::max<std::size_t>(max_jobs / 10, 1)) {
      try {
        return write_beside_ranges(now, sqlite::prune, max_jobs);
      } catch (const sqlite::DiskFull&) {
        if (max_jobs == 1) throw;
      }
    }
  }

  std::vector<Timer> set_timers(std::vector<Timer> wanted) override {
    if (wanted.empty() && timers().empty()) return {};
    return write({}, sqlite::set_timers, wanted);
  }

  void put_tallies(std::span<const TallyRecord> records, TimePoint now) override {
    write_beside_ranges(now, [&](sqlite::Writing& writing) {
      sqlite::put_tallies(writing, records);
      return true;
    });
  }

  std::vector<HandledFile> files(const FileQuery& query) override { return read(sqlite::files, query); }

  std::optional<JobWithHistory> find(JobId id, std::size_t log_lines) override {
    return read(sqlite::find, id, log_lines);
  }
  std::vector<JobId> job_ids(const JobRange& range) override { return read(sqlite::job_ids, range); }
  std::vector<JobWithHistory> job_rows(std::span<const JobId> ids) override {
    return read(sqlite::job_rows, ids);
  }
  std::vector<JobId> unfinished_among(std::span<const JobId> ids) override {
    return read(sqlite::unfinished_among, ids);
  }
  std::optional<JobId> holder_of_key(const std::string& key) override {
    return read(sqlite::holder_of_key, key);
  }
  std::vector<HealthRecord> health() override { return read(sqlite::health); }
  std::vector<TallyRecord> tallies(const TallyQuery& query) override { return read(sqlite::tallies, query); }
  LogPage logs(const LogQuery& query) override { return read(sqlite::logs, query); }
  std::vector<JobCount> counts() override { return read(sqlite::counts); }
  std::vector<WorkerRecord> workers() override { return read(sqlite::workers); }
  std::vector<Timer> timers() override { return read(sqlite::timers); }
  std::vector<StepRecord> steps(const StepQuery& query) override { return read(sqlite::steps, query); }
  std::vector<ChildRecord> children(const ChildQuery& query) override {
    return read(sqlite::children, query);
  }
  std::vector<Ancestor> ancestors(JobId id) override { return read(sqlite::ancestors, id); }
  bool has_work(std::span<const std::string> workers, TimePoint now, TimePoint retries_by) override {
    return read(sqlite::has_work, workers, now, retries_by);
  }

 private:
  Changed do_cancel(const Picked& picked, TimePoint now) override {
    Changed result = write(now, sqlite::cancel, picked);
    // Here and not only in later commits, because there may be no daemon to make those.
    while (read(sqlite::has_children_to_cancel)) write(now, sqlite::cancel_due_children);
    return result;
  }
  Changed do_retry(const Picked& picked, TimePoint now) override { return write(now, sqlite::retry, picked); }
  Changed do_erase(const Picked& picked, TimePoint now) override { return write(now, sqlite::erase, picked); }
  bool do_change_health(std::span<const HealthChange> changes, TimePoint now) override {
    return write(now, sqlite::change_health, changes);
  }
  Signalled do_signal(const Signal& signal, TimePoint now) override {
    return write(now, sqlite::signal, signal);
  }

  void do_set_paused(const std::string& worker, bool paused) override {
    write({}, [&](sqlite::Writing& writing) {
      sqlite::set_paused(writing, worker, paused);
      return true;
    });
  }

  std::vector<Fired> do_fire(std::span<const Firing> firings, TimePoint now) override {
    return write(now, [&](sqlite::Writing& writing) {
      std::vector<Fired> fired;
      for (const Firing& firing : firings) fired.push_back(sqlite::fire(writing, firing));
      return fired;
    });
  }

  void do_change_files(const FileChanges& changes, TimePoint now) override {
    write(now, [&](sqlite::Writing& writing) {
      sqlite::change_files(writing, changes);
      return true;
    });
  }

  template <class Function, class... Args>
  std::invoke_result_t<Function, sqlite::Writing&, const Args&...> write(TimePoint now, Function function,
                                                                         const Args&... args) {
    return write_beside_ranges(now, [&](sqlite::Writing& writing) {
      writing.mark_ranges_running();
      return function(writing, args...);
    });
  }

  /// For a write that knows of RangeClaims, or touches no unfinished job.
  template <class Function, class... Args>
  std::invoke_result_t<Function, sqlite::Writing&, const Args&...> write_beside_ranges(TimePoint now,
                                                                                       Function function,
                                                                                       const Args&... args) {
    return despite_damage([&] {
      const auto turn = writer_.take_turn();
      const auto rules = rules_.get();
      require_files();
      try {
        sqlite::Writing writing(writer_.db, *rules, now);
        auto result = function(writing, args...);
        writing.commit();
        require_files();
        return result;
      } catch (const sqlite::DiskFull&) {
        writer_.db.checkpoint();
        throw;
      }
    });
  }

  template <class Function, class... Args>
  std::invoke_result_t<Function, sqlite::Connection&, const Args&...> read(Function function,
                                                                           const Args&... args) {
    return despite_damage([&] {
      const auto turn = reader_.take_turn();
      return function(reader_.db, args...);
    });
  }

  void require_files() const {
    if (const auto loss = files_.loss()) throw StoreError(*loss);
  }

  template <class Call>
  std::invoke_result_t<Call> despite_damage(Call call) {
    try {
      return call();
    } catch (const sqlite::Unreadable&) {
      set_aside_damage();
    }
    return call();
  }

  void set_aside_damage() {
    const auto turn = writer_.take_turn();
    const SteadyTime began = std::chrono::steady_clock::now();
    if (began < next_search_) return;
    // Damage that it cannot mend must not keep the store searching, so a search in vain earns a rest.
    const auto rest = [&] {
      const SteadyTime ended = std::chrono::steady_clock::now();
      next_search_ = ended + 10 * (ended - began);
    };
    try {
      const auto now = std::chrono::floor<Duration>(std::chrono::system_clock::now());
      const std::vector<std::string> notices = sqlite::set_aside_damage(writer_.db, *rules_.get(), now);
      notices.empty() ? rest() : announce_change();
      for (const std::string& notice : notices) announce(LogLevel::error, notice);
    } catch (const StoreError&) {
      rest();
      throw;
    }
  }

  SharedConnection writer_;
  SharedConnection reader_;
  sqlite::OpenFiles files_;
  SteadyTime next_search_;  ///< Guarded by the writer's turn.
  RulesInForce rules_;
  std::atomic<std::size_t> outcomes_since_prune_ = 0;
};

}  // namespace

std::unique_ptr<Store> open_sqlite_store(const std::filesystem::path& file, LiveMigration migration) {
  return std::make_unique<SqliteStore>(file, migration);
}

}  // namespace jobkeel::detail
