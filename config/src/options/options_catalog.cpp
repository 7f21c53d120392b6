#include "jobkeel/config/detail/options_catalog.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace jobkeel::detail {
namespace {

void validate_section(const OptionsSection& section, const Box& options, const Value& written,
                      Reader& reader) {
  Validation validation;
  for (const auto& validator : section.validators) validator(options, validation);
  for (const FieldError& error : validation.errors()) {
    const Value* field = written.find_path(error.field);
    reader.within(error.field,
                  [&] { reader.fail((field != nullptr ? *field : written).location, error.message); });
  }
}

}  // namespace

OptionsSection& OptionsCatalog::add(OptionsSection section) {
  for (const OptionsSection& earlier : sections_) {
    if (*earlier.type != *section.type) continue;
    throw ServiceGraphError(
        {fmt::format("{} is bound to both app.{} and app.{}\n  a service asks for options by their type, so "
                     "derive a type for each",
                     section.type->name(), earlier.name, section.name)});
  }
  return sections_.emplace_back(std::move(section));
}

std::vector<Box> OptionsCatalog::bind(const Value& root, const Reader::Fill& fill, Problems& problems,
                                      Json& effective) const {
  static const Value nothing;
  const Value& app = root.find("app") != nullptr ? *root.find("app") : nothing;
  std::vector<std::string_view> names;
  names.reserve(sections_.size());
  for (const OptionsSection& section : sections_) names.emplace_back(section.name);

  std::vector<Box> bound;
  effective.text.clear();
  JsonWriter json(effective.text);
  json.begin_map();
  Reader reader(problems, fill);
  reader.within("app", [&] {
    if (reader.expect(app, Value::Kind::map)) reader.refuse_unknown_keys(app, names);
    for (const OptionsSection& section : sections_) {
      const Value absent{.location = app.location};
      const Value& written = app.find(section.name) != nullptr ? *app.find(section.name) : absent;
      reader.within(section.name, [&] {
        const std::size_t problems_before = problems.size();
        bound.push_back(section.read(reader, written));
        // A validator would only complain of the defaults that stand in for what could not be read.
        if (problems.size() == problems_before) validate_section(section, bound.back(), written, reader);
      });
      json.key(section.name).json(bound.back().json().text);
    }
  });
  json.end_map();
  return bound;
}

}  // namespace jobkeel::detail
