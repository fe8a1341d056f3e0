#pragma once

#include <cstdint>
#include <vector>

#include "weft/mesh.h"

namespace weft::detail {

/// A mesh's primitives along a Morton (Z-order) curve, so that consecutive primitives make a
/// compact piece of surface.
class MortonOrder {
 public:
  /// `corners` is how many indices each primitive has. Unless `sorted` is set, the primitives keep
  /// the mesh's order.
  MortonOrder(const MeshData& mesh, int corners, bool sorted);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// The number in the mesh of the primitive with this rank on the curve.
  [[nodiscard]] std::uint32_t operator[](std::size_t rank) const {
    return entries_[rank].primitive;
  }

  /// Where a cluster of at most `most` primitives from `start` should end: at the curve's longest
  /// jump.
  [[nodiscard]] std::size_t end_of_cluster(std::size_t start, std::size_t most) const;

 private:
  struct Entry {
    std::uint32_t key, primitive;
  };

  void find_keys(const MeshData& mesh, int corners);
  void sort();

  std::vector<Entry> entries_;
};

}  // namespace weft::detail
