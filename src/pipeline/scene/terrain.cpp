#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "core/channels.h"
#include "core/limits.h"
#include "weft/error.h"
#include "weft/mesh.h"

namespace weft {
namespace {

/// Cells are listed in squares of this side, so that each cluster of triangles is compact.
constexpr int kSquare = 8;

/// Surveys mark a missing height with the lowest 16-bit integer or the lowest float.
double height_at(const ImageView& image, int x, int y) {
  const double height = detail::stored_value(image, x, y);
  return height == -32768 || std::abs(height) > 1e37 ? NAN : height;
}

void add_cells(Size size, std::vector<std::uint32_t>& indices) {
  for (int top = 0; top + 1 < size.height; top += kSquare) {
    for (int left = 0; left + 1 < size.width; left += kSquare) {
      for (int y = top; y < std::min(top + kSquare, size.height - 1); ++y) {
        for (int x = left; x < std::min(left + kSquare, size.width - 1); ++x) {
          const std::uint32_t here = y * size.width + x;
          const std::uint32_t below = here + size.width;
          indices.insert(indices.end(), {here, below, below + 1, here, below + 1, here + 1});
        }
      }
    }
  }
}

}  // namespace

MeshData terrain(const ImageView& heights, glm::dvec2 cell, double height_scale) {
  detail::check_image("the height image", heights);
  const int width = heights.size.width;
  const int height = heights.size.height;
  if (width < 2 || height < 2)
    throw Error("the height image is " + detail::to_string(heights.size) +
                ", but needs at least 2x2 pixels");
  if (!(cell.x > 0 && cell.y > 0) || !std::isfinite(cell.x + cell.y + height_scale)) {
    throw Error("a terrain's cells must be larger than 0, and its scale finite");
  }
  const auto point = [&](int x, int y) {
    return glm::dvec3((x - (width - 1) / 2.0) * cell.x, height_at(heights, x, y) * height_scale,
                      (y - (height - 1) / 2.0) * cell.y);
  };
  MeshData mesh;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const glm::dvec3 here = point(x, y);
      const auto neighbor = [&](int dx, int dy) {
        const glm::dvec3 p =
            point(std::clamp(x + dx, 0, width - 1), std::clamp(y + dy, 0, height - 1));
        return std::isfinite(p.y) ? p : here;
      };
      mesh.positions.emplace_back(here);
      mesh.normals.emplace_back(glm::normalize(
          glm::cross(neighbor(0, 1) - neighbor(0, -1), neighbor(1, 0) - neighbor(-1, 0))));
      mesh.uvs.emplace_back((glm::dvec2(x, y) + 0.5) / detail::extent(heights.size));
    }
  }
  add_cells(heights.size, mesh.indices);
  return mesh;
}

}  // namespace weft
