#include "yaml/source.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace jobkeel::yaml {
namespace {

constexpr std::size_t max_problems = 100;

}  // namespace

Source::Source(std::string name, std::string text)
    : name_(std::make_shared<const std::string>(std::move(name))), text_(std::move(text)) {
  for (std::size_t offset = 0; offset < text_.size(); ++offset) {
    if (text_[offset] == '\n') line_starts_.push_back(offset + 1);
    if ((text_[offset] & 0xC0) == 0x80) continuation_bytes_.push_back(offset);
  }
}

Location Source::locate(std::size_t offset) const {
  const auto next_line = std::ranges::upper_bound(line_starts_, offset);
  const std::size_t line_start = *std::prev(next_line);
  const auto uncounted = std::ranges::lower_bound(continuation_bytes_, offset) -
                         std::ranges::lower_bound(continuation_bytes_, line_start);
  return {.source = name_,
          .line = static_cast<int>(next_line - line_starts_.begin()),
          .column = static_cast<int>(offset - line_start) - static_cast<int>(uncounted) + 1};
}

bool Source::is_flooded() const { return problems_.size() > max_problems; }

void Source::report(Problem problem) {
  const int line = problem.location.line;
  if (is_flooded() || line > last_line_ || !reported_lines_.insert(line).second) return;
  if (problems_.size() == max_problems)
    problem = {problem.location, {}, fmt::format("more problems follow; mend these {} first", max_problems)};
  problems_.push_back(std::move(problem));
}

}  // namespace jobkeel::yaml
