#pragma once

#include "jobkeel/daemon/incoming_request.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"

namespace jobkeel::detail {

/// Holds a token of `http.tokens` to its workers, and so to the steps of those. Throws a Refusal. No worker
/// stands for all of them.
void require_permission(const IncomingRequest& request, const std::optional<std::string>& worker,
                        const WorkerCatalog& catalog);

/// Also keeps such a token from the worker of a step, by which it would get past the steps before that one.
void require_permission_to_enqueue(const IncomingRequest& request, const std::string& worker,
                                   const WorkerCatalog& catalog);

/// What the caller of an operation may reach. Scoped.
class Permission {
 public:
  Permission(const RequestContext& context, const CurrentWorkers& workers)
      : context_(context), workers_(workers) {}

  Caller caller() const { return context_.find() != nullptr ? context_.get().caller : Caller::local; }
  bool is_limited() const {
    return context_.find() != nullptr && context_.get().internals.named_token != nullptr;
  }

  void require(const std::optional<std::string>& worker) const {
    if (is_limited()) require_permission(context_.get(), worker, workers_.get());
  }

  void require_to_enqueue(const std::string& worker) const {
    if (is_limited()) require_permission_to_enqueue(context_.get(), worker, workers_.get());
  }

 private:
  const RequestContext& context_;
  const CurrentWorkers& workers_;
};

}  // namespace jobkeel::detail
