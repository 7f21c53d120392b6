#include "jobkeel/workers/detail/postgres_store.hpp"

#include "jobkeel/services/clock.hpp"
#include "store/postgres/controls.hpp"
#include "store/postgres/logs.hpp"
#include "store/postgres/lookout.hpp"
#include "store/postgres/queries.hpp"
#include "store/postgres/split_committer.hpp"
#include "store/postgres/steps.hpp"
#include "store/postgres/triggers.hpp"
#include "store/postgres/worker_records.hpp"
#include "store/rules_in_force.hpp"

namespace jobkeel::detail {
namespace {

/// Queries have a connection of their own, so that a long listing never holds up a commit. A node has two
/// more, for its lease and its lookout, and a busy one opens a fifth for its claims.
class PostgresStore final : public Store {
 public:
  explicit PostgresStore(PostgresOptions options) : options_(std::move(options)) {
    reader_.share_fate_with(writer_);
    claimer_.share_fate_with(writer_);
  }
  ~PostgresStore() override { leave(); }

  void follow(StoreRules rules) override { rules_.set(std::move(rules)); }

  Committed commit(const Batch& batch) override {
    const auto lease = own_lease();
    return committer_.commit(caller(batch.now), batch, lease ? lease->term() : 0);
  }

  std::vector<Outcome> recover(TimePoint now, const CrashReport& report) override {
    return postgres::recover(writer_, caller(now), false, report);
  }

  void join(const NodeListener& listener, TimePoint /*now*/, const CrashReport& predecessor) override {
    const auto rules = [this] { return rules_.get(); };
    auto lease = std::make_shared<postgres::NodeLease>(options_, id_, rules, listener);
    std::unique_lock lock(lease_mutex_);
    lease_ = std::move(lease);
    lock.unlock();
    lookout_.emplace(options_, id_, writer_, rules, listener,
                     [this, predecessor](postgres::Session& session) {
                       return postgres::recover(session, caller(Clock().now()), true, predecessor);
                     });
  }

  std::int64_t node_id() const override { return id_; }
  std::string node_name() const override { return options_.node; }

  void note_stopping() override {
    if (const auto lease = own_lease()) lease->note_stopping();
  }

  void leave() override {
    lookout_.reset();
    std::unique_lock lock(lease_mutex_);
    const auto lease = std::exchange(lease_, nullptr);
    lock.unlock();
    if (lease) lease->give_up();
  }

  std::optional<std::string> trouble() const override {
    const auto lease = own_lease();
    return lease ? lease->trouble() : std::nullopt;
  }

  void cancel_expired(TimePoint now) override { postgres::cancel_expired(writer_, caller(now)); }
  Pruned prune(TimePoint now) override { return postgres::prune(writer_, caller(now)); }

  void put_tallies(std::span<const TallyRecord> records, TimePoint now) override {
    postgres::put_tallies(writer_, records, now);
  }

  std::vector<Timer> set_timers(std::vector<Timer> wanted) override {
    return postgres::set_timers(writer_, caller(), std::move(wanted));
  }
  std::vector<HandledFile> files(const FileQuery& query) override {
    return postgres::files(reader_, caller(), query);
  }

  std::optional<JobWithHistory> find(JobId id, std::size_t log_lines) override {
    return postgres::find(reader_, id, log_lines);
  }
  std::vector<JobId> job_ids(const JobRange& range) override { return postgres::job_ids(reader_, range); }
  std::vector<JobWithHistory> job_rows(std::span<const JobId> ids) override {
    return postgres::job_rows(reader_, ids);
  }
  std::vector<JobId> unfinished_among(std::span<const JobId> ids) override {
    return postgres::unfinished_among(reader_, ids);
  }
  std::optional<JobId> holder_of_key(const std::string& key) override {
    return postgres::holder_of_key(reader_, key);
  }
  std::vector<HealthRecord> health() override { return postgres::health(reader_); }
  std::vector<TallyRecord> tallies(const TallyQuery& query) override {
    return postgres::tallies(reader_, query);
  }
  LogPage logs(const LogQuery& query) override { return postgres::logs(reader_, query); }
  std::vector<JobCount> counts() override { return postgres::counts(reader_); }
  std::vector<WorkerRecord> workers() override { return postgres::workers(reader_); }
  std::vector<Timer> timers() override { return postgres::timers(reader_); }
  std::optional<Cluster> cluster() override { return postgres::cluster(reader_); }
  std::vector<StepRecord> steps(const StepQuery& query) override { return postgres::steps(reader_, query); }
  std::vector<ChildRecord> children(const ChildQuery& query) override {
    return postgres::children(reader_, query);
  }
  std::vector<Ancestor> ancestors(JobId id) override { return postgres::ancestors(reader_, id); }

  bool has_work(std::span<const std::string> workers, TimePoint now, TimePoint retries_by) override {
    return postgres::has_work(reader_, caller(now), workers, retries_by);
  }

 private:
  Changed do_cancel(const Picked& picked, TimePoint now) override {
    return postgres::cancel(writer_, caller(now), picked);
  }
  Changed do_retry(const Picked& picked, TimePoint now) override {
    return postgres::retry(writer_, caller(now), picked);
  }
  Changed do_erase(const Picked& picked, TimePoint /*now*/) override {
    return postgres::erase(writer_, picked);
  }
  bool do_change_health(std::span<const HealthChange> changes, TimePoint now) override {
    return postgres::change_health(writer_, caller(now), changes);
  }
  Signalled do_signal(const Signal& signal, TimePoint now) override {
    return postgres::signal(writer_, caller(now), signal);
  }
  void do_set_paused(const std::string& worker, bool paused) override {
    postgres::set_paused(writer_, worker, paused);
  }

  std::vector<Fired> do_fire(std::span<const Firing> firings, TimePoint now) override {
    return postgres::fire(writer_, caller(now), firings);
  }
  void do_change_files(const FileChanges& changes, TimePoint now) override {
    postgres::change_files(writer_, caller(now), changes);
  }

  postgres::Caller caller(TimePoint now = {}) const {
    return {id_, options_.node, rules_.get(), now,
            options_.callers_clock ? std::optional(now) : std::nullopt};
  }

  std::shared_ptr<postgres::NodeLease> own_lease() const {
    const std::lock_guard lock(lease_mutex_);
    return lease_;
  }

  const PostgresOptions options_;
  const std::int64_t id_ = postgres::new_process_id();
  RulesInForce rules_;
  const postgres::Session::Notify notify_ = [this](std::string notice) {
    announce(LogLevel::info, std::move(notice));
  };
  postgres::Session writer_{options_, postgres::usual_patience(options_), id_, postgres::Duty::writes,
                            notify_};
  postgres::Session reader_{options_, postgres::usual_patience(options_), id_, postgres::Duty::queries,
                            notify_};
  postgres::Session claimer_{options_, postgres::usual_patience(options_), id_, postgres::Duty::claims};
  postgres::SplitCommitter committer_{
      writer_, claimer_, [this] {
        if (const auto lease = own_lease())
          lease->forfeit("the database has lost its latest commits, as in a failover");
      }};
  mutable std::mutex lease_mutex_;
  std::shared_ptr<postgres::NodeLease> lease_;
  std::optional<postgres::Lookout> lookout_;
};

}  // namespace

std::unique_ptr<Store> open_postgres_store(PostgresOptions options) {
  return std::make_unique<PostgresStore>(std::move(options));
}

}  // namespace jobkeel::detail
