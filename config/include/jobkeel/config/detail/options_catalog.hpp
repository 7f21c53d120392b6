#pragma once

#include <deque>
#include <functional>
#include <source_location>
#include <string>

#include "jobkeel/config/options.hpp"
#include "jobkeel/services/container.hpp"
#include "jobkeel/services/validation.hpp"

namespace jobkeel::detail {

struct OptionsSection {
  std::string name;
  const BoxedType* type = nullptr;
  Box (*read)(Reader& reader, const Value& value) = nullptr;
  std::vector<std::function<void(const Box&, Validation&)>> validators;
};

/// The structs that an application binds under `app`. It is filled before the host is built.
class OptionsCatalog {
 public:
  template <class T>
  OptionsSection& add(ServiceCollection& services, std::string section, std::source_location where) {
    static_assert(Bindable<T>, "jobkeel: describe the options with BOOST_DESCRIBE_STRUCT");
    services
        .add_singleton<const T>(
            [](CurrentConfiguration& configuration) -> const T& {
              return configuration.at_start().options<T>();
            },
            where)
        .template add_scoped<OptionsSnapshot<T>>(where)
        .template add_singleton<OptionsMonitor<T>>(where);
    return add({std::move(section), &boxed_type<T>, [](Reader& reader, const Value& value) {
                  T options{};
                  if (value.kind != Value::Kind::null) reader.read(value, options);
                  return Box::of(std::move(options));
                }});
  }

  /// Reads and validates every section of the configuration `root`. `effective` gets them with their
  /// defaults.
  std::vector<Box> bind(const Value& root, const Reader::Fill& fill, Problems& problems,
                        Json& effective) const;

 private:
  OptionsSection& add(OptionsSection section);

  std::deque<OptionsSection> sections_;
};

}  // namespace jobkeel::detail
