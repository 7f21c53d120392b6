#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "jobkeel/services/detail/resumption.hpp"
#include "jobkeel/services/logger.hpp"
#include "jobkeel/workers/detail/demand.hpp"
#include "jobkeel/workers/detail/store.hpp"

namespace jobkeel::detail {

/// The one thread that writes to the store. It commits whatever has gathered while the last commit was
/// being flushed, and sleeps while there is nothing to write and nothing due.
///
/// If a commit fails, those who were adding jobs are told; outcomes and logs are kept and tried again.
/// A singleton. Any thread may call it and no call waits; callbacks come on the writer's thread.
class StoreWriter {
 public:
  struct Delivery {
    std::vector<Outcome> stored;
    std::vector<Outcome> refused;
    std::vector<ClaimedJob> claimed;
  };
  using Receiver = std::function<void(Delivery)>;
  using OnAdded = std::function<void(std::exception_ptr, std::vector<AddedJob>)>;

  StoreWriter(Store& store, const HostLog& log, const Clock& clock);

  /// Makes one more try at what is still unwritten.
  ~StoreWriter();

  void add(std::vector<NewJob> jobs, OnAdded done);
  void finish(Outcome outcome);

  /// Goes with the next commit, or after a tenth of a second: chatter alone causes few flushes.
  void append(LogEntry entry);

  /// Must come before the first capacity is set.
  void deliver_to(Receiver receiver);
  void set_capacity(const std::string& worker, std::size_t capacity);

  /// Looks for ready jobs again, because another process has added some.
  void wake();

  /// Calls `done` once all that came before is committed and delivered.
  void flush(Resumption done);

 private:
  struct Adder {
    std::size_t count;
    OnAdded done;
  };
  struct Gathered {
    Batch batch;
    std::vector<Adder> adders;
    std::vector<Resumption> flushes;
  };

  template <class Change>
  void gather(Change change);

  void serve();
  void wait_for_work(std::unique_lock<std::mutex>& lock);
  void write(Gathered work);
  void announce(Gathered work, Committed committed);
  void keep_for_retry(Gathered work, const std::exception_ptr& error);

  Store& store_;
  NamedLogger log_;
  const Clock& clock_;
  Receiver receiver_;
  int failures_ = 0;  ///< In a row. The writer's thread only, as is the next.
  std::optional<TimePoint> next_due_;

  std::mutex mutex_;
  std::condition_variable gathered_more_;
  Gathered gathered_;
  Demand demand_;
  bool closing_ = false;
  bool clock_stepped_ = false;
  Subscription on_step_;
  std::thread thread_;
};

}  // namespace jobkeel::detail
