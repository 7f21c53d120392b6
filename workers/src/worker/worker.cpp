#include "worker/worker.hpp"

#include <algorithm>

#include <boost/asio/bind_cancellation_slot.hpp>
#include <boost/asio/co_spawn.hpp>
#include <fmt/format.h>

#include "jobkeel/services/detail/trace_context.hpp"

namespace jobkeel::detail {

using std::chrono::steady_clock;

namespace {

constexpr Duration rest_of_a_flooding_log = std::chrono::seconds(2);

std::shared_ptr<AttemptLog> stored_log(const Lease& lease, StoreWriter& writer) {
  return std::make_shared<AttemptLog>(lease, [&writer](AttemptLog& log) {
    writer.append_later([kept = log.shared_from_this()] { return kept->take(); },
                        log.is_flooding() ? steady_clock::now() + rest_of_a_flooding_log : SteadyTime());
  });
}

/// For a job whose output is in another job's log.
LogUpdate pointer_to_log(const Outcome& outcome, JobId ran_with) {
  const JobAttempt& job = outcome.lease.job;
  return {.job_id = job.job_id,
          .lease = outcome.lease.number,
          .head = {{.job_id = job.job_id,
                    .attempt = job.attempt,
                    .time = outcome.finished_at,
                    .logger = "worker",
                    .message = fmt::format("ran in a batch with job {}, which has the log", ran_with)}}};
}

}  // namespace

void finish_unrun(StoreWriter& writer, ClaimedJob job, Outcome outcome) {
  for (ClaimedJob& companion : job.companions) {
    outcome.lease = std::move(companion.lease);
    writer.finish(outcome);
  }
  outcome.lease = std::move(job.lease);
  writer.finish(std::move(outcome));
}

Worker::Attempt::Attempt(ClaimedJob&& claimed, const Worker& worker, std::unique_ptr<RunningBatch> its_batch)
    : batch(std::move(its_batch)),
      job(std::move(claimed)),
      settings(*worker.settings_),
      work(worker.work_),
      started_at(worker.tools_.clock.now()),
      log(batch ? batch->logs.at(job.lease.job.job_id) : stored_log(job.lease, worker.tools_.writer)),
      run(job, *log, worker.tools_.wording.mask, worker.tools_.drain),
      item{.payload = job.payload,
           .correlation_id = job.lease.job.correlation_id,
           .stop = stop.get_token(),
           .job = &job.lease.job,
           .running = &run,
           .scheduled_at = job.scheduled_at,
           .log = log.get(),
           .configuration = worker.catalog_.version(),
           .batch = batch ? batch->run.items() : std::span<BatchedJob>()} {}

Worker::Worker(std::string name, WorkerCatalog catalog, WorkerTools& tools, AttemptLedger& ledger)
    : name_(std::move(name)),
      catalog_(catalog),
      tools_(tools),
      ledger_(ledger),
      timer_(tools.loop.context()) {
  adopt(std::move(catalog));
}

void Worker::adopt(WorkerCatalog catalog) {
  const WorkerSettings& settings = catalog.at(name_);
  const bool changed = settings_ == nullptr || to_json(*settings_) != to_json(settings);
  catalog_ = std::move(catalog);
  settings_ = &settings;
  work_ = catalog_.work_of(settings);
  paused_until_.reset();
  // A shared limit may have changed, or the workers that share it.
  if (!changed && settings.limits.all.empty()) return;
  tools_.writer.set_terms(name_, catalog_.terms_of(settings));
  release_unstarted();
}

void Worker::open_intake() {
  taking_jobs_ = true;
  update_capacity();
}

void Worker::receive(ClaimedJob job) {
  // An isolated job goes first, because no other can be claimed until it has run.
  const auto rank = [](const ClaimedJob& each) { return std::pair(each.lease.is_isolated(), each.priority); };
  const auto place = unstarted_.empty() || rank(unstarted_.back().job) >= rank(job)
                         ? unstarted_.end()
                         : std::ranges::upper_bound(unstarted_, rank(job), std::greater(),
                                                    [&](const Unstarted& each) { return rank(each.job); });
  // The job inherits the deadline of the one that it passes, which keeps the queue sorted by release time.
  unstarted_.insert(
      place, {std::move(job),
              place == unstarted_.end() ? tools_.clock.steady_now() + max_prefetch_wait : place->release_at});
  can_start_jobs() ? fill_slots() : release_unstarted();
}

void Worker::stop_intake() {
  taking_jobs_ = false;
  release_unstarted();
}

void Worker::cancel(JobId id) {
  for (Attempt& attempt : running_) {
    if (attempt.batch ? attempt.batch->run.cancel(id) : attempt.job.lease.job.job_id == id)
      return stop(attempt, StopReason::cancelled);
  }
  if (std::ranges::any_of(unstarted_,
                          [id](const Unstarted& each) { return each.job.lease.job.job_id == id; }))
    release_unstarted();
}

bool Worker::report_progress(JobId id, std::optional<int> attempt, const JobProgress& progress) {
  for (Attempt& each : running_) {
    const JobAttempt& job = each.job.lease.job;
    if (job.job_id != id || job.attempt != attempt.value_or(job.attempt)) continue;
    each.run.report_progress(progress.done, progress.total, progress.text);
    return true;
  }
  return false;
}

void Worker::list_stuck(std::vector<StuckJob>& jobs) const {
  for (const Attempt& attempt : running_) {
    if (attempt.stuck) jobs.push_back({attempt.job.lease.job.job_id, name_, attempt.stopped_at});
  }
}

void Worker::interrupt() {
  for (Attempt& attempt : running_) stop(attempt, StopReason::shutdown);
}

void Worker::lose_lease() {
  lost_lease_ = !running_.empty();
  release_unstarted();
  interrupt();
}

void Worker::fill_slots() {
  while (!unstarted_.empty() && std::cmp_less(running_.size(), settings_->concurrency)) {
    ClaimedJob job = std::move(unstarted_.front().job);
    unstarted_.pop_front();
    start(std::move(job));
  }
  if (!unstarted_.empty()) check_by(unstarted_.front().release_at);
}

void Worker::start(ClaimedJob job) {
  if (settings_->batch) {
    auto batch = std::make_unique<RunningBatch>(RunningBatch{BatchRun(std::move(job))});
    for (ClaimedJob& each : batch->run.jobs()) {
      ledger_.note_started(each.lease);
      tools_.writer.activity().note_wait(name_, tools_.clock.now() - each.due_at);
    }
    return go_on_with(std::move(batch));
  }
  // It was claimed before a reload.
  if (!job.companions.empty()) return finish_unrun(tools_.writer, std::move(job));
  ledger_.note_started(job.lease);
  launch(std::move(job), nullptr);
}

void Worker::launch(ClaimedJob&& job, std::unique_ptr<RunningBatch> batch) {
  const auto attempt = running_.emplace(running_.end(), std::move(job), *this, std::move(batch));
  // The timeout of a workflow in YAML is for the whole of it, and is one of its steps.
  if (settings_->timeout.length && !settings_->steps) {
    attempt->item.deadline = attempt->started_at + *settings_->timeout.length;
    attempt->next_check = tools_.clock.steady_now() + *settings_->timeout.length;
    check_by(attempt->next_check);
  }
  if (!attempt->batch) tools_.writer.activity().note_wait(name_, attempt->started_at - attempt->job.due_at);
  if (tools_.log.enabled(LogLevel::debug)) tools_.log.about(attempt->job.lease.job).debug("job started");
  asio::co_spawn(tools_.loop.context(), tools_.runner.async_attempt(attempt->work, attempt->item),
                 asio::bind_cancellation_slot(attempt->cancellation.slot(),
                                              [this, attempt](std::exception_ptr error, const Box& result) {
                                                finish(attempt, std::move(error), result);
                                              }));
}

void Worker::finish(std::list<Attempt>::iterator attempt, std::exception_ptr error, const Box& result) {
  pace_.record(steady_clock::now() - attempt->began);
  const bool had_lost_lease = lost_lease_;
  if (running_.size() == 1) lost_lease_ = false;
  update_capacity();

  for (NewJob& next : attempt->item.follow_ups) inherit_meta(next.options.meta, attempt->job.lease.job.meta);
  AttemptEnd end{std::move(attempt->job.lease),
                 attempt->started_at,
                 tools_.clock.now(),
                 attempt->stopped,
                 std::move(error),
                 result.empty() ? Json() : std::move(result.get<Json>()),
                 std::move(attempt->item.follow_ups),
                 attempt->run.ending(),
                 attempt->run.usage};
  // Or this host would run the job again before the test has replaced it.
  if (end.steps != nullptr && end.steps->has_crashed) stop_intake();
  std::unique_ptr<RunningBatch> batch = std::move(attempt->batch);
  if (batch) {
    const auto failure = batch->run.end_part(
        std::move(end), [&](AttemptEnd each) { return judged(std::move(each), attempt->settings); });
    if (failure)
      tools_.log.warn("a batch of {} has failed, and runs again in two halves to find the job at fault: {}",
                      name_, *failure);
    if (had_lost_lease || !can_start_jobs() || attempt->stopped == StopReason::shutdown || !settings_->batch)
      batch->run.release_rest();
  } else {
    tools_.writer.finish(judged(std::move(end), attempt->settings), attempt->log->take_all());
  }
  running_.erase(attempt);
  if (batch) go_on_with(std::move(batch));
  fill_slots();
}

Outcome Worker::judged(AttemptEnd&& end, const WorkerSettings& settings) {
  // Not by uniform_real_distribution, which takes two logarithms for each number.
  const double chance = static_cast<double>(tools_.random()) / std::minstd_rand::modulus;
  Outcome outcome = judge(std::move(end), settings, chance, tools_.wording);
  if (outcome.kind == Outcome::Kind::released) pause_for(outcome.retry_at - outcome.finished_at);
  return outcome;
}

/// Stores the outcomes that the batch has so far, and starts its next part in the same slot.
void Worker::go_on_with(std::unique_ptr<RunningBatch> batch) {
  const bool has_part = batch->run.begin_part();
  std::vector<Outcome> outcomes;
  std::vector<LogUpdate> logs;
  for (auto& [outcome, ran_with] : batch->run.take_settled()) {
    const JobId id = outcome.lease.job.job_id;
    if (batch->logs.contains(id)) std::ranges::move(batch->logs.at(id)->take_all(), std::back_inserter(logs));
    if (ran_with != id && outcome.kind != Outcome::Kind::released)
      logs.push_back(pointer_to_log(outcome, ran_with));
    outcomes.push_back(std::move(outcome));
  }
  if (!outcomes.empty()) tools_.writer.finish_all(std::move(outcomes), std::move(logs));
  if (!has_part) return;

  ClaimedJob first = batch->run.first();
  std::shared_ptr<AttemptLog>& log = batch->logs[first.lease.job.job_id];
  if (!log) log = stored_log(first.lease, tools_.writer);
  launch(std::move(first), std::move(batch));
}

void Worker::stop(Attempt& attempt, StopReason reason) {
  if (attempt.stopped != StopReason::none) return;
  attempt.stopped = reason;
  attempt.stopped_at = tools_.clock.now();
  attempt.item.stop_reason = reason;
  attempt.next_check = tools_.clock.steady_now() + tools_.kill_after + std::chrono::seconds(1);
  check_by(attempt.next_check);
  attempt.stop.request_stop();
  attempt.cancellation.emit(asio::cancellation_type::terminal);
}

void Worker::pause_for(Duration time) {
  if (time <= Duration::zero()) return;
  paused_until_ = tools_.clock.steady_now() + time;
  check_by(*paused_until_);
  release_unstarted();
}

void Worker::release_unstarted() {
  pace_ = {};
  update_capacity();
  for (Unstarted& each : unstarted_) finish_unrun(tools_.writer, std::move(each.job));
  unstarted_.clear();
}

void Worker::update_capacity() {
  const auto slots = static_cast<std::size_t>(can_start_jobs() ? settings_->concurrency : 0);
  // Prefetched jobs would start in a bunch despite a rate, would die in a crash unrun, and would
  // use up the slots of the cluster or of a shared limit. A batch shares its flush anyway.
  const bool has_rate = settings_->rate || (settings_->per_group && settings_->per_group->rate);
  const bool prefetches = !has_rate && settings_->on_interrupt != OnInterrupt::dead &&
                          !settings_->cluster_concurrency && settings_->limits.all.empty() &&
                          !settings_->batch;
  const std::pair capacity(slots, prefetches ? pace_.ahead(slots) : 0);
  if (std::exchange(capacity_, capacity) != capacity)
    tools_.writer.set_capacity(name_, capacity.first, capacity.second);
}

void Worker::check_by(SteadyTime deadline) {
  if (deadline >= timer_set_for_) return;
  timer_set_for_ = deadline;
  timer_.expires_after(deadline - tools_.clock.steady_now());
  timer_.async_wait([this](boost::system::error_code aborted) {
    if (!aborted) check_deadlines();
  });
}

void Worker::check_deadlines() {
  timer_set_for_ = SteadyTime::max();
  const SteadyTime now = tools_.clock.steady_now();
  if (!unstarted_.empty())
    now >= unstarted_.front().release_at ? release_unstarted() : check_by(unstarted_.front().release_at);
  if (paused_until_ && now >= *paused_until_) {
    paused_until_.reset();
    update_capacity();
  }
  if (paused_until_) check_by(*paused_until_);

  for (Attempt& attempt : running_) {
    if (const std::optional<Duration> timeout = attempt.settings.timeout.length;
        timeout && attempt.stopped == StopReason::none) {
      attempt.next_check =
          std::max(attempt.next_check, std::min(attempt.run.timeout_start.load(), now) + *timeout);
    }
    if (now < attempt.next_check) {
      check_by(attempt.next_check);
    } else if (attempt.stopped == StopReason::none) {
      stop(attempt, StopReason::timeout);
    } else {
      attempt.next_check = SteadyTime::max();
      attempt.stuck = true;
      tools_.log.about(attempt.job.lease.job)
          .error(
              "the handler of {} has not returned since it was told to stop; it keeps its slot until it does",
              name_);
    }
  }
}

}  // namespace jobkeel::detail
