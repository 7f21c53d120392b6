#pragma once

#include <mutex>

#include "store/postgres/committer.hpp"

namespace jobkeel::postgres {

/// The server gives a transaction one core, and a busy worker's commit is half outcomes and half claims. So
/// when the claims of a large batch do not depend on its outcomes, they go in a transaction of their own, at
/// the same time and on a second connection. Any thread may call it.
///
/// The caller still sees one commit: while only one half is stored, the batch is in doubt, and the next call
/// does the other half.
class SplitCommitter {
 public:
  SplitCommitter(Session& writes, Session& claims, const std::function<void()>& on_gone_back)
      : writes_(writes, on_gone_back), claims_(claims, on_gone_back) {}

  /// As Committer::commit.
  detail::Committed commit(const Caller& caller, const detail::Batch& batch,
                           std::optional<std::uint64_t> term);

 private:
  /// Those that have been stored.
  struct Halves {
    std::optional<detail::Committed> writes;
    std::optional<detail::Committed> claims;
  };

  detail::Committed commit_writes(const Caller& caller, const detail::Batch& batch,
                                  std::optional<std::uint64_t> term);
  detail::Committed commit_claims(const Caller& caller, const detail::Batch& batch,
                                  std::optional<std::uint64_t> term);
  detail::Committed commit_halves(const Caller& caller, const detail::Batch& batch,
                                  std::optional<std::uint64_t> term);

  std::mutex mutex_;
  Committer writes_;
  Committer claims_;
  std::optional<Halves> halves_;  ///< Of the batch that is being split.

  /// A failover may lose the claims and keep the writes beside them. So the receipt of the claims is checked
  /// until a later receipt of the writes vouches for it.
  std::optional<Receipt> unvouched_;

  SteadyTime next_split_;  ///< After a failure, as when the server has no connection to spare.
};

}  // namespace jobkeel::postgres
