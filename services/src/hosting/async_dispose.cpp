#include "jobkeel/services/async_dispose.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/this_coro.hpp>

#include "jobkeel/services/detail/resumption.hpp"

namespace jobkeel {

namespace asio = boost::asio;

namespace {

asio::awaitable<void> dispose_in_steps(OwningResolver& owner) {
  while (auto step = owner.dispose_step<asio::awaitable<void>>()) {
    try {
      co_await std::move(*step);
    } catch (...) {
      owner.fail_disposal(std::current_exception());
    }
  }
  owner.dispose();
}

}  // namespace

asio::awaitable<void> async_dispose(OwningResolver& owner) {
  const auto executor = co_await asio::this_coro::executor;
  // Spawned apart, so that the caller's cancellation does not cut it short.
  co_await detail::suspend(
      [&](const detail::Resumption& resume) { asio::co_spawn(executor, dispose_in_steps(owner), resume); });
}

}  // namespace jobkeel
