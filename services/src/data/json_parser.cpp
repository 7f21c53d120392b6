#include <cstdint>
#include <utility>

#include <boost/json/basic_parser_impl.hpp>
#include <fmt/format.h>

#include "jobkeel/services/json.hpp"

namespace jobkeel {
namespace {

using JsonErrorCode = boost::json::error_code;
using JsonPiece = boost::json::string_view;

struct DiscardingBuilder {
  void add_text(JsonPiece /*piece*/) {}
  void end_key() {}
  void end_scalar(Value::Kind /*kind*/) {}
  void open(Value::Kind /*kind*/) {}
  void close() {}
};

class TreeBuilder {
 public:
  void add_text(JsonPiece piece) { text_.append(piece.data(), piece.size()); }
  void end_key() { open_.back()->members.push_back({.key = std::exchange(text_, {})}); }
  void end_scalar(Value::Kind kind) { next() = {.kind = kind, .text = std::exchange(text_, {})}; }
  void open(Value::Kind kind) { open_.push_back(&(next() = {.kind = kind})); }
  void close() { open_.pop_back(); }

  Value take() { return std::move(root_); }

 private:
  Value& next() {
    if (open_.empty()) return root_;
    Value& parent = *open_.back();
    return parent.kind == Value::Kind::map ? parent.members.back().value : parent.items.emplace_back();
  }

  Value root_;
  std::vector<Value*> open_;  ///< A parent gains no child while one is open, so these stay valid.
  std::string text_;
};

/// Boost.JSON's events, reduced to a builder's five. Its own tree would lose how a number was written.
template <class Builder>
struct JsonEvents {
  static constexpr std::size_t max_object_size = SIZE_MAX, max_array_size = SIZE_MAX, max_key_size = SIZE_MAX,
                               max_string_size = SIZE_MAX;

  Builder builder;

  bool on_document_begin(JsonErrorCode&) { return true; }
  bool on_document_end(JsonErrorCode&) { return true; }
  bool on_comment_part(JsonPiece, JsonErrorCode&) { return true; }
  bool on_comment(JsonPiece, JsonErrorCode&) { return true; }
  bool on_object_begin(JsonErrorCode&) { return builder.open(Value::Kind::map), true; }
  bool on_array_begin(JsonErrorCode&) { return builder.open(Value::Kind::list), true; }
  bool on_object_end(std::size_t, JsonErrorCode&) { return builder.close(), true; }
  bool on_array_end(std::size_t, JsonErrorCode&) { return builder.close(), true; }
  bool on_key_part(JsonPiece text, std::size_t, JsonErrorCode&) { return builder.add_text(text), true; }
  bool on_string_part(JsonPiece text, std::size_t, JsonErrorCode&) { return builder.add_text(text), true; }
  bool on_number_part(JsonPiece text, JsonErrorCode&) { return builder.add_text(text), true; }
  bool on_key(JsonPiece text, std::size_t, JsonErrorCode&) {
    return builder.add_text(text), builder.end_key(), true;
  }
  bool on_string(JsonPiece text, std::size_t, JsonErrorCode&) { return scalar(Value::Kind::string, text); }
  bool on_int64(std::int64_t, JsonPiece text, JsonErrorCode&) { return scalar(Value::Kind::number, text); }
  bool on_uint64(std::uint64_t, JsonPiece text, JsonErrorCode&) { return scalar(Value::Kind::number, text); }
  bool on_double(double, JsonPiece text, JsonErrorCode&) { return scalar(Value::Kind::number, text); }
  bool on_bool(bool truth, JsonErrorCode&) { return scalar(Value::Kind::boolean, truth ? "true" : "false"); }
  bool on_null(JsonErrorCode&) { return scalar(Value::Kind::null, "null"); }

  bool scalar(Value::Kind kind, JsonPiece text) {
    builder.add_text(text);
    builder.end_scalar(kind);
    return true;
  }
};

template <class Builder>
Builder run_json_parser(std::string_view text, std::size_t nesting) {
  boost::json::basic_parser<JsonEvents<Builder>> parser(boost::json::parse_options{.max_depth = nesting});
  JsonErrorCode error;
  const std::size_t used = parser.write_some(false, text.data(), text.size(), error);

  if (error == boost::json::error::too_deep) {
    throw JsonError(fmt::format("nested deeper than the limit of {} levels", nesting));
  }
  if (error == boost::json::error::incomplete) throw JsonError("not valid JSON: it ends too early");
  if (error || used < text.size()) {
    throw JsonError(
        fmt::format("not valid JSON: {} near byte {}", error ? error.message() : "extra text", used + 1));
  }
  return std::move(parser.handler().builder);
}

}  // namespace

Value parse_json(std::string_view text, std::size_t nesting) {
  return run_json_parser<TreeBuilder>(text, nesting).take();
}

void check_json(std::string_view text, std::size_t nesting) {
  run_json_parser<DiscardingBuilder>(text, nesting);
}

}  // namespace jobkeel
