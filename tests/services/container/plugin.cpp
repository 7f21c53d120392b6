#include "plugin.hpp"

namespace {

struct Private {};

}  // namespace

void add_plugin_greeter(jobkeel::ServiceCollection& services) {
  services.add_scoped<Greeter>().add_singleton<Private>();
}

Greeting& greeting_seen_by_plugin(const jobkeel::Resolver& scope) { return scope.get<Greeting>(); }
