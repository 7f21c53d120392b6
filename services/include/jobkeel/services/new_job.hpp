#pragma once

#include <optional>
#include <string>

#include "jobkeel/services/json.hpp"
#include "jobkeel/services/log_record.hpp"

namespace jobkeel {

struct NewJob {
  std::string worker;
  Json payload{"{}"};
  std::optional<std::string> unique_key;  ///< While an unfinished job of the worker has it, nothing is added.
  std::string correlation_id;             ///< A new one if empty.
};

struct AddedJob {
  JobId id = 0;
  bool is_new = true;  ///< False if `id` is the earlier job that holds the unique key.
};

}  // namespace jobkeel
