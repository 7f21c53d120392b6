#pragma once

// Everything that an application needs.

#include "jobkeel/config/options.hpp"
#include "jobkeel/daemon/client.hpp"
#include "jobkeel/daemon/host.hpp"
#include "jobkeel/daemon/host_builder.hpp"
#include "jobkeel/daemon/run.hpp"
#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/call.hpp"
#include "jobkeel/services/commands.hpp"
#include "jobkeel/services/container.hpp"
#include "jobkeel/services/errors.hpp"
#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/services/events.hpp"
#include "jobkeel/services/host_lifetime.hpp"
#include "jobkeel/services/hosted_service.hpp"
#include "jobkeel/services/logger.hpp"
#include "jobkeel/services/periodic_timer.hpp"
#include "jobkeel/services/validation.hpp"
#include "jobkeel/services/work_context.hpp"
#include "jobkeel/workers/job_events.hpp"
#include "jobkeel/workers/job_queue.hpp"
