#include <mutex>

#include "jobkeel/workers/detail/store.hpp"
#include "store/sqlite/queries.hpp"
#include "store/sqlite/schema.hpp"
#include "store/sqlite/writes.hpp"

namespace jobkeel::detail {
namespace {

class SharedConnection {
 public:
  explicit SharedConnection(const std::filesystem::path& file) : connection_(file) {
    sqlite::prepare_store(connection_, sqlite::migrations());
  }

  template <class Function, class... Args>
  auto call(Function function, const Args&... args) {
    const std::lock_guard lock(mutex_);
    return function(connection_, args...);
  }

 private:
  std::mutex mutex_;
  sqlite::Connection connection_;
};

/// Queries have a connection of their own, so that a long listing never holds up a commit.
class SqliteStore final : public Store {
 public:
  explicit SqliteStore(const std::filesystem::path& file) : writer_(file), reader_(file) {}

  Committed commit(const Batch& batch) override { return writer_.call(sqlite::commit, batch); }
  std::vector<Outcome> recover(TimePoint now) override { return writer_.call(sqlite::recover, now); }

  std::optional<JobWithHistory> find(JobId id) override { return reader_.call(sqlite::find, id); }
  Page<Job> jobs(const JobQuery& query) override { return reader_.call(sqlite::jobs, query); }
  Page<JobLogLine> logs(const LogQuery& query) override { return reader_.call(sqlite::logs, query); }
  std::vector<JobCount> counts() override { return reader_.call(sqlite::counts); }
  bool has_work(std::span<const std::string> workers, TimePoint now, TimePoint retries_by) override {
    return reader_.call(sqlite::has_work, workers, now, retries_by);
  }

 private:
  SharedConnection writer_;
  SharedConnection reader_;
};

}  // namespace

std::unique_ptr<Store> open_sqlite_store(const std::filesystem::path& file) {
  return std::make_unique<SqliteStore>(file);
}

}  // namespace jobkeel::detail
