#include "store/sqlite/lanes.hpp"

#include "store/job_fields.hpp"
#include "store/turns.hpp"

namespace jobkeel::sqlite {
namespace {

struct Lane {
  std::string group;
  int priority = 0;
  std::int64_t turn = 0;
};

/// Returns the number before the first of them.
std::int64_t take_numbers(Connection& db, std::size_t count) {
  return db.value<std::int64_t>("UPDATE turns SET last = last + ?1 RETURNING last - ?1", count);
}

class Line {
 public:
  Line(Writing& writing, const detail::Claim& claim, GroupLimits& limits, Grant& grant)
      : db_(writing.db), now_(writing.now), claim_(claim), limits_(limits), grant_(grant) {}

  void serve() {
    release_held_lanes();
    for (int round = 0; grant_.room() > 0; ++round) {
      if (round == detail::max_rounds) return give_way();
      open_lane_of_ungrouped();
      const std::vector<Lane> lanes = front();
      if (lanes.empty()) {
        return grant_.ask_again_by(
            db_.value<std::optional<TimePoint>>("SELECT min(held_until) FROM lanes INDEXED BY lanes_held "
                                                "WHERE worker = ? AND held_until IS NOT NULL",
                                                claim_.worker));
      }
      serve_round(lanes);
    }
  }

 private:
  /// Sends the barren lanes to the back, so that the next claim gets past them.
  void give_way() {
    const std::vector<std::int64_t> turns(barren_.begin(), barren_.end());
    db_.run(
        "UPDATE lanes SET turn = ?1 + 1 + given.rowid FROM given(?2) WHERE worker = ?3 AND turn = column1",
        take_numbers(db_, turns.size()), Given(turns), claim_.worker);
    grant_.ask_again_by(turns.empty() ? now_ : now_ + detail::rest_after_barren_lanes);
  }

  /// No lane is rightly held for more than an interval. One that is has met a new rate, or a step of the
  /// clock.
  void release_held_lanes() {
    const std::optional<detail::Limit>& limit = claim_.terms.per_group;
    const Duration interval = limit && limit->rate ? limit->rate->interval() : Duration::zero();
    for (const auto& [from, to] : {std::pair(TimePoint::min(), now_), {now_ + interval, TimePoint::max()}}) {
      const int released = db_.run(R"sql(
        UPDATE lanes SET held_until = NULL WHERE worker = ?1 AND (group_key, priority) IN (
          SELECT group_key, priority FROM lanes INDEXED BY lanes_held
          WHERE worker = ?1 AND held_until > ?2 AND held_until <= ?3 LIMIT ?4)
      )sql",
                                   claim_.worker, from, to, detail::max_released_lanes);
      if (released == detail::max_released_lanes) grant_.ask_again_by(now_);
    }
    db_.run(R"sql(
      DELETE FROM group_rates WHERE worker = ?1 AND group_key IN (
        SELECT group_key FROM group_rates INDEXED BY group_rates_by_age WHERE worker = ?1 AND paid_until < ?2 LIMIT ?3)
    )sql",
            claim_.worker, now_ - detail::Rate::slack, detail::max_released_lanes);
  }

