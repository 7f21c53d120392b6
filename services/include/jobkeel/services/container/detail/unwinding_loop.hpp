#pragma once

#include "jobkeel/services/container/detail/node.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel::detail::di {

/// Thrown where a loop of lookups closes. It learns its path on the way out, so that constructing need keep
/// no trail.
class UnwindingLoop : public ServiceError {
 public:
  explicit UnwindingLoop(const Node& repeated);

  /// Once the path is whole, throws a ServiceError that shows it.
  void pass_through(const Node& node);

 private:
  Path path_;
};

}  // namespace jobkeel::detail::di
