#pragma once

#include <utility>

#include <boost/asio/awaitable.hpp>

#include "jobkeel/services/container/owning_resolver.hpp"

namespace jobkeel {

/// Disposes of a scope or a provider, awaiting each service that has `asio::awaitable<void> async_dispose()`.
/// Once begun it runs to the end, even if the caller is cancelled, and then throws the first failure.
boost::asio::awaitable<void> async_dispose(OwningResolver& owner);

}  // namespace jobkeel
