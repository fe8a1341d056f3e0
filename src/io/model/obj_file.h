#pragma once

// tinyobjloader reads well-formed OBJ and MTL, and silently misreads much else. These rewrite files
// as people save them into what it reads correctly.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace weft::detail {

/// The faces, lines and points of one object that share a material.
struct ObjPart {
  std::string material;
  /// Counts the file's `o` and `g` statements that have geometry.
  int object = 0;
  /// tinyobjloader keeps these in a byte.
  std::vector<std::uint32_t> face_sizes{};
};

struct CleanObj {
  /// Each part is an object whose name is its index in `parts`. Nothing else is left of objects,
  /// groups and materials.
  std::string text;
  std::vector<ObjPart> parts;
  /// What follows each `mtllib`: one name that may hold spaces, or several.
  std::vector<std::string> libraries;
  bool has_colors = false;
};

/// Throws Error, naming the line, for a vertex or a face that cannot be read.
CleanObj clean_obj(std::string_view bytes);

/// A material with no `Kd` comes out with a negative one.
std::string clean_mtl(std::string_view bytes);

/// The words of a statement.
std::vector<std::string_view> split_words(std::string_view text);

}  // namespace weft::detail
