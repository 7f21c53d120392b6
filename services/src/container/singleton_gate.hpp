#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>
#include <unordered_map>

#include "jobkeel/services/container/detail/node.hpp"

namespace jobkeel::detail::di {

/// Lets one thread at a time try to construct each singleton. No lock is held while a constructor runs, so a
/// slow one holds up only those who need it.
class SingletonGate {
 public:
  /// The right to construct one singleton, if nobody has by the time that it is granted.
  class Turn {
   public:
    /// Waits for the thread whose turn it is. Throws ServiceError if that thread is waiting for this one.
    Turn(SingletonGate& gate, const Node& singleton);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

   private:
    SingletonGate& gate_;
    const Node& singleton_;
  };

 private:
  void refuse_deadlock(const Node& wanted) const;

  std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::unordered_map<const Node*, std::thread::id> builder_of_;
  std::unordered_map<std::thread::id, const Node*> awaited_by_;
};

}  // namespace jobkeel::detail::di
