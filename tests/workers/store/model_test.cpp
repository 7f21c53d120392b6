#include "workers/store/model.hpp"

#include <catch2/catch.hpp>
#include <rapidcheck.h>

#include "support/trial.hpp"

namespace jobkeel::test {
namespace {

/// Takes each step on the store and on the model. A step is a number, read as a series of choices.
class Lockstep : AnyStore {
 public:
  Lockstep() {
    model_.now = now;
    follow();
  }

  void take(std::uint64_t step) {
    choices_ = step;
    switch (choose(16)) {
      case 0:
      case 1:
      case 2: choose(8) == 0 && bursts_ < 2 ? add_burst() : add_job(); break;
      case 3:
      case 4:
      case 5:
      case 6: claim_jobs(); break;
      case 7:
      case 8:
      case 9: finish_job(); break;
      case 10: change_job(&detail::Store::cancel, &Model::cancel); break;
      case 11: change_job(&detail::Store::retry, &Model::retry); break;
      case 12: pause(); break;
      case 13: pass(1s * choose(8)); break;
      default: crash();
    }
    compare();
  }

 private:
  std::size_t choose(std::size_t count) { return std::exchange(choices_, choices_ / count) % count; }
  std::string any_worker() { return choose(3) == 0 ? "b" : "a"; }
  std::optional<std::string> any_key() {
    return choose(2) == 0 ? std::nullopt : std::optional(std::to_string(choose(2)));
  }
  Json any_json() {
    constexpr std::array documents{"{}", "null", R"({"b":1.50,"a":["é"]})", R"("a \"word\"\n")"};
    return {documents.at(choose(documents.size()))};
  }
  std::string any_error() { return choose(2) == 0 ? "exit code 1" : "a \"quote\", a \\ and é\non two lines"; }

  void follow() {
    detail::StoreRules rules;
    for (const JobState state : detail::final_states) rules.followers[state] = {{"a", {"b"}}};
    store->follow(rules);
  }

  void pass(Duration time) {
    now += time;
    model_.pass(time);
  }

  void add_job() {
    const NewJob job{any_worker(),
                     any_json(),
                     {.delay = choose(4) == 0 ? 3s : 0s,
                      .priority = static_cast<int>(choose(3)) - 1,
                      .unique = any_key(),
                      .key = any_key(),
                      .meta = choose(3) == 0 ? std::optional(Json{R"({"trace":7})"}) : std::nullopt}};
    const JobId id = add(job);
    const std::size_t place = model_.add(job);
    model_.promote();
    const bool is_expected = place < ids_.size() ? id == ids_[place] : ids_.empty() || id > ids_.back();
    RC_ASSERT(is_expected);
  }

  /// A store may have a quicker way with many plain jobs.
  void add_burst() {
    ++bursts_;
    const std::vector<NewJob> jobs(large_claim + 5, {"a"});
    store->commit({.now = now, .additions = jobs});
    for (const NewJob& job : jobs) model_.add(job);
    model_.promote();
  }

  void claim_jobs() {
    const std::string worker = any_worker();
    const std::size_t limit = choose(4) == 0 ? large_claim : 1 + choose(3);
    model_.promote();
    std::vector<std::string> expected;
    for (const std::size_t place : model_.claim(worker, limit)) {
      const NewJob& given = model_.jobs[place].given;
      expected.push_back(
          fmt::format("{} {} {}", ids_[place], given.payload.text, to_json(given.options.meta)));
    }
    detail::ClaimTerms terms;
    if (worker == "b") terms.rate = {{1, Model::interval}, Model::burst};
    std::vector<std::string> claimed;
    for (const ClaimedJob& job : claim(limit, worker, terms)) {
      claimed.push_back(
          fmt::format("{} {} {}", job.lease.job.job_id, job.payload, to_json(job.lease.job.meta)));
      leases_.push_back(job);
    }
    RC_ASSERT(claimed == expected);
  }

  /// Under one of the latest leases, which may no longer hold.
  void finish_job() {
    if (leases_.empty()) return;
    const ClaimedJob& job = leases_[leases_.size() - 1 - choose(std::min<std::size_t>(leases_.size(), 4))];
    Outcome outcome = outcome_for(job, static_cast<Kind>(choose(8)));
    if (outcome.kind == Kind::succeeded) {
      outcome.result = any_json();
    } else if (outcome.kind != Kind::released && choose(3) > 0) {
      outcome.error = any_error();
    }
    const auto place = static_cast<std::size_t>(std::ranges::find(ids_, job.lease.job.job_id) - ids_.begin());
    const bool expected = model_.finish(place, outcome);
    model_.promote();
    const bool accepted = finish(outcome);
    RC_ASSERT(accepted == expected);
  }

  void change_job(detail::Changed (detail::Store::*change)(const detail::Selection&, TimePoint),
                  bool (Model::*expect)(std::size_t)) {
    if (ids_.empty()) return;
    const std::size_t place = choose(ids_.size());
    const bool changed = ((*store).*change)({{}, ids_[place]}, now).changed == 1;
    const bool expected = (model_.*expect)(place);
    RC_ASSERT(changed == expected);
  }

  void pause() {
    const std::string worker = any_worker();
    const bool paused = choose(3) == 0;
    store->set_paused(worker, paused);
    model_.paused.erase(worker);
    if (paused) model_.paused.insert(worker);
  }

  void crash() {
    store = open();
    follow();
    store->recover(now, {});
    model_.crash();
  }

  void compare() {
    const auto queue_of = [](const std::string& worker, JobState state) {
      return fmt::format("{} {}", worker, detail::name_of(state));
    };
    const auto described = [&](const std::string& worker, const Json& payload, const auto& job) {
      return fmt::format("{} {} {} {} {}", queue_of(worker, job.state), job.attempts, payload.text,
                         job.result.text, to_json(job.error));
    };
    std::vector<std::string> stored;
    ids_.clear();
    detail::JobQuery all;
    all.limit = 1000;
    for (const Job& job : store->jobs(all).items) {
      ids_.insert(ids_.begin(), job.id);
      stored.insert(stored.begin(), described(job.worker, job.payload, job));
    }
    std::vector<std::string> expected;
    std::map<std::string, std::int64_t> expected_counts;
    for (const Model::Entry& job : model_.jobs) {
      expected.push_back(described(job.given.worker, job.given.payload, job));
      ++expected_counts[queue_of(job.given.worker, job.state)];
    }
    RC_ASSERT(stored == expected);
    for (std::size_t place = 0; place < ids_.size(); ++place) model_.jobs[place].id = ids_[place];

    std::map<std::string, std::int64_t> counts;
    for (const detail::JobCount& count : store->counts())
      counts[queue_of(count.worker, count.state)] = count.count;
    RC_ASSERT(counts == expected_counts);
  }

  static constexpr std::size_t large_claim = 40;

  Model model_;
  int bursts_ = 0;
  std::vector<JobId> ids_;  ///< By place in the model.
  std::vector<ClaimedJob> leases_;
  std::size_t choices_ = 0;
};

}  // namespace

TEST_CASE("Random steps leave the store as they leave a plain model") {
  // RapidCheck prints its seed, which RC_PARAMS takes back.
  ::setenv("RC_PARAMS", is_long_form() ? "max_success=200 max_size=200" : "max_success=20 max_size=200", 0);
  CHECK(rc::check([] {
    const auto step =
        rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::uint64_t>(0, std::uint64_t{1} << 40U));
    const auto steps = *rc::gen::container<std::vector<std::uint64_t>>(step);
    Lockstep both;
    for (const std::uint64_t each : steps) both.take(each);
  }));
}

}  // namespace jobkeel::test
