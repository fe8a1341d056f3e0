// What Assimp needs done to a COLLADA file first.

#include <map>
#include <set>
#include <sstream>

#include "io/model/loaders.h"
#include "io/xml.h"

namespace weft::detail {
namespace {

/// Assimp expands <instance_node> without limit, so the nodes are counted before it sees them.
class ColladaCensus {
 public:
  ColladaCensus(const pugi::xml_document& document, const Limits& limits) : limits_(limits) {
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

/// A term that a shading model leaves out is black, where Assimp would make up a grey.
void complete_shading(pugi::xml_node model) {
  const auto add_black = [&](const char* term) {
    if (model.child(term).empty())
      model.append_child(term).append_child("color").text() = "0 0 0 1";
  };
  const std::string_view kind = model.name();
  if (kind == "lambert" || kind == "constant") model.remove_child("specular");
  if (kind == "constant") model.remove_child("diffuse");
  add_black("specular");
  // With no colour at all, the grey is better than nothing.
  if (!model.child("emission").empty()) add_black("diffuse");
}

}  // namespace

std::string prepared_collada(ByteSpan bytes, const Limits& limits) {
  const pugi::xml_document document = parse_xml(bytes);
  ColladaCensus(document, limits).count(document, 0);
  for (const pugi::xpath_node& model :
       document.select_nodes("/*/library_effects/effect/profile_COMMON/technique/"
                             "*[self::constant or self::lambert or self::phong or self::blinn]"))
    complete_shading(model.node());
  std::ostringstream text;
  document.save(text, "", pugi::format_raw);
  return std::move(text).str();
}

}  // namespace weft::detail
