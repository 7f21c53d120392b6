#include "tracing/export_terms.hpp"

#include <charconv>

#include <fmt/format.h>

#include "jobkeel/config/detail/secrets.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "wire/url_coding.hpp"

namespace jobkeel::tracing {
namespace {

constexpr std::string_view traces_path = "/v1/traces";

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string with_traces_path(std::string base) {
  if (base.ends_with('/')) base.pop_back();
  return base.ends_with(traces_path) ? base : base.append(traces_path);
}

/// Reads the `OTEL_` variables. One that is empty is not set.
class Variables {
 public:
  Variables(const detail::Environment& environment, std::vector<std::string>& warnings)
      : environment_(environment), warnings_(warnings) {}

  std::string text(const std::string& name) const {
    const auto found = environment_.find(name);
    return found != environment_.end() ? std::string(without_blanks(found->second)) : "";
  }

  std::string word(const std::string& name) const { return detail::lower_case(text(name)); }

  /// The exporter's variable for traces if that is set, and otherwise the one for all signals.
  std::string exporters(const std::string& suffix) const {
    const std::string own = "OTEL_EXPORTER_OTLP_TRACES_" + suffix;
    return text(own).empty() ? "OTEL_EXPORTER_OTLP_" + suffix : own;
  }

  std::optional<double> number(const std::string& name, double most) const {
    const std::string digits = text(name);
    if (digits.empty()) return std::nullopt;
    double value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error == std::errc() && *end == '\0' && value >= 0 && value <= most) return value;
    ignore(name, fmt::format("expected a number from 0 to {}", most));
    return std::nullopt;
  }

  Attributes pairs(const std::string& name) const {
    Attributes found;
    const std::string list = text(name);
    for (const std::string_view pair : web::split(list, ',')) {
      const std::size_t sign = pair.find('=');
      if (sign != std::string_view::npos) {
        found[std::string(without_blanks(pair.substr(0, sign)))] =
            web::percent_decoded(without_blanks(pair.substr(sign + 1)));
      } else if (!without_blanks(pair).empty()) {
        ignore(name, "expected key=value,key=value");
        return {};
      }
    }
    return found;
  }

  void ignore(const std::string& name, std::string_view why) const {
    warnings_.push_back(fmt::format("{} is ignored: {}", name, why));
  }

 private:
  const detail::Environment& environment_;
  std::vector<std::string>& warnings_;
};

std::string url_in(const Variables& variables) {
  const std::string name = variables.exporters("ENDPOINT");
  const std::string url = variables.text(name);
  const std::string exporters = variables.word("OTEL_TRACES_EXPORTER");
  if (url.empty() || (!exporters.empty() && exporters.find("otlp") == std::string::npos)) return {};
  if (variables.word(variables.exporters("PROTOCOL")) == "grpc") {
    variables.ignore(name, "spans go out over HTTP and not gRPC; set tracing.endpoint, usually to port 4318");
    return {};
  }
  if (detail::is_http_url(url)) return name == "OTEL_EXPORTER_OTLP_ENDPOINT" ? with_traces_path(url) : url;
  variables.ignore(name, "expected a URL such as http://127.0.0.1:4318");
  return {};
}

detail::Sampler sampler_in(const Variables& variables) {
  constexpr std::string_view prefix = "parentbased_";
  const std::string name = variables.word("OTEL_TRACES_SAMPLER");
  const bool follows_parent = name.starts_with(prefix);
  const std::string_view rule = std::string_view(name).substr(follows_parent ? prefix.size() : 0);
  if (rule == "always_on") return {1, follows_parent};
  if (rule == "always_off") return {0, follows_parent};
  if (rule == "traceidratio")
    return {variables.number("OTEL_TRACES_SAMPLER_ARG", 1).value_or(1), follows_parent};
  if (!name.empty())
    variables.ignore("OTEL_TRACES_SAMPLER",
                     "expected always_on, always_off or traceidratio, with or without parentbased_");
  return {};
}

}  // namespace

ExportTerms export_terms(const detail::TracingSettings& settings, const ConfigurationSources& sources) {
  ExportTerms terms;
  const Variables variables(sources.environment, terms.warnings);
  if (variables.word("OTEL_SDK_DISABLED") == "true") return terms;
  terms.url = settings.endpoint ? with_traces_path(*settings.endpoint) : url_in(variables);
  if (terms.url.empty()) return terms;

  terms.headers =
      settings.headers.empty() ? variables.pairs(variables.exporters("HEADERS")) : settings.headers;
  terms.ca_file = variables.text(variables.exporters("CERTIFICATE"));
  if (const auto milliseconds = variables.number(variables.exporters("TIMEOUT"), 600'000); milliseconds > 0)
    terms.timeout = std::chrono::ceil<Duration>(std::chrono::duration<double, std::milli>(*milliseconds));
  terms.sampler = settings.sample_ratio ? detail::Sampler{*settings.sample_ratio} : sampler_in(variables);

  terms.resource = variables.pairs("OTEL_RESOURCE_ATTRIBUTES");
  if (const std::string name = settings.service_name.value_or(variables.text("OTEL_SERVICE_NAME"));
      !name.empty())
    terms.resource["service.name"] = name;
  terms.resource.try_emplace("service.name", sources.program);
  return terms;
}

}  // namespace jobkeel::tracing
