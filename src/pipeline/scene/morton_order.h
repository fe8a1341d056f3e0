#pragma once

#include <cstdint>
#include <vector>

#include "weft/mesh.h"

namespace weft::detail {

/// A mesh's primitives along a Z-order curve, so that a run of them is a compact piece of surface.
class MortonOrder {
 public:
  /// `corners` is how many indices each primitive has. Unless `sorted`, they stay as they are.
  MortonOrder(const MeshData& mesh, int corners, bool sorted);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// The number in the mesh of the primitive at this place on the curve.
  [[nodiscard]] std::uint32_t operator[](std::size_t rank) const {
    return entries_[rank].primitive;
  }

  /// Where a run of at most `most` from `start` should end: where the curve makes its longest jump.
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
