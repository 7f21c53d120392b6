#include "jobkeel/services/container/detail/arena.hpp"

#include <algorithm>
#include <new>
#include <utility>

namespace jobkeel::detail::di {

struct alignas(Arena::alignment) Arena::Block {
  Block* older;
};

void Arena::add_block(std::size_t size) {
  constexpr std::size_t usual_capacity = 4 * own_size;
  const std::size_t capacity = std::max(usual_capacity, size);
  auto* const memory = static_cast<std::byte*>(::operator new(sizeof(Block) + capacity));
  newest_block_ = ::new (memory) Block{newest_block_};
  next_ = memory + sizeof(Block);
  end_ = next_ + capacity;
}

void Arena::free_blocks() {
  while (newest_block_ != nullptr) ::operator delete(std::exchange(newest_block_, newest_block_->older));
}

}  // namespace jobkeel::detail::di
