#pragma once

#include "container/node.hpp"
#include "jobkeel/services/container/detail/owner.hpp"

namespace jobkeel::detail::di {

/// An object that an owner has made. The record lies in the owner's arena, straight after the object.
struct Owner::Record {
  const Node* node;
  void* storage;
  void* service;
  Record* older;
  Record* next_in_bucket;
};

}  // namespace jobkeel::detail::di
