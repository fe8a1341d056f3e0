#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "stream/tiled_image.h"
#include "weft/mapping.h"
#include "weft/scene.h"

namespace weft::detail {

/// The ground, bilinear between the centres of a raster's cells. In its world, z is up.
class Heights {
 public:
  /// The source is one of heights_of(), with a georeference. It is read through once here, which
  /// reports its progress.
  Heights(const ImageSource& source, const TileCache& cache);

  /// Of the raster, and the heights in it.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// The shorter side of a cell.
  [[nodiscard]] double cell_size() const;

  /// For the ground in a small box: no other that hides any of it from the eye is higher than this.
  /// Nothing if surely none does.
  [[nodiscard]] std::optional<double> highest_obstacle(const Bounds& box,
                                                       const glm::dvec3& eye) const;

  /// The side of a batch, and a rim.
  static constexpr int kLatticeSide = 18;
  using Lattice = std::array<std::array<float, kLatticeSide>, kLatticeSide>;

  /// For one thread. It holds on to the last tile that it read.
  class Reader {
   public:
    explicit Reader(const Heights& heights) : heights_(heights) {}

    /// NaN where there is none.
    float at(glm::dvec2 place) { return between_cells(heights_.to_cells_(place)); }
    /// The same for places that are `step` apart, in rows that run east and follow southward.
    void on_lattice(glm::dvec2 first, double step, Lattice& found);
    /// Whether other ground, up to `ceiling`, stands between a point of it and an eye.
    bool hides(const glm::dvec3& point, const glm::dvec3& eye, double ceiling);

   private:
    float between_cells(glm::dvec2 cell);
    float cell_at(int x, int y);

    const Heights& heights_;
    std::shared_ptr<const Image> tile_;
    glm::ivec2 tile_origin_{-kTileSide};
  };

 private:
  static constexpr int kTileSide = 256;

  /// Of some ground.
  struct Extremes {
    void include(const Extremes& other) {
      top = std::max(top, other.top);
      steepness2 = std::max(steepness2, other.steepness2);
    }

    float top = -HUGE_VALF;
    /// The square of its greatest rise in the length of a cell. It is infinite beside no-data.
    float steepness2 = 0;
  };
  /// Those over squares of 2^shift cells.
  struct Tops {
    int shift;
    Size size;
    std::vector<Extremes> values;
  };

  void find_tops();
  /// Takes in a tile that has a row and a column more.
  void include_tile(const Image& tile, glm::ivec2 corner);
  /// Over at least the cells between two corners.
  [[nodiscard]] Extremes extremes_in(glm::dvec2 low, glm::dvec2 high) const;

  TiledImage cells_;
  Affine to_cells_;
  glm::ivec2 last_;
  Bounds bounds_;
  /// From fine to coarse.
  std::vector<Tops> tops_;
};

}  // namespace weft::detail
