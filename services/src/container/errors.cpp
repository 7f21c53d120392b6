#include "jobkeel/services/container/errors.hpp"

#include <utility>

#include "jobkeel/services/container/detail/function_recipe.hpp"

namespace jobkeel {
namespace {

std::string as_paragraphs(const std::vector<std::string>& problems) {
  std::string text;
  for (const std::string& problem : problems) text += text.empty() ? problem : "\n\n" + problem;
  return text;
}

}  // namespace

ServiceGraphError::ServiceGraphError(std::vector<std::string> problems)
    : ServiceError(as_paragraphs(problems)), problems_(std::move(problems)) {}

void detail::di::throw_null_service(TypeId service) {
  throw ServiceError("a null pointer was given for " + service.name() +
                     "\n  give an object, or leave the service unregistered");
}

}  // namespace jobkeel
