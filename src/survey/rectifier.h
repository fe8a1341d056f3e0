#pragma once

// True orthophotos. Each pixel's ground is projected into the photograph that sees it best, and
// into a second only where that is hidden, or nearly as good.

#include <glm/ext/vector_int2_sized.hpp>
#include <optional>
#include <span>
#include <vector>

#include "stream/generator.h"
#include "survey/aerial_photo.h"

namespace weft::detail {

/// A north-up picture on a lattice of square pixels that has a corner at the world's origin.
struct OrthoGrid {
  /// The lattice's lines nearest to these bounds, in x and y. Throws Error if that is too large, or
  /// empty.
  static OrthoGrid nearest(const Bounds& bounds, double resolution);

  /// From its pixels' centres.
  [[nodiscard]] Affine to_world() const {
    return {{resolution, 0, 0, -resolution},
            (glm::dvec2(first) + 0.5) * glm::dvec2(resolution, -resolution)};
  }

  double resolution;
  /// Its first column and row on the lattice, whose rows run south.
  glm::i64vec2 first;
  Size size;
};

/// A pixel depends only on its place in the lattice, so grids of one resolution join to the same
/// bytes.
class Rectifier {
 public:
  /// The photos, of which there must be some, have one format. They and the heights must outlive
  /// it. `empty` fills the bands where the mask is 0. Without `sampling`, a photo is interpolated
  /// near its own resolution, and averaged by EWA where it is shrunk further.
  Rectifier(std::span<const AerialPhoto> photos, const Heights& heights, const OrthoGrid& grid,
            std::optional<Sampling> sampling, double empty, Isa isa);

  /// Any part of the grid, from any thread. The mask is 255 where some photograph saw the ground.
  void draw(const Region& part, const MaskedSpan& to) const;

 private:
  class Drawing;

  std::span<const AerialPhoto> photos_;
  const Heights& heights_;
  OrthoGrid grid_;
  std::optional<Sampling> sampling_;
  double empty_;
  Isa isa_;
  /// Pixels between the points at which hiding is first tested.
  int test_step_;
};

}  // namespace weft::detail
