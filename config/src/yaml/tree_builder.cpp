#include "yaml/tree_builder.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "yaml/diagnosis.hpp"
#include "yaml/lexical.hpp"
#include "yaml/mistakes.hpp"

namespace jobkeel::yaml {

void TreeBuilder::open(NodeStart node, Value::Kind kind, bool bracketed) {
  check_place(node.offset, kind, 1);
  Value value{.kind = kind, .location = source_.locate(node.offset)};
  open_.push_back({.node = std::move(node), .value = std::move(value), .bracketed = bracketed});
}

void TreeBuilder::close() {
  Collection closed = std::move(open_.back());
  open_.pop_back();
  if (open_.empty()) {
    entries_ = std::move(closed.entries);
    return;
  }
  closed.value.members = resolve_entries(std::move(closed.entries), source_, [this] { return path(); });
  add(closed.node, std::move(closed.value));
}

void TreeBuilder::add(const NodeStart& node, Value value) {
  check_place(node.offset, value.kind, 0);
  if (!node.anchor.empty()) anchors_.define(node.anchor, value, node.offset);

  Collection& parent = open_.back();
  if (parent.value.kind == Value::Kind::list) {
    parent.value.items.push_back(std::move(value));
  } else if (parent.pending_key) {
    parent.entries.back().member.value = std::move(value);
    parent.pending_key.reset();
  } else {
    const bool merges = value.text == "<<" && source_.from(node.offset).starts_with("<<");
    parent.entries.push_back({{.key = std::move(value.text), .location = std::move(value.location)}, merges});
    parent.pending_key = node.offset;
  }
}

void TreeBuilder::add_alias(std::size_t offset) {
  const std::string_view name = name_after_sigil(source_.from(offset));
  std::optional<Value> value = anchors_.copy(name, offset);
  if (!value) {
    if (std::ranges::none_of(open_, [&](const Collection& outer) { return outer.node.anchor == name; }))
      throw LostAnchor(offset);
    throw SyntaxError(offset, fmt::format("*{0} is inside &{0}, so it would nest for ever, and the limit is "
                                          "{1} levels; move the alias out of the value that it names",
                                          detail::excerpt(name), max_nesting));
  }
  check_place(offset, value->kind, nesting_of(*value));
  add({.offset = offset}, std::move(*value));
}

void TreeBuilder::check_place(std::size_t offset, Value::Kind kind, std::size_t nesting) const {
  if (open_.empty() && kind != Value::Kind::map) throw explain_missing_key(source_.text(), offset);
  if (expects_key() && (kind == Value::Kind::list || kind == Value::Kind::map)) {
    const std::size_t map = open_.back().node.offset;
    if (source_.from(map).starts_with("{{")) throw unquoted_placeholder(map);
    throw SyntaxError(offset,
                      "a list or a map stands where a key should; close every bracket, or if this is text, "
                      "put it in quotes");
  }
  if (open_.size() + nesting > max_nesting) throw nested_too_deeply(offset);
}

bool TreeBuilder::expects_key() const {
  return !open_.empty() && open_.back().value.kind == Value::Kind::map && !open_.back().pending_key;
}

int TreeBuilder::key_column() const {
  const auto laid_out = std::find_if(open_.rbegin(), open_.rend(), [](const Collection& collection) {
    return !collection.bracketed && !collection.entries.empty();
  });
  return laid_out == open_.rend() ? 0 : laid_out->entries.back().member.location.column;
}

std::string TreeBuilder::path() const {
  std::string path(path_);
  for (const Collection& collection : open_) {
    if (collection.value.kind == Value::Kind::list) {
      path += fmt::format("[{}]", collection.value.items.size());
    } else if (collection.pending_key) {
      path.append(path.empty() ? "" : ".").append(collection.entries.back().member.key);
    }
  }
  return path;
}

std::vector<Entry> TreeBuilder::take_entries() {
  if (open_.empty()) return std::move(entries_);
  std::vector<Entry>& entries = open_.front().entries;
  if (!entries.empty()) entries.pop_back();
  return std::move(entries);
}

}  // namespace jobkeel::yaml
