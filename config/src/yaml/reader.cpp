#include "yaml/reader.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "yaml/encoding.hpp"
#include "yaml/section_parser.hpp"
#include "yaml/sections.hpp"

namespace jobkeel::yaml {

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
  for (const std::string_view section : split_into_sections(source))
    std::ranges::move(parse_section(section, source, anchors), std::back_inserter(entries));

  Value root{.kind = Value::Kind::map,
             .members = resolve_entries(std::move(entries), source, [] { return std::string(); }),
             .location = source.locate(0)};
  return {std::move(root), source.take_problems()};
}

}  // namespace jobkeel::yaml
