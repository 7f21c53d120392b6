#pragma once

// The border between templates and ordinary code. Templates reduce a class, a factory or a function to these
// constants; planning, checking and resolving read nothing else.

#include <array>
#include <cstddef>
#include <span>

#include "jobkeel/services/container/detail/type_id.hpp"
#include "jobkeel/services/container/service_key.hpp"

namespace jobkeel::detail::di {

class Owner;
struct Node;
struct Recipe;

/// What one parameter, member or lookup asks for.
struct Dependency {
  enum class Kind {
    one,       ///< The newest registration.
    optional,  ///< The same, or null.
    list,      ///< Every registration, as an array of pointers that ends in null.
    key,       ///< The key that the consumer was requested under.
    held,      ///< What `holder` makes, owned like a transient although nobody registered it.
    argument,  ///< The caller's argument at `position`.
    value,     ///< Something taken by value, which the container never supplies.
  };

  Kind kind;
  TypeId service = {};
  bool read_only = false;
  ServiceKey (*key)() = nullptr;

  /// The template that `service` instantiates, and the recipe for the same instantiation of a template that
  /// implements it, which is null if that template rejects the arguments.
  TypeId service_template = {};
  const Recipe* (*instantiate)(TypeId implementation) = nullptr;

  const Recipe* holder = nullptr;
  std::size_t position = 0;
};

inline constexpr std::size_t max_dependencies = 32;

/// One pointer for each dependency of a signature.
using Resolved = std::array<void*, max_dependencies>;

/// Builds a product in `storage` and returns it as the service. `context` is the factory, if any.
using Make = void* (*)(void* storage, void* const* resolved, void* context);

/// Finds or makes what a node stands for, on behalf of a scope.
using Serve = void* (*)(Owner& scope, const Node& node);

/// One way to make a product: a constructor, or a factory's parameters.
struct Signature {
  std::span<const Dependency* const> dependencies;
  Make make = nullptr;

  /// The whole of a scope's work for this signature, compiled around `make`. Only a constructor has one.
  Serve serve = nullptr;
};

/// How a product ends. Each function takes its storage, may throw, and is null if there is nothing to do;
/// `destroy` only if the others are too.
struct Teardown {
  void (*destroy)(void* storage) = nullptr;
  void (*dispose)(void* storage) = nullptr;

  /// Calls `async_dispose()` and puts the result into a `std::optional` of the type `awaitable`.
  void (*async_dispose)(void* storage, void* optional) = nullptr;
  TypeId awaitable = {};
};

struct Recipe {
  /// Neither is set for a function, nor for a value that is held for a parameter.
  TypeId service = {};
  TypeId product = {};
  bool read_only = false;
  std::span<const Signature> signatures = {};

  /// The bytes of storage that the product needs; none if the container does not own it.
  std::size_t size = 0;
  Teardown teardown = {};
};

}  // namespace jobkeel::detail::di