  /// Jobs with no group pay for no lane as they become ready, so a claim looks for them. One whose own
  /// priority is `priority_in_group` stands among the grouped jobs, and waits until there are none.
  void open_lane_of_ungrouped() {
    const auto priority =
        db_.value<std::optional<int>>(R"sql(
      SELECT priority FROM jobs INDEXED BY jobs_queue
      WHERE worker = ?1 AND state = 'ready' AND crashes < ?2 AND group_key IS NULL
        AND priority >= ?3 + EXISTS (SELECT 1 FROM lanes WHERE worker = ?1 AND group_key > '')
      ORDER BY priority DESC LIMIT 1
    )sql",
                                      claim_.worker, grant_.too_many_crashes(), detail::priority_in_group);
    if (priority &&
        !db_.value<bool>("SELECT 1 FROM lanes WHERE worker = ? AND group_key = '' AND priority = ?",
                         claim_.worker, priority)) {
      db_.run("INSERT INTO lanes VALUES (?, '', ?, ?, NULL)", claim_.worker, priority,
              take_numbers(db_, 1) + 1);
    }
  }

  /// The first lanes that may have a job to give, all of one priority. Each lane that this steps over has a
  /// job running, or only suspects.
  std::vector<Lane> front() {
    const std::size_t most = std::max<std::size_t>(grant_.room() / claim_.jobs_in_a_turn, 1);
    std::vector<Lane> lanes;
    Rows rows = db_.query(R"sql(
      SELECT group_key, priority, turn FROM lanes INDEXED BY lanes_in_line
      WHERE worker = ? AND held_until IS NULL ORDER BY priority DESC, turn
    )sql",
                          claim_.worker);
    for (Lane lane; lanes.size() < most && rows.next(lane.group, lane.priority, lane.turn);) {
      if (!lanes.empty() && lane.priority != lanes.front().priority) break;
      if (!limits_.is_full(lane.group) && !barren_.contains(lane.turn)) lanes.push_back(lane);
    }
    return lanes;
  }

  /// With room for several rounds, each lane gives its jobs for all of them at once.
  void serve_round(const std::vector<Lane>& lanes) {
    const std::size_t share = grant_.room() / lanes.size();
    std::vector<const Lane*> served;
    std::vector<const Lane*> short_of_jobs;
    for (const Lane& lane : lanes) {
      if (grant_.room() == 0) break;
      const std::size_t wanted = std::min(share, limits_.room(lane.group));
      if (wanted == 0) {
        db_.run("UPDATE lanes SET held_until = ? WHERE worker = ? AND group_key = ? AND priority = ?",
                limits_.held_until(lane.group), claim_.worker, lane.group, lane.priority);
        continue;
      }
      const std::size_t taken = take_from(lane, wanted);
      if (taken < wanted) short_of_jobs.push_back(&lane);
      if (taken == 0) continue;
      limits_.charge(lane.group, taken);
      served.push_back(&lane);
    }
    grant_.mark_running();
    for (const Lane* lane : short_of_jobs) {
      if (close_if_empty(*lane)) {
        std::erase(served, lane);
      } else {
        barren_.insert(lane->turn);
      }
    }
    send_to_back(served);
  }

  std::size_t take_from(const Lane& lane, std::size_t most) {
    static const std::string grouped = detail::with_job_fields(R"sql(
      SELECT ${claimed job} FROM jobs INDEXED BY jobs_grouped
      WHERE worker = ?1 AND group_priority = ?2 AND group_key = ?3 AND state = 'ready' AND crashes < ?4
      ORDER BY id LIMIT ?5
    )sql");
    static const std::string ungrouped = detail::with_job_fields(R"sql(
      SELECT ${claimed job} FROM jobs INDEXED BY jobs_queue
      WHERE worker = ?1 AND priority = ?2 AND group_key IS NULL AND state = 'ready' AND crashes < ?4
      ORDER BY id LIMIT ?5
    )sql");
    return grant_.take(db_.query((lane.group.empty() ? ungrouped : grouped).c_str(), claim_.worker,
                                 lane.priority, lane.group, grant_.too_many_crashes(), most));
  }

  void send_to_back(const std::vector<const Lane*>& lanes) {
    if (lanes.empty()) return;
    db_.run(R"sql(
      UPDATE lanes SET turn = ?1 + 1 + given.rowid FROM given(?2)
      WHERE worker = ?3 AND group_key = column1 AND priority = ?4
    )sql",
            take_numbers(db_, lanes.size()),
            Given(lanes, [](Given::Row& row, const Lane* lane) { row.set(lane->group); }), claim_.worker,
            lanes.front()->priority);
  }

  bool close_if_empty(const Lane& lane) {
    // `open_lane_of_ungrouped` opens that lane again as soon as it has a job to give.
    return db_.run(R"sql(
      DELETE FROM lanes WHERE worker = ?1 AND group_key = ?2 AND priority = ?3 AND NOT EXISTS (
        SELECT 1 FROM jobs INDEXED BY jobs_grouped
        WHERE worker = ?1 AND group_key = ?2 AND group_priority = ?3 AND state = 'ready')
    )sql",
                   claim_.worker, lane.group, lane.priority) == 1;
  }

  Connection& db_;
  TimePoint now_;
  const detail::Claim& claim_;
  GroupLimits& limits_;
  Grant& grant_;
  std::set<std::int64_t> barren_;  ///< The turns of lanes whose jobs this claim may not take.
};

}  // namespace

