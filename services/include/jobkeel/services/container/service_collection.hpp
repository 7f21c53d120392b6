#pragma once

#include <functional>
#include <source_location>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "jobkeel/services/container/registrar.hpp"
#include "jobkeel/services/container/service_graph.hpp"
#include "jobkeel/services/container/service_provider.hpp"

namespace jobkeel {

/// The registrations, as a value that can be copied, edited and built again. One thread at a time may use it.
class ServiceCollection : public Registrar {
 public:
  ServiceCollection();
  ServiceCollection(const ServiceCollection& other);
  ServiceCollection(ServiceCollection&& other) noexcept;
  ServiceCollection& operator=(ServiceCollection other) noexcept;
  ~ServiceCollection();

  /// Has `build()` check that a scope can `invoke` the function with arguments of these types. An argument
  /// is written as it will be passed: `const Order&`, `int`, `IfWanted<std::stop_token&>`.
  template <class... Arguments, class Function>
  ServiceCollection& check_call(std::string name, const Function& /*function*/,
                                std::source_location where = std::source_location::current()) {
    return named(std::move(name))
        .add(Role::call, Lifetime::transient, &detail::di::CallWith<Function, Arguments...>::recipe, where);
  }

  /// Picks a named implementation, which then wins over unnamed ones. `service` is the class's name without
  /// its namespace, in snake case: "payment_gateway". Throws ServiceSelectionError.
  ServiceCollection& select(std::string_view service, std::string_view implementation);

  /// Picks the implementation of this name for each service that has one and has had none picked.
  ServiceCollection& select_environment(std::string_view environment);

  /// Where providers report what they cannot throw: a leak at the root, or a failure of disposal that no
  /// caller receives. Any thread may call `report`, up to the provider's end. The default is standard error.
  ServiceCollection& on_warning(std::function<void(std::string_view)> report);

  /// Checks every registration and constructs nothing. Throws a ServiceGraphError with all the problems.
  [[nodiscard]] ServiceProvider build() const;

  /// Constructs nothing, and also describes a graph that `build()` refuses.
  ServiceGraph graph() const;

 private:
  friend class Registrar;

  std::vector<detail::di::Registration> registrations_;
  std::function<void(std::string_view)> report_warning_;
};

}  // namespace jobkeel
