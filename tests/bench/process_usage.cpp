#include "bench/process_usage.hpp"

#include <sys/resource.h>

#include <ctime>
#include <stdexcept>

#include "support/temporary_folder.hpp"

namespace jobkeel::test {
namespace {

std::int64_t status_field(const std::filesystem::path& process, const std::string& name) {
  const std::string status = contents_of(process / "status");
  const std::string label = '\n' + name + ':';
  const std::size_t start = status.find(label);
  if (start == std::string::npos) throw std::runtime_error(process.string() + " has no " + name);
  return std::stoll(status.substr(start + label.size()));
}

double megabytes(std::int64_t kibibytes) { return static_cast<double>(kibibytes) * 1024 / 1e6; }

std::chrono::nanoseconds cpu_time_of(pid_t id) {
  clockid_t clock = 0;
  timespec time{};
  if (::clock_getcpuclockid(id, &clock) != 0 || ::clock_gettime(clock, &time) != 0)
    throw std::runtime_error("cannot read the CPU time of process " + std::to_string(id));
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

ProcessUsage usage_of(pid_t id) {
  const std::filesystem::path process = "/proc/" + std::to_string(id);
  ProcessUsage usage{.resident_megabytes = megabytes(status_field(process, "VmRSS")),
                     .peak_megabytes = megabytes(status_field(process, "VmHWM")),
                     .cpu_time = cpu_time_of(id)};
  // Each sleep ends in one wake-up.
  for (const auto& thread : std::filesystem::directory_iterator(process / "task"))
    usage.wake_ups += status_field(thread, "voluntary_ctxt_switches");
  return usage;
}

std::chrono::microseconds cpu_time_of_ended_children() {
  rusage usage{};
  ::getrusage(RUSAGE_CHILDREN, &usage);
  return std::chrono::seconds(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         std::chrono::microseconds(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

}  // namespace jobkeel::test
