// Picking among named implementations by plain strings, such as those of a configuration file.

#include <algorithm>
#include <cctype>
#include <set>
#include <string>

#include "jobkeel/services/container/errors.hpp"
#include "jobkeel/services/container/service_collection.hpp"

namespace jobkeel {
namespace {

using detail::di::Registration;

bool is_upper_at(std::string_view text, std::size_t at) {
  return at < text.size() && std::isupper(static_cast<unsigned char>(text[at])) != 0;
}

bool is_lower_at(std::string_view text, std::size_t at) {
  return at < text.size() && std::islower(static_cast<unsigned char>(text[at])) != 0;
}

/// "shop::PaymentGateway" is "payment_gateway", "HTTPClient" is "http_client", and "IMailer" is "mailer".
std::string short_name_of(const Registration& registration) {
  std::string name = registration.recipe->service.name();
  name = name.substr(0, name.find('<'));
  name = name.substr(name.rfind(':') + 1);
  if (name.starts_with('I') && is_upper_at(name, 1) && is_lower_at(name, 2)) name.erase(0, 1);

  std::string words;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const bool starts_word =
        at > 0 && is_upper_at(name, at) && (!is_upper_at(name, at - 1) || is_lower_at(name, at + 1));
    if (starts_word && words.back() != '_') words += '_';
    words += static_cast<char>(std::tolower(static_cast<unsigned char>(name[at])));
  }
  return words;
}

bool is_selectable(const Registration& registration) {
  return registration.is_implementation() && !registration.name.empty();
}

std::string list_of_known(const std::set<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "known: " : ", ") + name;
  return text.empty() ? "none has named implementations" : text;
}

}  // namespace

ServiceCollection& ServiceCollection::select(std::string_view service, std::string_view implementation) {
  std::set<std::string> services;
  std::set<std::string> implementations;
  std::vector<Registration*> candidates;
  for (Registration& registration : registrations_) {
    if (!is_selectable(registration)) continue;
    if (*services.insert(short_name_of(registration)).first != service) continue;
    implementations.insert(registration.name);
    candidates.push_back(&registration);
  }

  using Unknown = ServiceSelectionError::Unknown;
  if (candidates.empty()) {
    throw ServiceSelectionError(
        Unknown::service, "unknown service \"" + std::string(service) + "\"; " + list_of_known(services));
  }
  if (const std::string name(implementation); !implementations.contains(name)) {
    throw ServiceSelectionError(Unknown::implementation,
                                "unknown implementation \"" + name + "\"; " + list_of_known(implementations));
  }
  for (Registration* candidate : candidates) candidate->selected = candidate->name == implementation;
  return *this;
}

ServiceCollection& ServiceCollection::select_environment(std::string_view environment) {
  for (Registration& registration : registrations_) {
    if (!is_selectable(registration) || registration.name != environment) continue;
    registration.selected = std::ranges::none_of(registrations_, [&](const Registration& rival) {
      return rival.selected && rival.name != environment &&
             rival.recipe->service == registration.recipe->service;
    });
  }
  return *this;
}

}  // namespace jobkeel
