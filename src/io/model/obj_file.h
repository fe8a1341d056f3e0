#pragma once

// The syntax of OBJ and MTL, as people save them.

#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/workers.h"

namespace weft::detail {

/// For each corner, its position, uv and normal, counted from 0. They may still be past the end of
/// their lists. The last two may be kNone, and are empty if they all would be.
struct ObjCorners {
  static constexpr std::uint32_t kNone = ~0U;

  std::vector<std::uint32_t> positions{}, uvs{}, normals{};
};

/// The faces, lines and points of one object that share a material.
struct ObjPart {
  std::string material;
  /// Counts the file's `o` and `g` statements that have geometry.
  int object = 0;
  ObjCorners faces{}, line_ends{}, points{};
  /// For each face, or empty if all are triangles.
  std::vector<std::uint32_t> face_sizes{};
  /// For each face, or empty if none follows an `s` statement. Such a face is in a group of its own
  /// kind, and 0 is flat.
  std::vector<std::uint32_t> smoothing_groups{};
};

struct ObjFile {
  std::vector<glm::dvec3> positions;
  /// Empty, or one for each position.
  std::vector<glm::vec3> colors;
  std::vector<glm::vec3> normals;
  std::vector<glm::vec2> uvs;
  std::vector<ObjPart> parts;
  /// What follows each `mtllib`: one name that may hold spaces, or several.
  std::vector<std::string> libraries;
  bool has_curves = false;
};

/// Throws Error, naming the line, for a vertex or a face that cannot be read.
ObjFile parse_obj(std::string_view bytes, const Workers& workers);

struct MtlMap {
  std::string name;
  glm::dvec2 scale{1.0}, offset{0.0};
  double bump_scale = 1;
  bool clamp = false;
};

/// A material's statements, by their keywords in lower case.
class MtlMaterial {
 public:
  void set(std::string_view keyword, std::string_view arguments);

  [[nodiscard]] std::optional<float> number(const std::string& keyword) const;
  [[nodiscard]] std::optional<glm::vec3> color(const std::string& keyword) const;
  [[nodiscard]] std::optional<MtlMap> map(const std::string& keyword) const;

 private:
  [[nodiscard]] std::vector<float> numbers(const std::string& keyword) const;

  std::map<std::string, std::string> statements_;
};

/// By their names. Of two with one name, the first counts.
std::map<std::string, MtlMaterial> parse_mtl(std::string_view bytes);

}  // namespace weft::detail
