#pragma once

#include "store/postgres/caller.hpp"
#include "store/postgres/session.hpp"

namespace jobkeel::postgres {

/// A commit that the server has confirmed.
struct Receipt {
  std::int64_t writer = 0;
  std::int64_t number = 0;
};

/// Commits each batch exactly once, even if an answer is lost: commits are numbered, and each leaves a
/// receipt that the next call can ask for. For one thread at a time.
class Committer {
 public:
  using Receipts = std::vector<std::optional<Receipt>>;

  Committer(Session& session, std::function<void()> on_gone_back)
      : session_(session), on_gone_back_(std::move(on_gone_back)) {}

  /// Without a `term` the node has no lease, and its claims get nothing. It calls `on_gone_back` if the
  /// database has lost one of the `expected` commits. If one of those is another writer's, this commit leaves
  /// a receipt even if it writes nothing else.
  detail::Committed commit(const Caller& caller, const detail::Batch& batch,
                           std::optional<std::uint64_t> term, const Receipts& expected);

  bool is_in_doubt() const { return in_doubt_; }
  std::optional<Receipt> last_receipt() const { return last_receipt_; }

 private:
  detail::Committed apply(const Caller& caller, const detail::Batch& batch, bool may_claim,
                          const Receipts& expected);
  std::optional<detail::Committed> settle(const Caller& caller, const detail::Batch& batch,
                                          const Receipts& expected);

  /// Puts the checks of the receipts before the statements.
  std::vector<Result> write(const Caller& caller, const Receipts& expected, Statements statements);

  Session& session_;
  std::function<void()> on_gone_back_;
  std::shared_ptr<const detail::StoreRules> rules_;  ///< Those that the next was made from.
  std::string rules_json_;
  std::optional<Receipt> last_receipt_;
  std::int64_t number_ = 0;
  std::uint64_t term_ = 0;  ///< In which that commit was sent.
  bool in_doubt_ = false;
};

}  // namespace jobkeel::postgres
