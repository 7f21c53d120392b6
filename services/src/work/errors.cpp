#include "jobkeel/services/errors.hpp"

#include <boost/asio/error.hpp>
#include <boost/system/system_error.hpp>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel {
namespace {

template <class Items, class Describe>
std::string listed(const Items& items, Describe describe) {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : "; ").append(describe(item));
  return text;
}

}  // namespace

ValidationError::ValidationError(std::vector<FieldError> errors)
    : InvalidCommand(
          listed(errors, [](const FieldError& error) { return error.field + ": " + error.message; })),
      errors_(std::move(errors)) {}

AggregateError::AggregateError(std::vector<std::exception_ptr> errors)
    : std::runtime_error(std::to_string(errors.size()) + " failures: " + listed(errors, detail::message_of)),
      errors_(std::move(errors)) {}

void detail::throw_all(std::vector<std::exception_ptr> errors) {
  if (errors.size() == 1) std::rethrow_exception(errors.front());
  if (!errors.empty()) throw AggregateError(std::move(errors));
}

bool detail::is_cancellation(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const Cancelled&) {
    return true;
  } catch (const boost::system::system_error& failure) {
    return failure.code() == boost::asio::error::operation_aborted;
  } catch (...) {
    return false;
  }
}

}  // namespace jobkeel
