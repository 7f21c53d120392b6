#include "settings/tracing_settings.hpp"

#include "jobkeel/services/detail/secret_mask.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/webhook_settings.hpp"
#include "wire/url_coding.hpp"

namespace jobkeel::detail {

bool is_http_url(std::string_view text) {
  return (text.starts_with("http://") || text.starts_with("https://")) && !text.ends_with("//") &&
         web::is_one_word(text);
}

void TracingSettings::check(Reader& reader, const Value& source) const {
  if (endpoint && *endpoint != SecretMask::stand_in && !is_http_url(*endpoint))
    reader.fail_member(source, "endpoint",
                       "expected the URL of an OTLP receiver, such as http://127.0.0.1:4318");
  if (sample_ratio && (*sample_ratio < 0 || *sample_ratio > 1))
    reader.fail_member(source, "sample_ratio", "expected the share of traces to send, from 0 to 1");
  for (const auto& [name, value] : headers) {
    if (!is_header_name(name) || !is_clean_text(value))
      reader.fail_member(source, "headers",
                         in_quotes(name) + " is no header's name, or its value has a control character");
  }
}

}  // namespace jobkeel::detail
