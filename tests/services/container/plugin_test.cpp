#include "plugin.hpp"

#include "examples.hpp"

namespace {

struct Private {};

}  // namespace

TEST_CASE("a service that one shared library registers is resolved in another") {
  ServiceCollection services;
  add_plugin_greeter(services.add_scoped<Greeting>());
  const auto provider = services.build();
  auto scope = provider.create_scope();
  CHECK(&scope.get<Greeter>().greeting == &greeting_seen_by_plugin(scope));
}

TEST_CASE("types of one name in two files' unnamed namespaces are different services") {
  ServiceCollection services;
  add_plugin_greeter(services);
  CHECK_FALSE(services.contains<Private>());
}
