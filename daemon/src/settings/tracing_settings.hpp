#pragma once

#include <map>

#include "jobkeel/services/binding.hpp"

namespace jobkeel::detail {

/// Each key takes the place of its `OTEL_` variable.
struct TracingSettings {
  std::optional<std::string> endpoint;
  std::map<std::string, std::string> headers;
  std::optional<double> sample_ratio;
  std::optional<std::string> service_name;

  void check(Reader& reader, const Value& source) const;
};
BOOST_DESCRIBE_STRUCT(TracingSettings, (), (endpoint, headers, sample_ratio, service_name))

bool is_http_url(std::string_view text);

}  // namespace jobkeel::detail
