#pragma once

// One unit of work, wired three ways: build a handler that takes two singletons and three scoped services
// through interfaces, call it, and tear everything down.

#include <functional>

namespace jobkeel::bench {

/// Does the work once for each call. Any number of threads may call it.
using Workload = std::function<int()>;

/// Beyond the six that the work needs, the registrations are scoped services that have each been looked up.
Workload through_container(int registrations);
Workload through_make_shared();
Workload on_the_stack();

}  // namespace jobkeel::bench
