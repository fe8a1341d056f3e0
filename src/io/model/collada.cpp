// Assimp expands COLLADA's <instance_node> without limit, so the nodes are counted before it sees
// them.

#include <map>
#include <pugixml.hpp>
#include <set>

#include "io/model/loaders.h"

namespace weft::detail {
namespace {

class Census {
 public:
  Census(const pugi::xml_document& document, const Limits& limits) : limits_(limits) {
    find_names(document, 0);
  }

  /// How many nodes this element stands for.
  double count(const pugi::xml_node& element, int depth) {
    if (const auto known = counts_.find(element); known != counts_.end()) return known->second;
    if (!entered_.insert(element).second) throw Error("has a cycle: a node is its own ancestor");
    check_node_depth(depth, limits_);
    double total = std::string_view(element.name()) == "node" ? 1 : 0;
    for (const pugi::xml_node& child : element.children()) {
      if (child.type() != pugi::node_element) continue;
      const std::string_view url = child.attribute("url").value();
      const auto target = std::string_view(child.name()) == "instance_node" && !url.empty()
                              ? named_.find(url.substr(1))
                              : named_.end();
      total += count(target != named_.end() ? target->second : child, depth + 1);
    }
    check_instances(total, limits_);
    return counts_[element] = total;
  }

 private:
  void find_names(const pugi::xml_node& element, int depth) {
    check_node_depth(depth, limits_);
    const std::string_view kind = element.name();
    if (kind == "node" || kind == "visual_scene") {
      named_.insert_or_assign(element.attribute("id").value(), element);
      named_.try_emplace(element.attribute("name").value(), element);
    }
    for (const pugi::xml_node& child : element.children()) find_names(child, depth + 1);
  }

  const Limits& limits_;
  std::map<std::string_view, pugi::xml_node> named_;
  std::map<pugi::xml_node, double> counts_;
  std::set<pugi::xml_node> entered_;
};

}  // namespace

void check_collada_nodes(ByteSpan bytes, const Limits& limits) {
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(bytes.data(), bytes.size());
  if (!result)
    throw Error("is not valid XML: " + std::string(result.description()) + " at byte " +
                std::to_string(result.offset));
  Census(document, limits).count(document, 0);
}

}  // namespace weft::detail
