#pragma once

#include <functional>
#include <vector>

#include "jobkeel/services/time.hpp"
#include "programs/process_table.hpp"

namespace jobkeel::detail {

struct Ended {
  std::size_t found = 0;
  std::size_t survived = 0;  ///< Another user's, or stuck in the kernel.
};

/// Sends SIGTERM to the processes that `find` lists, and SIGKILL to whatever it still lists after
/// `kill_after`. Between looks it calls `pause`, which may return early. Blocks.
Ended end_processes(const std::function<std::vector<Process>()>& find, Duration kill_after,
                    const std::function<void(Duration)>& pause);

}  // namespace jobkeel::detail
