#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "jobkeel/services/container/lifetime.hpp"

namespace jobkeel {

/// Who depends on whom, as plain data.
struct ServiceGraph {
  struct Vertex {
    std::string service;               ///< With its key, if it has one. For a checked call, its name.
    std::string implementation;        ///< Empty if it is the service's own class.
    std::optional<Lifetime> lifetime;  ///< None for a checked call.
    std::string registered_at;         ///< As in "main.cpp:31".
    std::vector<std::size_t> dependencies;
  };

  std::vector<Vertex> vertices;
};

std::string to_dot(const ServiceGraph& graph);
std::string to_mermaid(const ServiceGraph& graph);

}  // namespace jobkeel
