#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "support/files.h"

namespace weft::test {

using Json = nlohmann::json;

/// Builds small glTF files. It starts as one node with one triangle, which tests then change.
struct Gltf {
  static constexpr int kByte = 5120, kUnsignedByte = 5121, kShort = 5122, kUnsignedShort = 5123,
                       kFloat = 5126;

  Gltf();

  int add_view(const std::string& bytes, int stride = 0);
  int add_accessor(const std::string& bytes, int component_type, const std::string& type,
                   int count);
  int add_floats(const std::vector<float>& values, const std::string& type);
  /// Returns the texture's index.
  int add_texture(const ImageView& image, const std::string& extension = ".png");
  Json& primitive() { return json["meshes"][0]["primitives"][0]; }

  /// With the buffer as a data URI, unless `uri` names a file.
  [[nodiscard]] std::string text(const std::string& uri = "") const;
  [[nodiscard]] std::string glb() const;
  /// Through a GLB file.
  [[nodiscard]] Loaded load(const LoadOptions& options = {}) const;

  Json json;
  std::string buffer;
};

}  // namespace weft::test
