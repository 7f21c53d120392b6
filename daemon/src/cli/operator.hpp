#pragma once

#include <memory>

#include "cli/options.hpp"
#include "host/settings.hpp"
#include "operations/operations.hpp"

namespace jobkeel::cli {

/// Executes operations: in the daemon if one is up, and otherwise here, against the store.
class Operator {
 public:
  explicit Operator(const Options& options);
  ~Operator();

  template <class Operation>
  typename Operation::Result execute(const Operation& operation) {
    // A result holds payloads a few levels down, and they may be nested to the limit themselves.
    return from_json<typename Operation::Result>(execute(Operation::name, to_json(operation)),
                                                 max_nesting + 8);
  }

  /// Executes one of the application's remote commands, which only the daemon can.
  Json call(std::string_view name, std::string_view json) const;

 private:
  class InProcess;

  std::string execute(std::string_view name, const std::string& json);
  void wake_new_daemon() const;

  const Options& options_;
  detail::LoadedSettings loaded_;
  std::filesystem::path folder_;
  std::unique_ptr<InProcess> in_process_;
};

}  // namespace jobkeel::cli
