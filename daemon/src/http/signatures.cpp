#include "http/signatures.hpp"

#include <openssl/crypto.h>
#include <openssl/hmac.h>

#include <charconv>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "jobkeel/services/detail/base64.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "wire/messages.hpp"
#include "wire/url_coding.hpp"

namespace jobkeel::web {
namespace {

using detail::WebhookScheme;
using detail::WebhookSettings;
using Digest = std::array<unsigned char, 32>;

const unsigned char* bytes_of(std::string_view text) {
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage)
  return reinterpret_cast<const unsigned char*>(text.data());
}

Digest hmac_sha256(std::string_view key, std::string_view message) {
  Digest digest{};
  if (::HMAC(::EVP_sha256(), bytes_of(key), static_cast<int>(key.size()), bytes_of(message), message.size(),
             digest.data(), nullptr) == nullptr)
    throw std::runtime_error("OpenSSL cannot compute HMAC-SHA256");
  return digest;
}

std::string in_hex(const Digest& digest) { return fmt::format("{:02x}", fmt::join(digest, "")); }

std::string in_base64(const Digest& digest) {
  return detail::encode_base64(std::string(digest.begin(), digest.end()));
}

std::string_view required(std::optional<std::string_view> header, std::string_view name) {
  if (!header) throw Refusal(401, fmt::format("the header {} is missing", name));
  return *header;
}

/// A sender that is changing its secret signs with both. One that compresses may sign before or after that.
template <class Sign>
void require_among(const std::vector<std::string_view>& given, const IncomingRequest& request, Sign sign) {
  const auto is_signed = [&](const std::string& body) {
    const std::string signature = sign(body);
    return std::ranges::any_of(given, [&](std::string_view one) { return is_same_secret(one, signature); });
  };
  if (!is_signed(request.body) &&
      (request.internals.encoded_body.empty() || !is_signed(request.internals.encoded_body)))
    throw Refusal(401,
                  "the signature does not match: the secrets differ, or the body was changed on its way");
}

void require_recent(std::string_view timestamp, Duration tolerance, TimePoint now) {
  std::uint32_t seconds = 0;
  const auto [end, error] = std::from_chars(timestamp.begin(), timestamp.end(), seconds);
  if (error != std::errc() || end != timestamp.end())
    throw Refusal(401, "the signed time is not in seconds since 1970");
  const Duration apart = std::chrono::abs(now - TimePoint(std::chrono::seconds(seconds)));
  if (apart <= tolerance) return;
  throw Refusal(401, fmt::format("the signed time is {} from the daemon's clock, and webhook.tolerance is {}",
                                 detail::format_roughly(apart), format_duration(tolerance)));
}

void verify_github(const WebhookSettings& webhook, const IncomingRequest& request) {
  constexpr std::string_view header = "X-Hub-Signature-256";
  const std::string_view given = required(request.header(header), header);
  if (!given.starts_with("sha256="))
    throw Refusal(401, fmt::format("the signature in {} must begin with sha256=", header));
  require_among({given}, request, [&](const std::string& body) {
    return "sha256=" + in_hex(hmac_sha256(webhook.secret, body));
  });
}

void verify_standard(const WebhookSettings& webhook, const IncomingRequest& request, TimePoint now) {
  const std::string_view given = required(standard_header(request, "signature"), "webhook-signature");
  const std::string_view id = required(standard_header(request, "id"), "webhook-id");
  const std::string_view time = required(standard_header(request, "timestamp"), "webhook-timestamp");
  const std::string key = detail::decode_base64(webhook.base64_key()).value();
  require_among(split(given, ' '), request, [&](const std::string& body) {
    return "v1," + in_base64(hmac_sha256(key, fmt::format("{}.{}.{}", id, time, body)));
  });
  require_recent(time, webhook.tolerance, now);
}

void verify_stripe(const WebhookSettings& webhook, const IncomingRequest& request, TimePoint now) {
  constexpr std::string_view header = "Stripe-Signature";
  const std::vector<std::string_view> parts = split(required(request.header(header), header), ',');
  const auto stamp =
      std::ranges::find_if(parts, [](std::string_view part) { return part.starts_with("t="); });
  if (stamp == parts.end()) throw Refusal(401, "Stripe-Signature has no time");
  const std::string_view time = stamp->substr(2);
  require_among(parts, request, [&](const std::string& body) {
    return "v1=" + in_hex(hmac_sha256(webhook.secret, fmt::format("{}.{}", time, body)));
  });
  require_recent(time, webhook.tolerance, now);
}

void verify_token(const WebhookSettings& webhook, const IncomingRequest& request) {
  const std::string header = webhook.header_of_token();
  const std::string_view given = required(request.header(header), header);
  if (!is_same_secret(given, webhook.secret) && !is_same_secret(bearer_token(given), webhook.secret))
    throw Refusal(401, fmt::format("the header {} does not hold the secret", header));
}

}  // namespace

bool is_same_secret(std::string_view given, std::string_view secret) {
  const bool same_length = given.size() == secret.size() && !secret.empty();
  const int difference =
      ::CRYPTO_memcmp(bytes_of(given), bytes_of(same_length ? secret : given), given.size());
  return same_length && difference == 0;
}

std::string_view bearer_token(std::string_view authorization) {
  constexpr std::string_view scheme = "bearer ";
  if (detail::lower_case(authorization.substr(0, scheme.size())) != scheme) return {};
  return authorization.substr(
      std::min(authorization.find_first_not_of(' ', scheme.size()), authorization.size()));
}

std::optional<std::string_view> standard_header(const IncomingRequest& request, std::string_view name) {
  const std::optional<std::string_view> value = request.header(std::string("webhook-").append(name));
  return value ? value : request.header(std::string("svix-").append(name));
}

void verify_sender(const WebhookSettings& webhook, const IncomingRequest& request, TimePoint now) {
  switch (webhook.scheme) {
    case WebhookScheme::github: return verify_github(webhook, request);
    case WebhookScheme::standard: return verify_standard(webhook, request, now);
    case WebhookScheme::stripe: return verify_stripe(webhook, request, now);
    case WebhookScheme::token: return verify_token(webhook, request);
  }
}

}  // namespace jobkeel::web
