// Random graphs, resolved by the container and by a model that is too plain to be wrong in the same way.

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <random>

#include "examples.hpp"

namespace {

/// The services form layers. Each takes the newest, or all, of the registrations in one layer below its own.
constexpr std::size_t layers = 4;
enum class Takes { nothing, one, all };

struct Entry {
  std::size_t layer;
  Lifetime lifetime;
  Takes takes;
  std::size_t from;  // a lower layer, unless it takes nothing
  bool also_bottom;
};

/// Objects are numbered as they are made. Equal histories mean equal identities and an equal order of
/// teardown.
class History {
 public:
  int make(std::size_t entry, const std::vector<int>& given) {
    std::string event = "entry " + std::to_string(entry) + " makes " + std::to_string(made_) + " from";
    for (const int number : given) event += ' ' + std::to_string(number);
    events.push_back(event);
    return made_++;
  }
  static std::string end_of(int number) { return "end of " + std::to_string(number); }

  Strings events;

 private:
  int made_ = 0;
};

class Model {
 public:
  static constexpr std::size_t root = 0;

  explicit Model(std::vector<Entry> entries) : entries_(std::move(entries)) {}

  std::vector<std::size_t> in_layer(std::size_t layer, Takes takes) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < entries_.size() && takes != Takes::nothing; ++i) {
      if (entries_[i].layer == layer) found.push_back(i);
    }
    return takes == Takes::one ? std::vector{found.back()} : found;
  }

  bool has_captive() const {
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      if (entries_[i].lifetime == Lifetime::singleton && reaches_scoped(i)) return true;
    }
    return false;
  }

  int get(std::size_t entry, std::size_t owner) {
    const Lifetime lifetime = entries_[entry].lifetime;
    if (lifetime == Lifetime::singleton) owner = root;
    if (const auto kept = kept_.find({owner, entry}); kept != kept_.end()) return kept->second;
    std::vector<int> given;
    for (const std::size_t dependency : dependencies(entry)) given.push_back(get(dependency, owner));
    const int number = history.make(entry, given);
    owned_[owner].push_back(number);
    if (lifetime != Lifetime::transient) kept_[{owner, entry}] = number;
    return number;
  }

  void end(std::size_t owner) {
    for (auto& owned = owned_[owner]; !owned.empty(); owned.pop_back()) {
      history.events.push_back(History::end_of(owned.back()));
    }
    std::erase_if(kept_, [&](const auto& kept) { return kept.first.first == owner; });
  }

  History history;

 private:
  std::vector<std::size_t> dependencies(std::size_t entry) const {
    auto found = in_layer(entries_[entry].from, entries_[entry].takes);
    if (entries_[entry].also_bottom) found.push_back(in_layer(0, Takes::one).front());
    return found;
  }

  bool reaches_scoped(std::size_t entry) const {
    return entries_[entry].lifetime == Lifetime::scoped ||
           std::ranges::any_of(dependencies(entry), [&](std::size_t next) { return reaches_scoped(next); });
  }

  std::vector<Entry> entries_;
  std::map<std::pair<std::size_t, std::size_t>, int> kept_;
  std::map<std::size_t, std::vector<int>> owned_;
};

enum class Layer : std::size_t {};

struct Piece {
  Piece(History& history, int made) : number(made), mortal(history.events, History::end_of(made)) {}
  int number;
  Mortal mortal;
};

template <std::size_t Number, class Wanted = const Piece>
using From = Keyed<Wanted, Layer{Number}>;

void note(std::vector<int>& given, const Piece& piece) { given.push_back(piece.number); }
void note(std::vector<int>& given, const std::vector<Piece*>& pieces) {
  for (const Piece* piece : pieces) note(given, *piece);
}

template <class... Parameters>
void add_taking(ServiceCollection& services, History& history, std::size_t index, const Entry& entry) {
  add_as<Piece>(entry.lifetime, services.keyed(Layer{entry.layer}),
                [&history, index](Parameters... parameters) {
                  std::vector<int> given;
                  (note(given, parameters.get()), ...);
                  return Piece(history, history.make(index, given));
                });
}

template <std::size_t Lower = 0>
void add_entry(ServiceCollection& services, History& history, std::size_t index, const Entry& entry) {
  using All = From<Lower, std::vector<Piece*>>;
  if (entry.takes == Takes::nothing) return add_taking<>(services, history, index, entry);
  if constexpr (Lower + 2 < layers) {
    if (entry.from != Lower) return add_entry<Lower + 1>(services, history, index, entry);
  }
  if (entry.takes == Takes::all) return add_taking<All>(services, history, index, entry);
  if (entry.also_bottom) return add_taking<From<Lower>, From<0>>(services, history, index, entry);
  add_taking<From<Lower>>(services, history, index, entry);
}

std::vector<Entry> random_entries(std::mt19937& random) {
  std::vector<Entry> entries;
  for (std::size_t i = 0, count = layers + random() % 8; i < count; ++i) {
    const std::size_t layer = i < layers ? i : random() % layers;
    const Takes takes = layer == 0 ? Takes::nothing : static_cast<Takes>(random() % 3);
    entries.push_back({layer, static_cast<Lifetime>(random() % 3), takes, layer == 0 ? 0 : random() % layer,
                       takes == Takes::one && random() % 2 == 0});
  }
  std::ranges::shuffle(entries, random);
  return entries;
}

void compare_lookups(jobkeel::ServiceProvider provider, Model& model, std::mt19937& random) {
  std::array<std::optional<jobkeel::Scope>, 3> scopes;
  for (int step = 0; step < 30; ++step) {
    const std::size_t which = random() % scopes.size();
    const std::size_t layer = random() % layers;
    auto& scope = scopes.at(which);
    if (!scope || random() % 6 == 0) {
      scope.emplace(provider.get<ScopeFactory>());
      model.end(which + 1);
    }
    const Takes takes = random() % 2 == 0 ? Takes::one : Takes::all;
    std::vector<int> expected;
    std::vector<int> actual;
    for (const std::size_t entry : model.in_layer(layer, takes))
      expected.push_back(model.get(entry, which + 1));
    note(actual, takes == Takes::one ? std::vector{&scope->get<Piece>(Layer{layer})}
                                     : scope->get_all<Piece>(Layer{layer}));
    REQUIRE(actual == expected);
  }
  for (std::size_t owner = scopes.size(); owner != Model::root; --owner) model.end(owner);
  model.end(Model::root);
}

}  // namespace

TEST_CASE("random graphs agree with a plain model on identity, teardown and captives") {
  int valid = 0;
  for (unsigned seed = 1; seed <= 400; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const std::vector<Entry> entries = random_entries(random);
    Model model(entries);
    History history;
    ServiceCollection services;
    for (std::size_t i = 0; i < entries.size(); ++i) add_entry(services, history, i, entries[i]);

    REQUIRE(problems_of(services).empty() != model.has_captive());
    if (model.has_captive()) continue;
    ++valid;
    compare_lookups(services.build(), model, random);
    REQUIRE(history.events == model.history.events);
  }
  CHECK(valid > 100);
  CHECK(valid < 350);
}
