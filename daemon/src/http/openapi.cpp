#include "http/openapi.hpp"

#include <array>
#include <map>

#include <fmt/format.h>

#include "control/protocol.hpp"
#include "http/operation_ids.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "wire/url_coding.hpp"

namespace jobkeel::web {
namespace {

constexpr std::string_view problem_schema = R"({
  "type": "object", "required": ["type", "title", "status", "detail", "data"], "properties": {
    "type": {"type": "string"}, "title": {"type": "string"}, "status": {"type": "integer", "format": "int32"},
    "detail": {"type": "string"}, "data": {}}})";

constexpr std::string_view shared_responses = R"({"Problem": {
  "description": "An RFC 9457 problem document",
  "content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}}})";

/// The types whose C++ names would mean little in a generated client.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> public_names{{
    {"jobkeel::detail::Changed", "JobChanges"},
    {"jobkeel::detail::ChildView", "StepChild"},
    {"jobkeel::detail::JobWithHistory", "JobDetails"},
    {"jobkeel::detail::ReadyJob", "OldestJob"},
    {"jobkeel::detail::RunWithLog", "JobRun"},
    {"jobkeel::detail::StepView", "Step"},
}};

/// `JobPage` for `jobkeel::detail::JobPage`.
std::string component_name(std::string_view type) {
  for (const auto& [internal, published] : public_names) {
    if (type == internal) return std::string(published);
  }
  return std::string(type.substr(type.rfind(':') + 1));
}

/// The only step of the kind `cancel` is a hidden one, so no answer has that value.
void drop_hidden_step_kind(Value& schema) {
  for (Member& keyword : schema.members)
    std::erase_if(keyword.value.items, [](const Value& kind) { return kind.text == "cancel"; });
}

/// An answer has every field, but a request may leave any to its default.
enum class Direction { request, answer };

class OpenApiWriter {
 public:
  explicit OpenApiWriter(std::string& text) : out_(text) {}

  void write(const Routes& routes) {
    std::map<std::string_view, std::vector<const Route*>> by_path;
    for (const Route& route : routes) {
      if (!route.description.summary.empty()) by_path[route.path].push_back(&route);
    }

    out_.begin_map();
    out_.key("openapi").string("3.1.0");
    out_.key("info").json(R"({"title":"jobkeel","version":")" JOBKEEL_VERSION R"("})");
    out_.key("security").json(R"([{"token":[]}])");
    out_.key("paths").begin_map();
    for (const auto& [path, sharing] : by_path) {
      out_.key(path).begin_map();
      for (const Route* route : sharing) write_operation(*route);
      out_.end_map();
    }
    out_.end_map();
    out_.key("components").begin_map();
    out_.key("securitySchemes").json(R"({"token":{"type":"http","scheme":"bearer"}})");
    out_.key("responses").json(shared_responses);
    out_.key("schemas").json(to_json(components_));
    out_.end_map();
    out_.end_map();
  }

 private:
  void write_operation(const Route& route) {
    const Description& description = route.description;
    out_.key(detail::lower_case(route.method)).begin_map();
    const std::string id = operation_id(route);
    const int uses = ++operation_ids_[id];
    out_.key("operationId").string(uses == 1 ? id : fmt::format("{}_{}", id, uses));
    out_.key("summary").string(description.summary);
    if (route.least == Caller::anonymous) out_.key("security").json("[]");
    out_.key("x-least-caller").string(detail::name_of(route.least));
    write_parameters(route);
    if (description.body != nullptr) {
      out_.key("requestBody").begin_map();
      out_.key("required").json(to_json(description.body() != "{}"));
      write_content(description.body, Direction::request);
      out_.end_map();
    }
    out_.key("responses").begin_map();
    write_response(description.status, description.result);
    if (description.result_after_wait != nullptr)
      write_response(description.status == 200 ? 202 : 200, description.result_after_wait);
    out_.key("default").json(R"({"$ref":"#/components/responses/Problem"})");
    out_.end_map();
    out_.end_map();
  }

  void write_response(unsigned status, Schema result) {
    out_.key(std::to_string(status)).begin_map();
    out_.key("description").string(reason_phrase(status));
    write_content(result, Direction::answer);
    out_.end_map();
  }

  void write_parameters(const Route& route) {
    const Schema schema = route.description.parameters;
    const Value described = parse_json(schema != nullptr ? schema() : R"({"properties":{}})");
    const Value& properties = *described.find("properties");

    out_.key("parameters").begin_list();
    for (const std::string_view segment : split(route.path, '/')) {
      if (!segment.starts_with('{')) continue;
      const std::string_view name = segment.substr(1, segment.size() - 2);
      write_parameter(name, "path", properties.find(name));
    }
    for (const Member& property : properties.members) {
      if (route.path.find('{' + property.key + '}') == std::string::npos)
        write_parameter(property.key, "query", &property.value);
    }
    if (route.description.result_after_wait != nullptr) write_parameter("wait", "query", nullptr);
    if (route.description.takes_idempotency_key) write_parameter("Idempotency-Key", "header", nullptr);
    write_parameter(detail::correlation_header, "header", nullptr);
    out_.end_list();
  }

  void write_parameter(std::string_view name, std::string_view place, const Value* schema) {
    out_.begin_map();
    out_.key("name").string(name);
    out_.key("in").string(place);
    out_.key("required").json(to_json(place == "path"));
    // An optional parameter is left out, not null.
    const Value* present = schema != nullptr ? schema->find_path("anyOf.0") : nullptr;
    schema != nullptr ? out_.key("schema").value(
                            with_references(present != nullptr ? *present : *schema, Direction::request))
                      : out_.key("schema").json(R"({"type":"string"})");
    out_.end_map();
  }

  void write_content(Schema schema, Direction direction) {
    if (schema == nullptr) return;
    out_.key("content").begin_map();
    out_.key("application/json").begin_map();
    out_.key("schema").value(with_references(parse_json(schema()), direction));
    out_.end_map();
    out_.end_map();
  }

  /// Moves each schema that has a title to the components, so that a client has one named type for it.
  Value with_references(Value schema, Direction direction) {
    for (Value& item : schema.items) item = with_references(std::move(item), direction);
    for (Member& member : schema.members) member.value = with_references(std::move(member.value), direction);
    // A field of that name is a map.
    const Value* title = schema.find("title");
    if (title == nullptr || title->kind != Value::Kind::string) return schema;

    const std::string name = component_name(title->text);
    if (title->text == "jobkeel::detail::StepKind") drop_hidden_step_kind(schema);
    std::erase_if(schema.members, [&](const Member& keyword) {
      return keyword.key == "title" || (keyword.key == "required" && direction == Direction::request);
    });
    Json component{""};
    JsonWriter(component.text).value(schema);
    if (components_.try_emplace(name, component).first->second != component) return schema;
    return parse_json(fmt::format(R"({{"$ref":"#/components/schemas/{}"}})", name));
  }

  JsonWriter out_;
  std::map<std::string, Json> components_{{"Problem", {std::string(problem_schema)}}};
  std::map<std::string, int> operation_ids_;  ///< How often each was used.
};

}  // namespace

std::string openapi_document(const Routes& routes) {
  std::string text;
  OpenApiWriter(text).write(routes);
  return text;
}

}  // namespace jobkeel::web
