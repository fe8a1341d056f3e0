#pragma once

#include <glm/vec3.hpp>
#include <memory>
#include <span>
#include <vector>

#include "texture/tiled_image.h"
#include "weft/mapping.h"
#include "weft/scene.h"

namespace weft::detail {

/// The ground, bilinear between the centres of a raster's cells. In its world, z is up.
class Heights {
 public:
  /// The source is one float a cell, NaN where there is no ground, and is read through once here.
  /// `to_world` takes a column and row, with centres at whole numbers, to x and y.
  Heights(ImageSource source, const Affine& to_world, const TileCache& cache,
          const ProgressFunction& progress = {});

  /// Of the raster, and the heights in it.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// The shorter side of a cell.
  [[nodiscard]] double cell_size() const;

  /// For one thread. It holds on to the last tile that it read.
  class Reader {
   public:
    explicit Reader(const Heights& heights) : heights_(heights) {}

    /// NaN where there is none.
    float at(glm::dvec2 place) { return between_cells(heights_.to_cells_(place)); }
    /// The same for places that are `step` apart along x.
    void along_row(glm::dvec2 first, double step, std::span<float> found);
    /// Whether other ground stands between a point of it and an eye.
    bool hides(const glm::dvec3& point, const glm::dvec3& eye);

   private:
    float between_cells(glm::dvec2 cell);
    float cell_at(int x, int y);

    const Heights& heights_;
    std::shared_ptr<const Image> tile_;
    glm::ivec2 tile_origin_{-TiledImage::kSide};
  };

 private:
  /// The highest ground over squares of 2^shift cells.
  struct Tops {
    int shift;
    Size size;
    std::vector<float> values;
  };

  void find_tops(const ProgressFunction& progress);

  TiledImage cells_;
  Affine to_cells_;
  glm::ivec2 last_;
  Bounds bounds_;
  /// From fine to coarse.
  std::vector<Tops> tops_;
};

}  // namespace weft::detail
