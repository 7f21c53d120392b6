#pragma once

// The dependency-injection container: fill a ServiceCollection, build a ServiceProvider from it, and open
// a Scope for each unit of work. It needs only the standard library.

#include "jobkeel/services/container/annotations.hpp"
#include "jobkeel/services/container/errors.hpp"
#include "jobkeel/services/container/scope.hpp"
#include "jobkeel/services/container/service_collection.hpp"
#include "jobkeel/services/container/service_provider.hpp"
#include "jobkeel/services/type_name.hpp"
