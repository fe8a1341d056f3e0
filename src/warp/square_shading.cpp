// Shading on a canonical square (Catmull and Smith, "Shading"): a coarse grid of normals is spread
// over the image by cubic B-splines, down and then across, and lit in scanline order before any
// warp.

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/workers.h"
#include "pipeline/light/illumination.h"
#include "warp/patch_geometry.h"

namespace weft::detail {
namespace {

constexpr int kCells = 32;
/// The spline needs one more normal beyond each edge.
using Normals = std::array<glm::dvec3, kCells + 3>;

template <class At>
glm::dvec3 b_spline(double position, const At& at) {
  const int cell = std::min(static_cast<int>(position * kCells), kCells - 1);
  const double t = position * kCells - cell;
  const double s = 1 - t;
  return at(cell) * (s * s * s) + at(cell + 1) * (4 - 6 * t * t + 3 * t * t * t) +
         at(cell + 2) * (4 - 6 * s * s + 3 * s * s * s) + at(cell + 3) * (t * t * t);
}

}  // namespace

void shade_square(Image& square, const Biquadratic& patch, const Camera& camera,
                  const PatchOptions& options) {
  std::vector<Normals> grid(kCells + 3);
  for (int j = 0; j < kCells + 3; ++j) {
    for (int i = 0; i < kCells + 3; ++i)
      grid[j][i] = patch.normal(glm::dvec2(i - 1, j - 1) / double{kCells});
  }
  const ResolvedCamera view(camera, options.size, 1);
  const Scene scene{.lights = options.lights, .ambient = options.ambient};
  const Workers workers(options.execution);
  const Lighting lighting(scene, view, SceneMaps(scene), {}, {}, workers.execution());
  const Material material{.specular = options.specular, .shininess = options.shininess};

  workers.run(square.height(), [&](std::size_t y, int) {
    const double v = (static_cast<double>(y) + 0.5) / square.height();
    Normals row{};
    for (int i = 0; i < kCells + 3; ++i) row[i] = b_spline(v, [&](int j) { return grid[j][i]; });
    SurfacePoints points{};
    Lobe reflected;
    for (int x = 0; x < square.width(); x += kBatch) {
      const int count = std::min(kBatch, square.width() - x);
      for (int i = 0; i < count; ++i) {
        const double u = (x + i + 0.5) / square.width();
        const glm::dvec3 position = patch({u, v}) - view.eye;
        glm::dvec3 normal = glm::normalize(b_spline(u, [&](int k) { return row[k]; }));
        if (glm::dot(normal, view.orthographic ? view.axes.forward : position) > 0)
          normal = -normal;
        for (int axis = 0; axis < 3; ++axis) {
          points.position[axis][i] = static_cast<float>(position[axis]);
          points.normal[axis][i] = static_cast<float>(normal[axis]);
        }
      }
      light_plainly(lighting, material, count, workers.isa(), points, reflected);
      glm::vec4* pixels = square.row<glm::vec4>(static_cast<int>(y)) + x;
      for (int i = 0; i < count; ++i) {
        for (int c = 0; c < 3; ++c)
          pixels[i][c] = pixels[i][c] * reflected.diffuse[c][i] + reflected.specular[c][i];
      }
    }
  });
}

}  // namespace weft::detail
