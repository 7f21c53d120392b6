#include "host/reloader.hpp"

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"

namespace jobkeel::detail {

void Reloader::begin_with(LoadedSettings& loaded) {
  current_.replace(bind(loaded));
  at_start_ = &loaded.settings;
}

void Reloader::reload() {
  const std::lock_guard lock(mutex_);
  LoadedSettings loaded(sources_, app_.placeholder_names());
  auto version = bind(loaded);
  loaded.refuse_problems();

  boost::mp11::mp_for_each<FieldsOf<Settings>>([&](auto section) {
    if (std::string_view(section.name) != "app" &&
        to_json(loaded.settings.*section.pointer) != to_json(at_start_->*section.pointer)) {
      log_.warn("{} has changed, and takes effect at the next start", section.name);
    }
  });
  try {
    current_.replace(std::move(version));
  } catch (...) {
    log_.error("a listener of the options failed: {}", message_of(std::current_exception()));
  }
  log_.info("reloaded");
}

std::shared_ptr<const HostConfiguration> Reloader::bind(LoadedSettings& loaded) const {
  check_actions(loaded.settings, loaded.root, app_.commands, loaded.problems);
  auto options = app_.options.bind(loaded.root, loaded.fill, loaded.problems, loaded.settings.app);
  return std::make_shared<const HostConfiguration>(loaded.root, loaded.fill, loaded.environment_name,
                                                   std::move(options));
}

}  // namespace jobkeel::detail
