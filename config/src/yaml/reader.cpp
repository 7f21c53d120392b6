#include "yaml/reader.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "yaml/encoding.hpp"
#include "yaml/lexical.hpp"
#include "yaml/section_parser.hpp"
#include "yaml/sections.hpp"

namespace jobkeel::yaml {
namespace {

/// Most of a file is one section, `workers`, and a mistake in one worker should not hide those in the next.
void report_later_mistakes(std::string_view section, std::size_t stopped_at, Source& source,
                           Anchors& anchors) {
  const std::string_view key = take_apart(line_at(section, 0)).key;
  for (const std::string_view part : split_into_subsections(section)) {
    if (source.is_flooded()) return;
    if (offset_in(source.text(), part) > stopped_at) parse_section(part, source, anchors, key);
  }
}

}  // namespace

Document read(std::string_view bytes, std::string name) {
  DecodedText decoded = decode(bytes);
  Source source(std::move(name), std::move(decoded.text));
  if (decoded.bad_encoding) {
    source.report(*decoded.bad_encoding,
                  "this is not Unicode, so the file may be in a legacy code page; save it as UTF-8");
  }
  if (decoded.control_character) {
    source.report(*decoded.control_character,
                  "YAML allows no control character; remove it, or write an escape in double quotes, such as "
                  "\"\\x1b\"");
  }

  Anchors anchors;
  std::vector<Entry> entries;
  for (const std::string_view section : split_into_sections(source)) {
    // A large file that is not YAML at all has a section, and a mistake, on every line.
    if (source.is_flooded() && take_apart(line_at(section, 0)).key.empty()) continue;
    ParsedSection parsed = parse_section(section, source, anchors);
    std::ranges::move(parsed.entries, std::back_inserter(entries));
    if (parsed.stopped_at) report_later_mistakes(section, *parsed.stopped_at, source, anchors);
  }

  Value root{.kind = Value::Kind::map,
             .members = resolve_entries(std::move(entries), source, [] { return std::string(); }),
             .location = source.locate(0)};
  return {std::move(root), source.take_problems()};
}

}  // namespace jobkeel::yaml
