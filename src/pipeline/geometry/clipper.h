#pragma once

// Homogeneous clipping against the near and far planes and the guard band. Few primitives need it,
// so it is scalar, and in double from the mesh's own positions: floats would put the visible part
// of a vast triangle in the wrong place.

#include <array>
#include <glm/vec4.hpp>

#include "pipeline/geometry/draw_list.h"
#include "pipeline/geometry/transform.h"

namespace weft::detail {

class Clipper {
 public:
  /// Each plane can add one corner to a triangle.
  static constexpr int kMaxCorners = 3 + 8;
  using Polygon = std::array<ScreenVertex, kMaxCorners>;

  /// For the primitives of one cluster, whose vertices have been transformed.
  Clipper(const Projection& projection, const Draw& draw, const Cluster& cluster,
          const ClusterVertices& vertices)
      : projection_(projection), draw_(draw), cluster_(cluster), vertices_(vertices) {}

  /// Leaves what is visible of a triangle in `corners`, as a convex polygon, and returns their
  /// number. Triangles that share an edge get the same points on it, so no crack opens between
  /// them.
  int clip_triangle(std::array<int, 3> indices, Polygon& corners) const;

  /// Returns whether anything is left.
  bool clip_line(std::array<int, 2> indices, std::array<ScreenVertex, 2>& ends) const;

 private:
  struct Point {
    glm::dvec4 position;
    /// The point's index in the cluster, or -1 for a point made by clipping.
    int index;
  };

  [[nodiscard]] int planes() const;
  [[nodiscard]] Point point(int index) const;
  [[nodiscard]] double distance(int plane, const Point& point) const;
  [[nodiscard]] Point intersect(int plane, const Point& inside, const Point& outside) const;
  [[nodiscard]] ScreenVertex snap(const Point& point) const;

  const Projection& projection_;
  const Draw& draw_;
  const Cluster& cluster_;
  const ClusterVertices& vertices_;
};

}  // namespace weft::detail
