#include "jobkeel/systemd/systemd_platform.hpp"

#include <systemd/sd-daemon.h>

namespace jobkeel {

void SystemdPlatform::report_ready() { ::sd_notify(0, "READY=1"); }

void SystemdPlatform::report_stopping() { ::sd_notify(0, "STOPPING=1"); }

}  // namespace jobkeel
