#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "yaml/anchors.hpp"
#include "yaml/maps.hpp"
#include "yaml/source.hpp"

namespace jobkeel::yaml {

/// Thrown for an alias whose anchor fell to a mistake that has been reported already.
class LostAnchor : public SyntaxError {
 public:
  explicit LostAnchor(std::size_t offset) : SyntaxError(offset, "the anchor could not be read") {}
};

/// A node as the parser announces it.
struct NodeStart {
  std::size_t offset = 0;  ///< Of its anchor or tag, if it has one.
  std::string anchor;
};

/// Assembles one section's nodes, given in the order written, into its top-level entries.
/// Throws SyntaxError for a shape that a configuration cannot have.
class TreeBuilder {
 public:
  /// A list or a map that has not ended yet.
  struct Collection {
    NodeStart node;
    Value value;
    bool bracketed = false;  ///< Written with `[…]` or `{…}`, or within them.
    std::vector<Entry> entries;
    std::optional<std::size_t> pending_key;  ///< Its offset, while the last entry waits for its value.
  };

  /// `path` leads to the map that holds the section's entries.
  TreeBuilder(Source& source, Anchors& anchors, std::string_view path)
      : source_(source), anchors_(anchors), path_(path) {}

  void open(NodeStart node, Value::Kind kind, bool bracketed);
  void close();
  void add(const NodeStart& node, Value value);
  void add_alias(std::size_t offset);

  /// From the outermost in.
  const std::vector<Collection>& open_collections() const { return open_; }
  bool expects_key() const;

  /// The column of the nearest key outside brackets, or 0. Lines that continue its value start further right.
  int key_column() const;

  /// `workers.backup.run`, for the node that comes next.
  std::string path() const;

  /// The top-level entries. Of a section that has not ended, those before the one that was being read.
  std::vector<Entry> take_entries();

 private:
  void check_place(std::size_t offset, Value::Kind kind, std::size_t nesting) const;

  Source& source_;
  Anchors& anchors_;
  std::string_view path_;
  std::vector<Collection> open_;
  std::vector<Entry> entries_;
};

}  // namespace jobkeel::yaml
