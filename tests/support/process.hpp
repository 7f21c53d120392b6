#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "jobkeel/services/detail/file_descriptor.hpp"
#include "support/document.hpp"

namespace jobkeel::test {

/// How to start a program.
struct Launch {
  std::filesystem::path binary;
  Strings arguments;
  std::filesystem::path directory = "/";
  /// Of the test's own variables, the program gets only PATH and the sanitizers' settings.
  std::map<std::string, std::string> environment;
  std::string input;
  /// Both outputs go to one pseudo-terminal, and are read as `out`.
  bool on_terminal = false;
  /// Runs in the child just before exec, so it may make only async-signal-safe calls.
  std::function<void()> prepare;
};

struct Finished {
  int code = 0;  ///< As a shell gives it: 128 and the signal's number for a program that was killed.
  std::string out;
  std::string err;
};

/// A child in a session of its own. It never outlives this object, nor the thread that made it.
class Process {
 public:
  explicit Process(const Launch& launch);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  bool running();
  void signal(int number);

  /// All that it has written so far.
  const std::string& out();
  const std::string& err();

  /// Waits for its exit. Throws if a sanitizer reported anything, whatever the exit code.
  Finished wait();

 private:
  pid_t id_ = -1;
  std::optional<int> code_;
  detail::FileDescriptor out_source_;
  detail::FileDescriptor err_source_;
  std::string out_;
  std::string err_;
};

inline Finished run_to_end(const Launch& launch) { return Process(launch).wait(); }

/// Of any process. A zombie is not alive: in a container there may be nobody to reap it.
bool is_alive(pid_t id);

}  // namespace jobkeel::test
