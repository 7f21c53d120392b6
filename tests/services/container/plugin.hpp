#pragma once

// A shared library that hides every symbol but these two, so it has its own copy of each type's identity.

#include "jobkeel/services/container.hpp"

struct Greeting {
  int number = 0;
};

struct Greeter {
  Greeting& greeting;
};

[[gnu::visibility("default")]] void add_plugin_greeter(jobkeel::ServiceCollection& services);
[[gnu::visibility("default")]] Greeting& greeting_seen_by_plugin(const jobkeel::Resolver& scope);
