#pragma once

#include <any>
#include <span>

#include "jobkeel/workers/detail/worker_settings.hpp"
#include "jobkeel/workers/job.hpp"

namespace jobkeel::detail {

class CommandCatalog;
struct CommandType;

/// What a worker does for each job.
struct Action {
  const CommandType* type = nullptr;
  std::any preset;  ///< The command, if it comes from the configuration rather than from the payload.
};

/// The workers that the configuration describes. A singleton that never changes.
class WorkerCatalog {
 public:
  using Workers = decltype(WorkerSections::workers);

  /// `sections` must outlive it.
  explicit WorkerCatalog(const WorkerSections& sections) : sections_(sections) {}

  const Workers& all() const { return sections_.workers; }

  /// Throws InvalidCommand, with a spelling hint, if there is no such worker.
  const WorkerSettings& at(std::string_view worker) const;

  /// Throws InvalidCommand for the first job that has no worker or a bad payload.
  void check(std::span<const NewJob> jobs) const;

 private:
  const WorkerSections& sections_;
};

/// Why that text cannot be a payload, if it cannot.
std::optional<std::string> payload_problem(std::string_view payload, ByteSize limit);

/// Its type is null if the worker names a command that does not exist.
Action action_of(const WorkerSettings& worker, const CommandCatalog& commands);

/// Reports each worker in the configuration `root` that names a command that does not exist.
void check_actions(const WorkerSections& sections, const Value& root, const CommandCatalog& commands,
                   Problems& problems);

}  // namespace jobkeel::detail
