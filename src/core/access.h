#pragma once

namespace weft::detail {

/// Lets the library see what the public handles hide.
struct Access {
  template <class TextureHandle>
  static const auto& pyramid(const TextureHandle& texture) {
    return *texture.pyramid_;
  }
  template <class MappingHandle>
  static const auto& point_map(const MappingHandle& mapping) {
    return *mapping.map_;
  }
  template <class MeshHandle>
  static const auto& clusters(const MeshHandle& mesh) {
    return *mesh.mesh_;
  }
};

}  // namespace weft::detail
