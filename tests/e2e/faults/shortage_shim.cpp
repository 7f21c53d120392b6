// Preloaded into a process, it makes a call fail while the working folder has a link `failing.NAME`, whose
// target is the errno. A real limit on descriptors would also starve UBSan, which then reports false faults.

#include <dlfcn.h>
#include <sys/syscall.h>
#include <sys/types.h>

#include <array>
#include <cerrno>
#include <cstdlib>

// Declared here, because the headers that have it also declare the calls below in ways of their own.
extern "C" long syscall(long number, ...) noexcept;

namespace {

/// A system call, because a sanitizer may come here before its own wrappers work.
int planned_error(const char* link) {
  const int usual = errno;
  std::array<char, 8> target{};
  ::syscall(SYS_readlinkat, -100 /* AT_FDCWD */, link, target.data(), target.size() - 1);
  errno = usual;
  return std::atoi(target.data());
}

template <class Result, class... Args>
Result call_real(const char* name, Args... args) {
  return reinterpret_cast<Result (*)(Args...)>(::dlsym(RTLD_NEXT, name))(args...);
}

}  // namespace

#define SETS_ERRNO(Result, name, ...)                                  \
  if (const int error = planned_error("failing." #name); error != 0) { \
    errno = error;                                                     \
    return -1;                                                         \
  }                                                                    \
  return call_real<Result>(#name, __VA_ARGS__)

#define RETURNS_ERROR(name, ...)                     \
  const int error = planned_error("failing." #name); \
  return error != 0 ? error : call_real<int>(#name, __VA_ARGS__)

extern "C" {

int eventfd(unsigned count, int flags) { SETS_ERRNO(int, eventfd, count, flags); }
int memfd_create(const char* name, unsigned flags) { SETS_ERRNO(int, memfd_create, name, flags); }
int open(const char* path, int flags, mode_t mode) { SETS_ERRNO(int, open, path, flags, mode); }
int pipe2(int* ends, int flags) { SETS_ERRNO(int, pipe2, ends, flags); }

int fdatasync(int file) { SETS_ERRNO(int, fdatasync, file); }
int fsync(int file) { SETS_ERRNO(int, fsync, file); }
ssize_t pwrite(int file, const void* bytes, size_t size, off_t at) {
  SETS_ERRNO(ssize_t, pwrite, file, bytes, size, at);
}
ssize_t pwrite64(int file, const void* bytes, size_t size, off64_t at) {
  SETS_ERRNO(ssize_t, pwrite64, file, bytes, size, at);
}

int pthread_create(void* thread, const void* attributes, void* (*body)(void*), void* argument) {
  RETURNS_ERROR(pthread_create, thread, attributes, body, argument);
}

/// The child of a real vfork may not return from this wrapper.
pid_t vfork() {
  errno = planned_error("failing.vfork");
  return errno != 0 ? -1 : call_real<pid_t>("fork");
}

/// ThreadSanitizer turns each vfork into a fork.
pid_t fork() {
  errno = planned_error("failing.vfork");
  return errno != 0 ? -1 : call_real<pid_t>("fork");
}
}
