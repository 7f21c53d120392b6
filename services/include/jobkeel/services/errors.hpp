#pragma once

#include <stdexcept>

namespace jobkeel {

/// The command can never succeed as it was given. A job that throws it is dead at once, without retries;
/// the command line exits with 2.
class InvalidCommand : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace jobkeel
