#pragma once

namespace weft::detail {

/// Lets the library see what the public handles hide.
struct Access {
  template <class TextureHandle>
  static const auto& pyramid(const TextureHandle& texture) {
    return *texture.pyramid_;
  }
  /// Of a Mapping, an Environment, a CubeMap or a Texture3D.
  template <class Handle>
  static const auto& map(const Handle& handle) {
    return *handle.map_;
  }
  template <class CacheHandle>
  static const auto& store(const CacheHandle& cache) {
    return cache.store_;
  }
  template <class MeshHandle>
  static const auto& clusters(const MeshHandle& mesh) {
    return *mesh.mesh_;
  }
  template <class MeshHandle, class Clusters>
  static void set_clusters(MeshHandle& mesh, const Clusters& clusters) {
    mesh.mesh_ = clusters;
  }
};

}  // namespace weft::detail
