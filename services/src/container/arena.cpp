#include "jobkeel/services/container/detail/arena.hpp"

#include <algorithm>
#include <new>
#include <utility>

namespace jobkeel::detail::di {

struct Arena::Block {
  Block* older;
};

std::byte* Arena::allocate_in_new_block(std::size_t size, std::size_t alignment) {
  constexpr std::size_t usual_capacity = 4 * own_size;
  const std::size_t capacity = std::max(usual_capacity, size + alignment);
  auto* const memory = static_cast<std::byte*>(::operator new(sizeof(Block) + capacity));
  newest_block_ = ::new (memory) Block{newest_block_};
  next_ = memory + sizeof(Block);
  end_ = next_ + capacity;
  return allocate(size, alignment);
}

void Arena::free_blocks() {
  while (newest_block_ != nullptr) ::operator delete(std::exchange(newest_block_, newest_block_->older));
}

}  // namespace jobkeel::detail::di
