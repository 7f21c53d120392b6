#include "jobkeel/daemon/host.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>
#include <tuple>

#include "host/runtime.hpp"

namespace jobkeel {

/// The loop runs for the host's whole life, so that a call before the start or after the stop cannot hang.
class Host::State {
 public:
  enum class Phase { idle, starting, running, stopped };

  State(HostBuilder app, HostOptions options) : runtime(std::move(app), std::move(options), loop) {
    runtime.check();
    thread = std::thread([this] { runtime.run_loop(); });
  }

  /// False if it had been begun before.
  bool begin() {
    const std::lock_guard lock(mutex_);
    if (phase_ != Phase::idle) return false;
    if (!runtime.lifetime().stop_token().stop_requested()) runtime.take_state_folder();
    phase_ = Phase::starting;
    loop.spawn(runtime.live([this] { enter(Phase::running); }), {}, [this](const std::exception_ptr& error) {
      if (error) runtime.lifetime().report_fault("host", error);
      enter(Phase::stopped);
    });
    return true;
  }

  /// Whether the host was ever running.
  bool wait_for(Phase phase) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return phase_ >= phase; });
    return has_run_;
  }

  void stop() {
    runtime.lifetime().request_stop();
    begin();
    wait_for(Phase::stopped);
  }

  EventLoop loop;
  detail::Runtime runtime;
  std::thread thread;

 private:
  void enter(Phase phase) {
    const std::lock_guard lock(mutex_);
    phase_ = phase;
    has_run_ |= phase == Phase::running;
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  Phase phase_ = Phase::idle;
  bool has_run_ = false;
};

Host::Host(HostBuilder app, HostOptions options)
    : state_(std::make_unique<State>(std::move(app), std::move(options))) {}

Host::~Host() {  // NOLINT(bugprone-exception-escape): only a failure to allocate or to lock could.
  state_->stop();
  state_->loop.spawn(state_->runtime.end(), {}, [](const std::exception_ptr& /*reported*/) {});
  state_->thread.join();
  if (state_->runtime.abandoned_work()) std::ignore = state_.release();
}

void Host::start(const std::stop_token& stop) {
  const std::stop_callback on_stop(stop, [this] { lifetime().request_stop(); });
  if (!state_->begin()) throw std::logic_error("a host starts only once");
  if (state_->wait_for(State::Phase::running)) return;
  detail::throw_all(lifetime().faults());
  throw Cancelled("the host was stopped before it had started");
}

void Host::wait() {
  state_->wait_for(State::Phase::stopped);
  detail::throw_all(lifetime().faults());
}

void Host::stop() {
  state_->stop();
  wait();
}

void Host::cancel() {
  state_->loop.post([this] { state_->runtime.cancel(); });
}

void Host::reload() { state_->runtime.reload(); }

HostLifetime& Host::lifetime() { return state_->runtime.lifetime(); }

Resolver& Host::services() { return state_->runtime.services(); }

}  // namespace jobkeel
