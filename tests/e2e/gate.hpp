#pragma once

#include <fcntl.h>
#include <sys/file.h>

#include "jobkeel/services/detail/file_descriptor.hpp"
#include "support/temporary_folder.hpp"

namespace jobkeel::test {

/// Holds up every program that runs `flock -s gate true`, until it is opened. It is a lock, so it also
/// opens when the test ends, however that happens.
class Gate {
 public:
  explicit Gate(const TemporaryFolder& folder)
      : file_(::open((folder / "gate").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)) {
    detail::checked(::flock(file_.get(), LOCK_EX), "cannot close the gate");
  }

  void open() { file_ = {}; }

 private:
  detail::FileDescriptor file_;
};

}  // namespace jobkeel::test
