#include "operations/permission.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "settings/http_settings.hpp"
#include "wire/messages.hpp"

namespace jobkeel::detail {

void require_permission(const IncomingRequest& request, const std::optional<std::string>& worker,
                        const WorkerCatalog& catalog) {
  if (request.internals.named_token == nullptr || !request.internals.named_token->workers) return;
  const std::vector<std::string>& allowed = request.internals.named_token->workers->all;
  if (!worker)
    throw web::Refusal(403,
                       fmt::format("say which worker: this token is only for {}", fmt::join(allowed, ", ")));

  const auto known = catalog.all().find(*worker);
  const bool is_step = known != catalog.all().end() && known->second.step_of;
  if (std::ranges::count(allowed, is_step ? known->second.step_of->workflow : *worker) == 0)
    throw web::Refusal(403, fmt::format("this token is only for {}", fmt::join(allowed, ", ")));
}

void require_permission_to_enqueue(const IncomingRequest& request, const std::string& worker,
                                   const WorkerCatalog& catalog) {
  require_permission(request, worker, catalog);
  const auto known = catalog.all().find(worker);
  if (request.internals.named_token != nullptr && known != catalog.all().end() && known->second.step_of)
    throw web::Refusal(403, fmt::format("this token may start the workflow {}, but not one of its steps",
                                        known->second.step_of->workflow));
}

}  // namespace jobkeel::detail
