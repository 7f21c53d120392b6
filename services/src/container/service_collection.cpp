#include "jobkeel/services/container/service_collection.hpp"

#include "container/root.hpp"

namespace jobkeel {

// The Registrar base always refers to its own collection, so it takes no part in a copy or a move.

ServiceCollection::ServiceCollection() : Registrar(this) {}

ServiceCollection::ServiceCollection(const ServiceCollection& other)
    : Registrar(this), registrations_(other.registrations_), report_warning_(other.report_warning_) {}

ServiceCollection::ServiceCollection(ServiceCollection&& other) noexcept
    : Registrar(this),
      registrations_(std::move(other.registrations_)),
      report_warning_(std::move(other.report_warning_)) {}

ServiceCollection& ServiceCollection::operator=(ServiceCollection other) noexcept {
  registrations_ = std::move(other.registrations_);
  report_warning_ = std::move(other.report_warning_);
  return *this;
}

ServiceCollection::~ServiceCollection() = default;

ServiceCollection& ServiceCollection::on_warning(std::function<void(std::string_view)> report) {
  report_warning_ = std::move(report);
  return *this;
}

ServiceProvider ServiceCollection::build() const {
  return ServiceProvider(*new detail::di::Root(registrations_, report_warning_));
}

}  // namespace jobkeel
