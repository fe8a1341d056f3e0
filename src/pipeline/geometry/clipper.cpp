#include "pipeline/geometry/clipper.h"

#include <algorithm>
#include <cmath>

namespace weft::detail {

int Clipper::planes() const {
  return projection_.slanted && !draw_.mesh->in_clip_space() ? 8 : 6;
}

Clipper::Point Clipper::point(int index) const {
  glm::dvec4 position(1);
  for (int axis = 0; axis < (draw_.mesh->in_clip_space() ? 4 : 3); ++axis)
    position[axis] = draw_.mesh->coordinates(cluster_, axis)[index];
  return {centered(draw_.to_clip * position, glm::dvec2(projection_.center) / double{kSubpixels}),
          index};
}

double Clipper::distance(int plane, const Point& point) const {
  const glm::dvec4& p = point.position;
  const bool in_clip_space = draw_.mesh->in_clip_space();
  switch (plane) {
    case 0: return p.z - (in_clip_space ? -p.w : projection_.near_plane);
    case 1: return (in_clip_space ? p.w : projection_.far_plane) - p.z;
    case 2: return kGuardBand * p.w + p.x;
    case 3: return kGuardBand * p.w - p.x;
    case 4: return kGuardBand * p.w + p.y;
    case 5: return kGuardBand * p.w - p.y;
    default: return glm::dot(glm::dvec4(projection_.planes[plane - 6]), {p.x, p.y, p.z, 1});
  }
}

// Always from the inside outward, whichever way the edge runs, so that it rounds the same way.
Clipper::Point Clipper::intersect(int plane, const Point& inside, const Point& outside) const {
  const double from = distance(plane, inside);
  const double fraction = from / (from - distance(plane, outside));
  glm::dvec4 p = inside.position + (outside.position - inside.position) * fraction;
  if (draw_.mesh->in_clip_space()) return {p, -1};
  // Cancellation must not carry the point behind the eye.
  p.z = plane == 0 ? projection_.near_plane : std::max<double>(p.z, projection_.near_plane);
  if (!projection_.orthographic) p.w = p.z;
  return {p, -1};
}

ScreenVertex Clipper::snap(const Point& point) const {
  // Neighbours that needed no clipping have snapped this vertex already.
  if (point.index >= 0 && (vertices_.screen[point.index].outcode & kNeedsClipping) == 0) {
    return vertices_.screen[point.index];
  }
  const double w = std::max(point.position.w, 1e-30);
  const glm::dvec3 p = glm::dvec3(point.position) / w;
  const auto subpixels = [&](double x) {
    return static_cast<std::int32_t>(
        std::lrint(std::clamp<double>(x, -kGuardBand, kGuardBand) * kSubpixels));
  };
  const double depth = draw_.mesh->in_clip_space()
                           ? glm::dot(glm::dvec4(projection_.to_depth), glm::dvec4(p, 1))
                       : projection_.orthographic ? -p.z
                                                  : 1 / w;
  return {subpixels(p.x) + projection_.center.x, subpixels(p.y) + projection_.center.y,
          static_cast<float>(depth), 0};
}

// Sutherland and Hodgman's algorithm.
int Clipper::clip_triangle(std::array<int, 3> indices, Polygon& corners) const {
  std::array<Point, kMaxCorners> polygon{point(indices[0]), point(indices[1]), point(indices[2])};
  int count = 3;
  for (int plane = 0; plane < planes(); ++plane) {
    const auto is_inside = [&](const Point& p) { return distance(plane, p) >= 0; };
    if (std::all_of(polygon.begin(), polygon.begin() + count, is_inside)) continue;
    std::array<Point, kMaxCorners> kept{};
    int size = 0;
    // Rounding can dent a sliver so that it crosses a plane more than twice.
    const auto keep = [&](const Point& p) {
      if (size < kMaxCorners) kept[size++] = p;
    };
    for (int k = 0; k < count; ++k) {
      const Point& from = polygon[k];
      const Point& to = polygon[(k + 1) % count];
      if (is_inside(from)) {
        keep(from);
        if (!is_inside(to)) keep(intersect(plane, from, to));
      } else if (is_inside(to)) {
        keep(intersect(plane, to, from));
      }
    }
    polygon = kept;
    count = size;
  }
  for (int k = 0; k < count; ++k) corners[k] = snap(polygon[k]);
  return count;
}

bool Clipper::clip_line(std::array<int, 2> indices, std::array<ScreenVertex, 2>& ends) const {
  Point a = point(indices[0]);
  Point b = point(indices[1]);
  for (int plane = 0; plane < planes(); ++plane) {
    const bool a_inside = distance(plane, a) >= 0;
    const bool b_inside = distance(plane, b) >= 0;
    if (!a_inside && !b_inside) return false;
    if (!a_inside) a = intersect(plane, b, a);
    if (!b_inside) b = intersect(plane, a, b);
  }
  ends = {snap(a), snap(b)};
  return true;
}

}  // namespace weft::detail
