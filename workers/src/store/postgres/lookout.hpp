#pragma once

#include <set>
#include <thread>

#include "jobkeel/services/detail/file_descriptor.hpp"
#include "store/postgres/node_lease.hpp"

namespace jobkeel::postgres {

/// The thread that tells a node what the others have done: at once by LISTEN, and by polling behind that. It
/// also clears up after nodes that have died.
class Lookout {
 public:
  using Recover = std::function<std::vector<detail::Outcome>(Session&)>;

  /// `writer` is the node's own session, which needs no notice of the jobs that it has made ready.
  Lookout(const detail::PostgresOptions& options, std::int64_t id, const Session& writer,
          NodeLease::Rules rules, detail::NodeListener listener, Recover recover);
  ~Lookout();

 private:
  void serve(const std::stop_token& stop);
  void watch(const std::stop_token& stop);
  std::optional<int> listen();
  void poll();
  void warn_of_nodes();
  void clear_up();
  void pass_on(std::vector<std::string> workers, bool even_if_none);

  const detail::PostgresOptions& options_;
  std::int64_t id_;
  const Session& writer_;
  NodeLease::Rules rules_;
  detail::NodeListener listener_;
  Recover recover_;
  Session session_;
  std::set<std::string> warnings_;  ///< Those that have been given and still hold.
  int failures_ = 0;
  detail::FileDescriptor stopped_;
  std::jthread thread_;
};

}  // namespace jobkeel::postgres
