#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace jobkeel {

/// The base of everything that the container throws. A constructor's own exception is never wrapped in it.
class ServiceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Registrations that do not fit together. `what()` is the whole report.
class ServiceGraphError : public ServiceError {
 public:
  explicit ServiceGraphError(std::vector<std::string> problems);

  /// Each is a few lines: what is wrong and where it was registered, the path to it, and the cure.
  const std::vector<std::string>& problems() const { return problems_; }

 private:
  std::vector<std::string> problems_;
};

/// A name that `ServiceCollection::select` does not know. `what()` lists those that it does.
class ServiceSelectionError : public ServiceError {
 public:
  enum class Unknown { service, implementation };

  ServiceSelectionError(Unknown unknown, const std::string& message)
      : ServiceError(message), unknown_(unknown) {}

  Unknown unknown() const { return unknown_; }

 private:
  Unknown unknown_;
};

}  // namespace jobkeel
