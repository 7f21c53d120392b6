#pragma once

#include <string>
#include <vector>

#include "jobkeel/services/value.hpp"

namespace jobkeel {

/// One mistake in a document. Readers gather them, so that a person sees all of them at once.
struct Problem {
  Location location;
  std::string path;     ///< `workers.backup.timeout`; empty for the document as a whole.
  std::string message;  ///< What was expected, what was found, and how to mend it.

  /// `jobkeel.yaml:14:5: workers.backup: unknown key "timout"; did you mean "timeout"?`
  std::string to_string() const;
};

using Problems = std::vector<Problem>;

/// One problem a line, file by file and from the top down.
std::string report(Problems problems, std::string_view separator = "\n");

}  // namespace jobkeel
