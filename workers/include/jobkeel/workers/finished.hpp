#pragma once

#include <optional>
#include <string>
#include <type_traits>

#include <boost/describe/class.hpp>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/workers/job.hpp"

namespace jobkeel {

/// The payload of a follower, which is a job that `after` adds: the job that it follows. Either type may be
/// Json. For two followers of one kind of job, derive a type for each: `struct Release : Finished<Reserve,
/// Hold> {};`.
template <class Command, class Result = Json>
struct Finished {
  JobId id;
  std::string worker;
  JobState state;
  Command payload;
  /// Empty unless the job succeeded with a result.
  std::optional<std::conditional_t<std::is_void_v<Result>, Json, Result>> result;
  std::optional<std::string> error;

  BOOST_DESCRIBE_CLASS(Finished, (), (id, worker, state, payload, result, error), (), ())
};

namespace detail {

template <class Command, class Result>
Finished<Command, Result> finished_base(const Finished<Command, Result>* derived);

template <class T>
using FinishedBase = decltype(detail::finished_base(static_cast<const T*>(nullptr)));

}  // namespace detail

template <class T>
  requires std::derived_from<T, detail::FinishedBase<T>> && (!detail::Described<T>)
struct Binding<T> : Binding<detail::FinishedBase<T>> {};

}  // namespace jobkeel
