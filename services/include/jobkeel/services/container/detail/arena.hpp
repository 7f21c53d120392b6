#pragma once

#include <cstddef>
#include <cstdint>

namespace jobkeel::detail::di {

/// Memory that is handed out in order and freed all at once. It goes to the heap only when its own is used
/// up.
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() {
    if (newest_block_ != nullptr) free_blocks();
  }

  /// `alignment` is a power of two.
  std::byte* allocate(std::size_t size, std::size_t alignment) {
    const std::size_t padding = -reinterpret_cast<std::uintptr_t>(next_) & (alignment - 1);
    if (padding + size > static_cast<std::size_t>(end_ - next_))
      return allocate_in_new_block(size, alignment);
    std::byte* const start = next_ + padding;
    next_ = start + size;
    return start;
  }

  /// Takes an allocation back if it is the latest, so that retrying a constructor uses no more memory.
  void give_back(std::byte* start, std::size_t size) {
    if (start + size == next_) next_ = start;
  }

 private:
  struct Block;
  static constexpr std::size_t own_size = 1024;

  std::byte* allocate_in_new_block(std::size_t size, std::size_t alignment);
  void free_blocks();

  std::byte* next_ = own_;
  std::byte* end_ = own_ + own_size;
  Block* newest_block_ = nullptr;
  alignas(std::max_align_t) std::byte own_[own_size];
};

}  // namespace jobkeel::detail::di
