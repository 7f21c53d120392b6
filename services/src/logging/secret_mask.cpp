#include "jobkeel/services/detail/secret_mask.hpp"

#include <algorithm>
#include <mutex>
#include <sstream>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/detail/percent_encoded.hpp"

namespace jobkeel::detail {
namespace {

/// A shorter line, such as the brace of a JSON key file, would hide much and protect nothing.
constexpr std::size_t shortest_secret_line = 16;

/// A server sees the path and the query of a secret URL, and may repeat either.
void add_url_parts(std::vector<std::string>& forms, std::string_view url) {
  constexpr std::size_t shortest_with_token = 10;
  if (!url.starts_with("http://") && !url.starts_with("https://")) return;
  url.remove_prefix(std::min(url.find_first_of("/?", url.find("//") + 2), url.size()));
  const std::string_view path = url.substr(0, url.find('?'));
  for (const std::string_view part : {path, url.substr(std::min(path.size() + 1, url.size()))}) {
    if (part.size() >= shortest_with_token) forms.emplace_back(part);
  }
}

/// JSON allows a backslash before a slash, and PHP writes one.
void add_escaped_slashes(std::vector<std::string>& forms) {
  for (const std::string& form : std::vector(forms)) {
    std::string& escaped = forms.emplace_back();
    for (const char c : form) escaped.append(c == '/' ? 1 : 0, '\\').push_back(c);
  }
}

bool mask_text(std::string& text, const SecretMask& mask) {
  std::string masked = mask.apply(text);
  text.swap(masked);
  return text != masked;
}

bool mask_value(Value& value, const SecretMask& mask) {
  bool changed = mask_text(value.text, mask);
  if (changed) value.kind = Value::Kind::string;
  for (Value& item : value.items) changed |= mask_value(item, mask);
  for (Member& member : value.members) {
    changed |= mask_text(member.key, mask);
    changed |= mask_value(member.value, mask);
  }
  return changed;
}

}  // namespace

void SecretMask::add(std::string_view secret) {
  std::vector<std::string> forms{std::string(secret)};
  const std::string quoted = to_json(forms.front());
  forms.push_back(quoted.substr(1, quoted.size() - 2));
  forms.push_back(percent_encoded(secret));
  add_url_parts(forms, secret);
  std::istringstream lines(forms.front());
  for (std::string line; std::getline(lines >> std::ws, line);) {
    if (line.ends_with('\r')) line.pop_back();
    if (line.size() >= shortest_secret_line) forms.push_back(line);
  }
  add_escaped_slashes(forms);
  // The stand-in cannot hide itself, and masked text would seem to hold the secret still.
  std::erase(forms, stand_in);

  const std::lock_guard lock(mutex_);
  for (std::string& form : forms) {
    if (!form.empty() && std::ranges::count(secrets_, form) == 0) secrets_.push_back(std::move(form));
  }
  empty_ = secrets_.empty();
}

std::string SecretMask::apply(std::string_view text) const {
  std::string masked;
  std::size_t done = 0;
  for (const auto [start, end] : spans_in(text)) {
    masked.append(text, done, start - done).append(stand_in);
    done = end;
  }
  return masked.append(text, done);
}

std::string SecretMask::apply_to_json(std::string json) const {
  // Only an escape can hide a secret from a plain search.
  if (empty() || (json.find('\\') == std::string::npos && spans_in(json).empty())) return json;
  try {
    Value value = parse_json(json, 2 * max_nesting);
    if (!mask_value(value, *this) && spans_in(json).empty()) return json;
    std::string masked;
    JsonWriter(masked).value(value);
    // A secret that is itself JSON lies across several values.
    if (spans_in(masked).empty()) return masked;
  } catch (const JsonError&) {
    // Ignored: it is nested too deeply to walk, so it becomes one string.
  }
  return to_json(apply(json));
}

std::string SecretMask::take_settled(std::string& pending) const {
  std::size_t settled = start_of_unfinished(pending);
  for (const auto [start, end] : spans_in(pending)) {
    // Holding back a run of overlapping secrets is bounded, because such a run may never end.
    if (start < settled && settled < end) settled = settled - start < 65'536 ? start : end;
  }
  std::string masked = apply(std::string_view(pending).substr(0, settled));
  pending.erase(0, settled);
  return masked;
}

std::vector<SecretMask::Span> SecretMask::spans_in(std::string_view text) const {
  if (empty()) return {};
  std::vector<Span> found;
  const std::shared_lock lock(mutex_);
  for (const std::string& secret : secrets_) {
    for (auto at = text.find(secret); at != std::string_view::npos; at = text.find(secret, at + 1))
      found.push_back({at, at + secret.size()});
  }
  std::ranges::sort(found, {}, &Span::start);

  std::vector<Span> joined;
  for (const Span span : found) {
    if (joined.empty() || span.start >= joined.back().end) joined.push_back(span);
    joined.back().end = std::max(joined.back().end, span.end);
  }
  return joined;
}

std::size_t SecretMask::start_of_unfinished(std::string_view text) const {
  std::size_t earliest = text.size();
  const std::shared_lock lock(mutex_);
  for (const std::string& secret : secrets_) {
    for (std::size_t at = text.size() - std::min(text.size(), secret.size() - 1); at < earliest; ++at) {
      if (secret.starts_with(text.substr(at))) earliest = at;
    }
  }
  return earliest;
}

}  // namespace jobkeel::detail
