#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <boost/describe/class.hpp>
#include <boost/describe/members.hpp>
#include <boost/mp11/algorithm.hpp>

#include "jobkeel/services/detail/scalar_bindings.hpp"

namespace jobkeel {

template <class T>
struct Binding<std::optional<T>> {
  static void read(Reader& reader, const Value& value, std::optional<T>& out) {
    if (value.kind == Value::Kind::null) return out.reset();
    reader.read(value, out.emplace());
  }
  static void write(JsonWriter& writer, const std::optional<T>& object) {
    object ? Binding<T>::write(writer, *object) : writer.json("null");
  }
};

template <class T>
struct Binding<std::vector<T>> {
  static void read(Reader& reader, const Value& value, std::vector<T>& out) {
    if (!reader.expect(value, Value::Kind::list)) return;
    out.clear();
    out.reserve(value.items.size());
    for (const Value& item : value.items) {
      T object{};
      reader.read('[' + std::to_string(out.size()) + ']', item, object);
      out.push_back(std::move(object));
    }
  }
  static void write(JsonWriter& writer, const std::vector<T>& objects) {
    writer.begin_list();
    for (const T& object : objects) Binding<T>::write(writer, object);
    writer.end_list();
  }
};

template <class T, class Order>
struct Binding<std::map<std::string, T, Order>> {
  static void read(Reader& reader, const Value& value, std::map<std::string, T, Order>& out) {
    if (!reader.expect(value, Value::Kind::map)) return;
    out.clear();
    for (const Member& member : value.members) reader.read(member.key, member.value, out[member.key]);
  }
  static void write(JsonWriter& writer, const std::map<std::string, T, Order>& objects) {
    writer.begin_map();
    for (const auto& [key, object] : objects) Binding<T>::write(writer.key(key), object);
    writer.end_map();
  }
};

template <class T>
  requires boost::describe::has_describe_members<T>::value
struct Binding<T> {
  using Fields =
      boost::describe::describe_members<T, boost::describe::mod_public | boost::describe::mod_inherited>;

  /// A field that the document leaves out keeps its default.
  static void read(Reader& reader, const Value& value, T& out) {
    if (!reader.expect(value, Value::Kind::map)) return;
    reader.refuse_unknown_keys(value, detail::names_of(Fields()));
    boost::mp11::mp_for_each<Fields>([&](auto field) {
      const Value* given = value.find(field.name);
      if (given == nullptr || (reader.reads_settings() && given->kind == Value::Kind::null)) return;
      reader.read(field.name, *given, out.*field.pointer);
    });
    if constexpr (requires { out.check(reader, value); }) out.check(reader, value);
  }

  static void write(JsonWriter& writer, const T& object) {
    writer.begin_map();
    boost::mp11::mp_for_each<Fields>([&](auto field) {
      const auto& member = object.*field.pointer;
      Binding<std::remove_cvref_t<decltype(member)>>::write(writer.key(field.name), member);
    });
    writer.end_map();
  }
};

}  // namespace jobkeel
