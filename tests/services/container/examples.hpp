#pragma once

// The services that the container's tests share.

#include <string>
#include <utility>
#include <vector>

#include <catch2/catch.hpp>

#include "jobkeel/services/container.hpp"

using Catch::Contains;
using Catch::StartsWith;
using jobkeel::Keyed;
using jobkeel::Lifetime;
using jobkeel::Resolver;
using jobkeel::ScopeFactory;
using jobkeel::ServiceCollection;
using jobkeel::ServiceError;
using jobkeel::ServiceKey;

using Strings = std::vector<std::string>;

struct Mailer {
  virtual ~Mailer() = default;
  virtual std::string name() const = 0;
};

struct SmtpMailer : Mailer {
  std::string name() const override { return "smtp"; }
};

struct FakeMailer : Mailer {
  std::string name() const override { return "fake"; }
};

struct Database {};

/// A consumer that only keeps what it was given.
template <class Parameter>
struct Needs {
  explicit Needs(Parameter given) : dependency(given) {}
  Parameter dependency;
};

/// Writes its name into a journal when it is destroyed.
class Mortal {
 public:
  Mortal(Strings& journal, std::string name) : journal_(journal), name_(std::move(name)) {}
  Mortal(const Mortal&) = delete;
  ~Mortal() { journal_.push_back(name_); }

 private:
  Strings& journal_;
  std::string name_;
};

inline auto mortal(Strings& journal, const char* name) {
  return [&journal, name] { return Mortal(journal, name); };
}

template <class Service, class Factory>
void add_as(Lifetime lifetime, jobkeel::Registrar& services, Factory factory) {
  switch (lifetime) {
    case Lifetime::singleton: services.add_singleton<Service>(factory); break;
    case Lifetime::scoped: services.add_scoped<Service>(factory); break;
    case Lifetime::transient: services.add_transient<Service>(factory); break;
  }
}

template <class Service, class Factory>
void add_as(Lifetime lifetime, jobkeel::Registrar&& qualified, Factory factory) {
  add_as<Service>(lifetime, qualified, factory);
}

/// Checks by identity that the service has the given lifetime.
template <class Service>
void check_lifetime(const Resolver& provider, Lifetime lifetime, const ServiceKey& key = {}) {
  auto scope = provider.create_scope();
  auto other = provider.create_scope();
  const Service* const first = &scope.get<Service>(key);
  CHECK((first == &scope.get<Service>(key)) == (lifetime != Lifetime::transient));
  CHECK((first == &other.get<Service>(key)) == (lifetime == Lifetime::singleton));
}

template <class List>
Strings names_of(const List& services) {
  Strings names;
  for (const auto* service : services) names.push_back(service->name());
  return names;
}

/// What `build()` reports, if anything.
inline Strings problems_of(const ServiceCollection& services) {
  try {
    static_cast<void>(services.build());
  } catch (const jobkeel::ServiceGraphError& error) {
    return error.problems();
  }
  return {};
}

#define ANY_LIFETIME GENERATE(Lifetime::singleton, Lifetime::scoped, Lifetime::transient)
