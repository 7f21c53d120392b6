#pragma once

#include <utility>

#include <boost/asio/awaitable.hpp>

#include "jobkeel/services/container/owning_resolver.hpp"

namespace jobkeel::detail {

/// Disposes of a scope or a provider, awaiting each service that has `asio::awaitable<void> async_dispose()`.
/// Runs to the end even in a coroutine that has been cancelled, and then throws the first failure.
boost::asio::awaitable<void> async_dispose(OwningResolver& owner);

}  // namespace jobkeel::detail
