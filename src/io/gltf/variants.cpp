#include "io/gltf/variants.h"

#include <algorithm>

#include "io/text.h"

namespace weft::detail {
namespace {

constexpr const char* kVariantsExtension = "KHR_materials_variants";

}  // namespace

GltfVariants::GltfVariants(const GltfDocument& document) {
  const tinygltf::Value& list =
      member(extension(document.model().extensions, kVariantsExtension), "variants");
  for (int i = 0; i < static_cast<int>(list.ArrayLen()); ++i) {
    const tinygltf::Value& name = member(list.Get(i), "name");
    names_.push_back(name.IsString() ? name.Get<std::string>() : std::to_string(i));
  }
  const std::string& wanted = document.file().options.variant;
  if (wanted.empty()) return;
  std::string known;
  for (int i = 0; i < std::ssize(names_); ++i) {
    if (names_[i] == wanted || (chosen_ < 0 && std::to_string(i) == wanted)) chosen_ = i;
    known.append(i > 0 ? ", " : "").append(in_quotes(names_[i]));
  }
  if (chosen_ < 0)
    throw Error("has no variant " + in_quotes(wanted) + "; it has " +
                (known.empty() ? "none" : known));
}

int GltfVariants::material_of(const tinygltf::Primitive& primitive) const {
  const tinygltf::Value& mappings =
      member(extension(primitive.extensions, kVariantsExtension), "mappings");
  for (int i = 0; chosen_ >= 0 && i < static_cast<int>(mappings.ArrayLen()); ++i) {
    const std::vector<double> variants = numbers(member(mappings.Get(i), "variants"));
    if (std::find(variants.begin(), variants.end(), chosen_) != variants.end())
      return index_in(member(mappings.Get(i), "material"));
  }
  return primitive.material;
}

}  // namespace weft::detail
