#pragma once

#include <map>
#include <string>
#include <vector>

#include "jobkeel/services/json.hpp"
#include "jobkeel/services/reader.hpp"

namespace jobkeel {

/// A reader of settings, which fills `{{ env.X }}` from `environment`. Both arguments must outlive it.
Reader settings_reader(Problems& problems,
                       const std::map<std::string, std::string, std::less<>>& environment);

/// A setting that may also hold placeholders for each job: `{{ payload.a.b }}` and `{{ job.id }}`.
/// What a placeholder yields is never searched for more of them.
struct TextTemplate {
  enum class Source { text, payload, job };

  struct Part {
    Source source = Source::text;
    std::string text;  ///< The text itself, or the field: `a.b`, `id`, or nothing for the whole payload.
  };

  std::vector<Part> parts;
  Location location;

  bool uses(Source source) const;

  /// With its placeholders as they are written.
  std::string to_string() const;
};

template <>
struct Binding<TextTemplate> {
  static void read(Reader& reader, const Value& value, TextTemplate& out);
  static void write(JsonWriter& writer, const TextTemplate& text) { writer.string(text.to_string()); }
};

}  // namespace jobkeel
