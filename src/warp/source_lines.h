#pragma once

// A source image as parallel-preserving scanlines (Chen, Dachille and Kaufman, sections 2.2, 2.3
// and 4.2.1).

#include <array>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <vector>

#include "warp/methods.h"

namespace weft::detail {

/// Lines of constant w, laid through the source as v = k u + j for whole j, with u and v exchanged
/// if they are steep. An affine mapping keeps every direction, and then they are rows. In each
/// column a line takes the texel nearest to it, so every texel belongs to one line, and all lines
/// have the same shape: the read template.
class SourceLines {
 public:
  /// Makes the one division of each line.
  SourceLines(const WarpJob& job, const Homography& homography);

  /// Up to a batch of one line's texels.
  struct Run {
    int line, first, count;
  };

  /// Visits every texel that the job's kernel may spread to the tile.
  void for_each_run(const Tile& tile, const std::function<void(const Run&)>& visit) const;

  void read(const Run& run, Colors& colors) const;

  /// A vector in the output that changes evenly along a run.
  struct Ramp {
    glm::vec2 first, step;
  };

  /// Where a run falls in the output, and how it is stretched there.
  struct Projection {
    /// The line itself, at each column. Even steps in the source are even here too.
    Ramp position;
    /// The change in position toward the next line.
    Ramp to_next_line;
    /// The share of itself by which w grows toward the next line.
    float w_growth;
    /// How far each texel is toward the next line, from -1/2 to 1/2. Null if the lines are level,
    /// and for the line next to the horizon, where half a line may be infinitely far.
    const float* offsets;
    /// The footprint, the paper's r1' and r2': what becomes of a texel's length along the line,
    /// which is constant, and of the same length at right angles to it, which is linear.
    glm::vec2 along;
    Ramp across;
    /// Their parallelogram, which only shears along the line.
    float area, inverse_area;
  };

  /// Positions are from `origin`.
  [[nodiscard]] Projection project(const Run& run, glm::dvec2 origin) const;

 private:
  /// The source goes on this many texels past its edges, so that weights never run out at the
  /// outline.
  static constexpr int kMargin = 2;

  /// The half-planes, in (u, j, 1), that for_each_run() stays inside.
  using Catchment = std::array<glm::dvec3, 8>;
  [[nodiscard]] Catchment catchment(const Tile& tile) const;
  [[nodiscard]] double w_of(int line) const { return to_output_[1].z * line + to_output_[2].z; }

  ImageView source_;
  Isa isa_;
  /// The kernel's, in pixels or texels, whichever are larger.
  double radius_;
  bool steep_;
  /// The source's extent in u and v.
  Size size_;
  double slope_;
  /// From (u, j, 1), with texel centres at whole u. Its w does not depend on u.
  glm::dmat3 to_output_;
  /// The cosine of the lines' angle to the u axis, which is also their spacing, and its inverse.
  double cosine_, secant_;
  double determinant_, inverse_determinant_;

  /// The read template, from column -kMargin: line j takes v = j + rows_[u].
  std::vector<int> rows_;
  std::vector<float> offsets_;
  int first_line_;
  /// For each line, or 0 if it is beyond the horizon.
  std::vector<double> inverse_w_;
};

}  // namespace weft::detail
