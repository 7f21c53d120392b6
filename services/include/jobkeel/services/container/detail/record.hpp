#pragma once

#include <cstddef>

#include "jobkeel/services/container/detail/arena.hpp"

namespace jobkeel::detail::di {

struct Node;

/// An object that an owner has made. The object's storage follows the record in the owner's arena.
struct alignas(Arena::alignment) Record {
  const Node* node;
  void* service;
  Record* older;
  Record* next_in_bucket;

  void* storage() { return this + 1; }
};

/// The bytes of a record and of the object after it.
constexpr std::size_t footprint_of(std::size_t size) { return Arena::rounded(sizeof(Record) + size); }

}  // namespace jobkeel::detail::di
