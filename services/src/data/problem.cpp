#include "jobkeel/services/problem.hpp"

#include <algorithm>
#include <set>
#include <tuple>

namespace jobkeel {

std::string Problem::to_string() const {
  std::string text;
  for (const std::string& part : {location.to_string(), path}) {
    if (!part.empty()) text.append(part).append(": ");
  }
  return text + message;
}

std::string report(Problems problems, std::string_view separator) {
  std::ranges::sort(problems, {}, [](const Problem& problem) {
    const Location& at = problem.location;
    return std::tuple(at.source ? std::string_view(*at.source) : std::string_view(), at.line, at.column,
                      std::string_view(problem.message), std::string_view(problem.path));
  });

  // An anchor or a default is read once for each use, but a mistake in it was made only once.
  std::set<std::string> seen;
  std::string text;
  for (const Problem& problem : problems) {
    if (problem.location.line != 0 && !seen.insert(problem.location.to_string() + problem.message).second)
      continue;
    if (!text.empty()) text += separator;
    text += problem.to_string();
  }
  return text;
}

}  // namespace jobkeel
