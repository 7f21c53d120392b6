#include "support/document.hpp"

#include <algorithm>
#include <stdexcept>

#include "jobkeel/services/json.hpp"

namespace jobkeel::test {
namespace {

std::string json_of(const Value& value) {
  std::string json;
  JsonWriter(json).value(value);
  return json;
}

const Value* item_of(const Value& list, std::string_view number) {
  const std::size_t index = std::stoul(std::string(number));
  return index < list.items.size() ? &list.items[index] : nullptr;
}

}  // namespace

Document::Document(std::string_view json) {
  try {
    root_ = parse_json(json, 2 * max_nesting);
  } catch (const JsonError& error) {
    throw std::runtime_error(error.what() + (": " + std::string(json)));
  }
}

std::string Document::operator[](std::string_view path) const {
  const Value& value = at(path);
  return value.kind == Value::Kind::string ? value.text : json_of(value);
}

std::string Document::json(std::string_view path) const { return json_of(at(path)); }

std::int64_t Document::number(std::string_view path) const { return std::stoll(json(path)); }

Documents Document::list(std::string_view path) const {
  Documents items;
  for (const Value& item : at(path).items) items.emplace_back(json_of(item));
  return items;
}

const Value* Document::find(std::string_view path) const {
  const Value* value = &root_;
  while (value != nullptr && !path.empty()) {
    const std::string_view step = path.substr(0, path.find('.'));
    value = value->kind == Value::Kind::list ? item_of(*value, step) : value->find(step);
    path.remove_prefix(std::min(step.size() + 1, path.size()));
  }
  return value;
}

const Value& Document::at(std::string_view path) const {
  if (const Value* value = find(path)) return *value;
  throw std::runtime_error("there is no " + std::string(path) + " in " + json_of(root_));
}

Strings lines_of(std::string_view text) {
  Strings lines;
  for (std::size_t end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  return lines;
}

Documents documents_in(std::string_view text) {
  Documents documents;
  for (const std::string& line : lines_of(text)) documents.emplace_back(line);
  return documents;
}

Strings column(const Documents& documents, std::string_view path) {
  Strings values;
  for (const Document& document : documents) {
    if (document.has(path)) values.push_back(document[path]);
  }
  return values;
}

}  // namespace jobkeel::test
