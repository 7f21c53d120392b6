#pragma once

#include <stdexcept>

#include "jobkeel/services/call_options.hpp"
#include "jobkeel/services/container/resolver.hpp"
#include "jobkeel/services/detail/box.hpp"

namespace jobkeel::detail {

struct DeclaredResult;

template <class Result, class Command>
struct ResultChoice : std::type_identity<Result> {};
template <class Command>
struct ResultChoice<DeclaredResult, Command> : std::type_identity<void> {};
template <class Command>
  requires requires { typename Command::Result; }
struct ResultChoice<DeclaredResult, Command> : std::type_identity<typename Command::Result> {};

template <class Result, class Command>
using ResultOf = typename ResultChoice<Result, Command>::type;

struct CommandRequest {
  Box command;
  CallOptions options;
  const BoxedType* result = nullptr;

  /// Makes the result from another process's answer. `services` are the caller's own, or null.
  Box (*read_result)(std::string_view json, const Resolver* services) = nullptr;
};

template <class Result>
Box read_result(std::string_view json, const Resolver* services) {
  // An answer may hold payloads a few levels down, which may be nested to the limit themselves.
  constexpr std::size_t nesting = max_nesting + 8;
  if constexpr (std::is_void_v<Result>) {
    return {};
  } else if constexpr (!Bindable<Result>) {
    throw std::logic_error(std::string(type_name<Result>()) +
                           " cannot come from another process; describe it with BOOST_DESCRIBE_STRUCT");
  } else if constexpr (std::is_default_constructible_v<Result>) {
    return Box::of(from_json<Result>(json, nesting));
  } else {
    const auto result = services != nullptr ? services->create<Result>() : create<Result>();
    read_json(json, *result, nesting);
    return Box::of(std::move(*result));
  }
}

template <class Result, class Command>
CommandRequest request_for(const Command& command, CallOptions options) {
  return {Box::borrow(command), std::move(options), &boxed_type<Result>, &read_result<Result>};
}

template <class Result>
Result unbox(const Box& result) {
  if constexpr (!std::is_void_v<Result>) return std::move(result.get<Result>());
}

}  // namespace jobkeel::detail
