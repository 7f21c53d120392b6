#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "jobkeel/services/problem.hpp"
#include "jobkeel/services/value.hpp"

namespace jobkeel {

namespace detail {
struct ReaderAccess;
}  // namespace detail

/// How a type is read from a Value and written as JSON. A specialisation has
///   static void read(Reader&, const Value&, T&);
///   static void write(JsonWriter&, const T&);
/// <jobkeel/services/binding.hpp> has those for the usual types and for described structs and enums.
template <class T>
struct Binding;

template <class T>
concept Bindable = requires { sizeof(Binding<T>); };

/// Fills C++ objects from a document, gathering every problem on the way instead of stopping at one.
/// It borrows `problems`, and is for one thread at a time.
class Reader {
 public:
  /// Turns a setting as written into its value. Throws std::invalid_argument if it cannot.
  using Fill = std::function<std::string(std::string_view written)>;

  /// Reads data, which programs write: types must match, and extra fields are ignored.
  explicit Reader(Problems& problems) : problems_(problems) {}

  /// Reads settings, which people write: any scalar is text to be filled and converted, an empty value
  /// is an absent one, and an unknown key is a mistake.
  /// `job_sources` are the application's own sources of placeholders, and must outlive the reader.
  Reader(Problems& problems, Fill fill, std::span<const std::string> job_sources = {})
      : problems_(problems), fill_(std::move(fill)), job_sources_(job_sources) {}

  std::span<const std::string> job_sources() const { return job_sources_; }

  bool reads_settings() const { return fill_ != nullptr; }

  template <class T>
  void read(const Value& value, T& out) {
    Binding<T>::read(*this, value, out);
  }

  /// Reads the value found under `step`, a key or `[3]`, so that problems name their path.
  template <class T>
  void read(std::string_view step, const Value& value, T& out) {
    within(step, [&] { read(value, out); });
  }

  /// Calls `action` with `step` added to the path of any problem.
  template <class Action>
  void within(std::string_view step, Action action) {
    const std::size_t parent = enter(step);
    action();
    path_.resize(parent);
  }

  /// The text of a scalar of that kind, filled. Otherwise reports that `expected` was expected.
  std::optional<std::string> scalar(const Value& value, Value::Kind kind, std::string_view expected);

  /// The index of the name that the value gives, in any case.
  std::optional<std::size_t> choice(const Value& value, std::span<const std::string_view> names);

  /// Whether the value is a list or a map as `kind` asks; reports it if not.
  bool expect(const Value& value, Value::Kind kind);

  /// Fills a piece of a setting, or reports why it cannot at `value`.
  std::optional<std::string> fill(const Value& value, std::string_view written);

  void fail(const Location& location, std::string message);
  void fail_expecting(const Value& value, std::string_view expected);

  /// Reports a problem with the member `key` of `map`, unless reading that member has already failed.
  void fail_member(const Value& map, std::string_view key, std::string message);

  /// In settings, reports each key of `map` that is not among `known`.
  void refuse_unknown_keys(const Value& map, std::span<const std::string_view> known);

 private:
  friend struct detail::ReaderAccess;

  std::size_t enter(std::string_view step);

  Problems& problems_;
  Fill fill_;
  std::span<const std::string> job_sources_;
  std::string path_;
};

}  // namespace jobkeel
