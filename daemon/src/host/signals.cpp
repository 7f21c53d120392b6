#include "host/signals.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace jobkeel::detail {
namespace {

constexpr std::chrono::milliseconds repeated_signal_window(50);

void mask_daemon_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP, SIGCHLD}) sigaddset(&signals, signal);
  ::pthread_sigmask(how, &signals, nullptr);
}

/// Asio restores a signal's default action once no set holds the signal, and a thread that outlives the host
/// would then die of it. So one set is never destroyed, and nobody waits on it.
void catch_signals_until_exit() {
  struct Holder {
    asio::io_context context;
    asio::signal_set signals{context, SIGTERM, SIGINT, SIGHUP};
  };
  [[maybe_unused]] static const Holder* volatile const holder = new Holder;
}

/// The kernel gives orphans to the main thread, which runs the event loop. Programs are the children of other
/// threads, so their exit codes are left for those.
void reap_orphans() {
  while (::waitpid(-1, nullptr, WNOHANG | __WNOTHREAD) > 0) {
  }
}

}  // namespace

Signals::Signals(EventLoop& loop) : signals_(loop.context(), SIGTERM, SIGINT, SIGHUP) {
  catch_signals_until_exit();
  // Whoever started the process may have left these blocked, or SIGCHLD ignored, which discards exit codes.
  mask_daemon_signals(SIG_UNBLOCK);
  struct sigaction inherited{};
  if (::sigaction(SIGCHLD, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_IGN)
    std::signal(SIGCHLD, SIG_DFL);
  if (::getpid() == 1) {
    signals_.add(SIGCHLD);
    reap_orphans();
  }
  // A write to a closed pipe, or past the limit on a file's size, is then an error like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

Signals::~Signals() { mask_daemon_signals(SIG_BLOCK); }

void Signals::listen(std::function<void(int)> heard) {
  signals_.async_wait(
      [this, heard = std::move(heard)](boost::system::error_code aborted, int signal) mutable {
        if (aborted) return;
        if (signal == SIGCHLD) {
          reap_orphans();
        } else if (signal == SIGHUP) {
          heard(signal);
        } else if (std::chrono::steady_clock::now() >= next_stop_counts_at_) {
          heard(signal);
          next_stop_counts_at_ = std::chrono::steady_clock::now() + repeated_signal_window;
        }
        listen(std::move(heard));
      });
}

}  // namespace jobkeel::detail
