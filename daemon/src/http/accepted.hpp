#pragma once

#include <string>

#include "jobkeel/daemon/incoming_request.hpp"
#include "jobkeel/services/log_record.hpp"

namespace jobkeel::web {

/// The answer of a route that adds one job.
struct Accepted {
  JobId id = 0;
};
BOOST_DESCRIBE_STRUCT(Accepted, (), (id))

inline NamedValues headers_for_added_job(JobId id, bool is_new) {
  return {{"Location", "/v1/jobs/" + std::to_string(id)}, {"X-Job-Added", to_json(is_new)}};
}

}  // namespace jobkeel::web
