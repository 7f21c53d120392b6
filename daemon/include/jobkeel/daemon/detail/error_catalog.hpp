#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "jobkeel/services/binding.hpp"

namespace jobkeel::detail {

/// The application's exceptions that cross between processes as themselves.
struct ErrorCatalog {
  struct Entry {
    std::string name;
    std::optional<Json> (*write_if_it_is)(const std::exception_ptr& error);
    void (*raise)(const std::string& message, std::string_view fields);
  };

  template <class Error>
  void add(std::string name) {
    static_assert(Bindable<Error>,
                  "jobkeel: describe the error with BOOST_DESCRIBE_STRUCT, even if it has no fields");
    static_assert(std::is_constructible_v<Error, std::string> || std::is_default_constructible_v<Error>,
                  "jobkeel: give the error a constructor that takes its message, or a default one");
    entries.push_back({std::move(name), &write<Error>, &raise<Error>});
  }

  std::vector<Entry> entries;

 private:
  template <class Error>
  static std::optional<Json> write(const std::exception_ptr& error) {
    try {
      std::rethrow_exception(error);
    } catch (const Error& caught) {
      return Json{to_json(caught)};
    } catch (...) {
      return std::nullopt;
    }
  }

  template <class Error>
  static void raise(const std::string& message, std::string_view fields) {
    const auto filled = [&](Error error) {
      read_json(fields, error);
      return error;
    };
    if constexpr (std::is_constructible_v<Error, std::string> && !std::is_aggregate_v<Error>) {
      throw filled(Error(message));
    } else {
      throw filled(Error());
    }
  }
};

}  // namespace jobkeel::detail
