#pragma once

#include <utility>

#include "jobkeel/services/reader.hpp"

namespace jobkeel::detail {

/// What only the library's own bindings do with a Reader.
struct ReaderAccess {
  /// Reads a value that may well not fit. Returns the problems instead of reporting them.
  template <class T>
  static Problems try_read(const Reader& reader, const Value& value, T& out) {
    Problems problems;
    Reader(problems, reader.fill_, reader.job_sources_).read(value, out);
    return problems;
  }

  /// Calls `action` with other sources of placeholders in force.
  template <class Action>
  static void with_job_sources(Reader& reader, std::span<const std::string> sources, Action action) {
    std::swap(reader.job_sources_, sources);
    action();
    reader.job_sources_ = sources;
  }
};

}  // namespace jobkeel::detail
