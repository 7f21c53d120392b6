#pragma once

#include <algorithm>
#include <concepts>
#include <source_location>
#include <string_view>
#include <vector>

#include "jobkeel/services/container.hpp"
#include "jobkeel/services/detail/awaitable_traits.hpp"
#include "jobkeel/services/detail/background_service.hpp"

namespace jobkeel::detail {

/// The background service whose work loop is `Loop::run`.
template <class Loop>
class Background final : public BackgroundService {
 public:
  static_assert(
      requires(Loop& loop, std::stop_token stop) { loop.run(stop); },
      "jobkeel: give the service a public method run(std::stop_token), or derive it from HostedService");

  using BackgroundService::BackgroundService;

  static Body body_of(Loop& service, EventLoop& loop) {
    if constexpr (is_awaitable<decltype(service.run(std::stop_token()))>) {
      return [&service](const std::stop_token& stop) { return service.run(stop); };
    } else {
      return [&service, &loop](const std::stop_token& stop) {
        return loop.async_run([&service, stop] { service.run(stop); });
      };
    }
  }
};

/// A host's hosted services, in the order of their start.
class HostedCatalog {
 public:
  struct Entry {
    std::string_view name;
    HostedService& (*resolve)(Resolver& root);
  };

  /// Service must be registered as a singleton. Adding it again changes nothing.
  template <class Service>
  void add(ServiceCollection& services, std::string_view name, OnFault on_fault = OnFault::stop_host,
           std::source_location where = std::source_location::current()) {
    if (std::ranges::count(entries_, name, &Entry::name) > 0) return;
    if constexpr (std::derived_from<Service, HostedService>) {
      entries_.push_back({name, &resolve<Service>});
    } else {
      services.add_singleton<Background<Service>>(
          [name, on_fault](Service& service, EventLoop& loop, HostLifetime& lifetime, const HostLog& log) {
            return Background<Service>(name, Background<Service>::body_of(service, loop), on_fault, loop,
                                       lifetime, log);
          },
          where);
      entries_.push_back({name, &resolve<Background<Service>>});
    }
  }

  const std::vector<Entry>& entries() const { return entries_; }

 private:
  template <class Service>
  static HostedService& resolve(Resolver& root) {
    return root.get<Service>();
  }

  std::vector<Entry> entries_;
};

}  // namespace jobkeel::detail
