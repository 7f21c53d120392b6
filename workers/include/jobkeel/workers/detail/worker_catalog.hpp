#pragma once

#include <span>

#include "jobkeel/services/detail/work_runner.hpp"
#include "jobkeel/workers/detail/worker_settings.hpp"

namespace jobkeel::detail {

class CommandCatalog;

/// The workers that the configuration describes. A singleton that never changes.
class WorkerCatalog {
 public:
  using Workers = decltype(WorkerSections::workers);

  WorkerCatalog(const WorkerSections& sections, const CommandCatalog& commands)
      : sections_(sections), commands_(commands) {}

  const Workers& all() const { return sections_.workers; }

  /// Throws InvalidCommand, with a spelling hint, if there is no such worker.
  const WorkerSettings& at(std::string_view worker) const;

  /// The one worker that has the command. Throws InvalidCommand if there is none, or several.
  std::string worker_for(std::string_view command) const;
  std::string worker_for(const BoxedType& command) const;

  /// What the worker does for each job. The work borrows from the settings.
  Work work_of(const WorkerSettings& worker) const;

  /// Throws InvalidCommand for the first job that has no worker or a bad payload.
  void check(std::span<const NewJob> jobs) const;

 private:
  void check(const NewJob& job) const;

  const WorkerSections& sections_;
  const CommandCatalog& commands_;
};

/// Why that text cannot be a payload, if it cannot.
std::optional<std::string> payload_problem(std::string_view payload, ByteSize limit);

/// Reports each worker in the configuration `root` whose command does not exist, or does not fit its
/// `payload`.
void check_actions(const WorkerSections& sections, const Value& root, const CommandCatalog& commands,
                   Problems& problems);

}  // namespace jobkeel::detail