void open_lanes(Writing& writing) {
  const std::vector<JobId> ids = std::exchange(writing.newly_ready, {});
  if (ids.empty()) return;
  const int opened = writing.db.run(R"sql(
    INSERT OR IGNORE INTO lanes (worker, group_key, priority, turn)
    SELECT worker, group_key, group_priority, (SELECT last FROM turns) + 1 + given.rowid
    FROM given(?) CROSS JOIN jobs ON id = column1 WHERE group_key IS NOT NULL AND state = 'ready'
  )sql",
                                    Given(ids));
  if (opened > 0) take_numbers(writing.db, ids.size());
}

GroupLimits::GroupLimits(Writing& writing, const detail::Claim& claim)
    : writing_(writing), worker_(claim.worker), limit_(claim.terms.per_group.value_or(detail::Limit())) {
  if (!limit_.concurrency) return;
  Rows rows = writing.db.query(
      "SELECT group_key FROM jobs INDEXED BY jobs_queue WHERE worker = ? AND state = 'running'", worker_);
  for (std::string group; rows.next(group);) ++running_[group];
}

std::size_t GroupLimits::running(const std::string& group) const {
  const auto found = running_.find(group);
  return found != running_.end() ? found->second : 0;
}

TimePoint GroupLimits::paid_until(const std::string& group) {
  if (!limit_.rate) return {};
  const auto stored = writing_.db.value<TimePoint>(
      "SELECT paid_until FROM group_rates WHERE worker = ? AND group_key = ?", worker_, group);
  const TimePoint settled = limit_.rate->settle(stored, writing_.now);
  if (settled < stored) {
    writing_.db.run("UPDATE group_rates SET paid_until = ? WHERE worker = ? AND group_key = ?", settled,
                    worker_, group);
  }
  return settled;
}

bool GroupLimits::is_full(const std::string& group) const {
  return limit_.concurrency && std::cmp_greater_equal(running(group), *limit_.concurrency);
}

std::size_t GroupLimits::room(const std::string& group) {
  return limit_.room(running(group), paid_until(group), writing_.now);
}

std::optional<TimePoint> GroupLimits::held_until(const std::string& group) {
  return limit_.rate ? limit_.rate->held_until(paid_until(group), writing_.now) : std::nullopt;
}

void GroupLimits::charge(const std::string& group, std::size_t jobs) {
  if (limit_.concurrency) running_[group] += jobs;
  if (!limit_.rate) return;
  writing_.db.run("INSERT OR REPLACE INTO group_rates VALUES (?, ?, ?)", worker_, group,
                  paid_until(group) + static_cast<std::int64_t>(jobs) * limit_.rate->interval());
}

bool has_lanes(Connection& db, const std::string& worker) {
  return db.value<bool>("SELECT 1 FROM lanes WHERE worker = ?", worker);
}

void take_turns(Writing& writing, const detail::Claim& claim, GroupLimits& limits, Grant& grant) {
  Line(writing, claim, limits, grant).serve();
}

}  // namespace jobkeel::sqlite
