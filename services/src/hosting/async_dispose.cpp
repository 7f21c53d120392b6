#include "jobkeel/services/detail/async_dispose.hpp"

#include <boost/asio/this_coro.hpp>

namespace jobkeel::detail {

namespace asio = boost::asio;

asio::awaitable<void> async_dispose(OwningResolver& owner) {
  co_await asio::this_coro::reset_cancellation_state(asio::disable_cancellation());
  while (auto step = owner.dispose_step<asio::awaitable<void>>()) {
    try {
      co_await std::move(*step);
    } catch (...) {
      owner.fail_disposal(std::current_exception());
    }
  }
  owner.dispose();
}

}  // namespace jobkeel::detail
