#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <variant>

#include "jobkeel/services/detail/compound_bindings.hpp"
#include "jobkeel/services/detail/reader_access.hpp"
#include "jobkeel/services/type_name.hpp"

namespace jobkeel {
namespace detail {

/// What choosing among a variant's alternatives needs to know of one.
struct Alternative {
  std::string_view (*name)();
  std::optional<std::span<const std::string_view>> fields = {};  ///< Of a described struct.
  bool (*fits)(const Reader& reader, const Value& value);
};

template <class T>
inline constexpr auto field_names = names_of(FieldsOf<T>());

template <class T>
constexpr Alternative alternative_of() {
  Alternative alternative{.name = &type_name<T>, .fits = [](const Reader& reader, const Value& value) {
                            T trial{};
                            return ReaderAccess::try_read(reader, value, trial).empty();
                          }};
  if constexpr (Described<T>) alternative.fields = std::span<const std::string_view>(field_names<T>);
  return alternative;
}

struct ChosenAlternative {
  std::size_t index;
  const Value* value;
};

/// Reports it if no alternative fits the value, or if two structs fit it equally.
std::optional<ChosenAlternative> choose_alternative(Reader& reader, const Value& value,
                                                    std::span<const Alternative> alternatives);

/// Writes `json` as it is if that reads back as the same alternative, and otherwise with the alternative's
/// name.
void write_alternative(JsonWriter& writer, std::string_view json, std::size_t index,
                       std::span<const Alternative> alternatives);

template <class T>
concept Variant = boost::mp11::mp_similar<T, std::variant<int>>::value;

template <class Variant>
inline constexpr auto alternatives_of = []<class... T>(std::type_identity<std::variant<T...>>) {
  return std::array{alternative_of<T>()...};
}(std::type_identity<Variant>());

}  // namespace detail

template <std::same_as<std::monostate> Nothing>
struct Binding<Nothing> {
  static void read(Reader& reader, const Value& value, Nothing& /*out*/) {
    if (value.kind != Value::Kind::null) reader.fail_expecting(value, "null");
  }
  static void write(JsonWriter& writer, Nothing /*nothing*/) { writer.json("null"); }
};

template <detail::Variant Variant>
  requires boost::mp11::mp_all_of<Variant, detail::IsBindable>::value &&
           boost::mp11::mp_all_of<Variant, std::is_default_constructible>::value
struct Binding<Variant> {
  static void read(Reader& reader, const Value& value, Variant& out) {
    const auto chosen = detail::choose_alternative(reader, value, detail::alternatives_of<Variant>);
    if (!chosen) return;
    boost::mp11::mp_with_index<std::variant_size_v<Variant>>(
        chosen->index, [&](auto index) { reader.read(*chosen->value, out.template emplace<index>()); });
  }
  static void write(JsonWriter& writer, const Variant& object) {
    std::string json;
    JsonWriter alone(json);
    std::visit([&]<class T>(const T& held) { Binding<T>::write(alone, held); }, object);
    detail::write_alternative(writer, json, object.index(), detail::alternatives_of<Variant>);
  }
};

}  // namespace jobkeel
