#include "scenes/shapes.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <numbers>

namespace weft::demos {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

template <class T>
void append(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace

MeshData surface(int columns, int rows, const std::function<glm::dvec3(double, double)>& point,
                 glm::vec2 uv_repeats) {
  constexpr double kStep = 1e-5;
  MeshData mesh;
  for (int row = 0; row <= rows; ++row) {
    for (int column = 0; column <= columns; ++column) {
      const glm::dvec2 uv(static_cast<double>(column) / columns, static_cast<double>(row) / rows);
      mesh.positions.emplace_back(point(uv.x, uv.y));
      mesh.uvs.push_back(glm::vec2(uv) * uv_repeats);
      // A little inside, since a pole has no tangent along u.
      const double v = std::clamp(uv.y, 2 * kStep, 1 - 2 * kStep);
      mesh.normals.emplace_back(
          glm::normalize(glm::cross(point(uv.x, v + kStep) - point(uv.x, v - kStep),
                                    point(uv.x + kStep, v) - point(uv.x - kStep, v))));
      if (row == rows || column == columns) continue;
      const std::uint32_t here = row * (columns + 1) + column;
      const std::uint32_t below = here + columns + 1;
      append(mesh.indices, {here, below, below + 1, here, below + 1, here + 1});
    }
  }
  return mesh;
}

MeshData rectangle(glm::vec3 corner, glm::vec3 right, glm::vec3 down, glm::vec2 uv_repeats) {
  const auto point = [&](double u, double v) {
    return glm::dvec3(corner) + glm::dvec3(right) * u + glm::dvec3(down) * v;
  };
  return surface(1, 1, point, uv_repeats);
}

MeshData box(glm::vec3 size) {
  MeshData mesh;
  const auto add_face = [&](glm::vec3 out, glm::vec3 down) {
    const glm::vec3 right = glm::cross(out, down);
    const glm::vec3 corner = (out - right - down + glm::vec3(0, 1, 0)) * size / 2.0F;
    const MeshData face = rectangle(corner, right * size, down * size,
                                    {glm::length(right * size), glm::length(down * size)});
    for (const std::uint32_t index : face.indices)
      mesh.indices.push_back(index + mesh.positions.size());
    append(mesh.positions, face.positions);
    append(mesh.normals, face.normals);
    append(mesh.uvs, face.uvs);
  };
  for (const float sign : {-1.0F, 1.0F}) {
    add_face({sign, 0, 0}, {0, -1, 0});
    add_face({0, 0, sign}, {0, -1, 0});
    add_face({0, sign, 0}, {0, 0, sign});
  }
  return mesh;
}

MeshData sphere(int segments) {
  return surface(segments, segments / 2, [](double u, double v) {
    const double radius = std::sin(v * kTurn / 2);
    return glm::dvec3(radius * std::sin(u * kTurn), std::cos(v * kTurn / 2),
                      radius * std::cos(u * kTurn));
  });
}

MeshData lathe(const std::vector<glm::dvec2>& profile, int segments, int rings,
               glm::vec2 uv_repeats) {
  const int last = static_cast<int>(profile.size()) - 1;
  const auto point = [&](double u, double v) {
    // A quadratic B-spline, whose doubled ends reach the profile's.
    const double t = v * (last + 1);
    const int k = std::clamp(static_cast<int>(t), 0, last);
    const double f = t - k;
    const auto at = [&](int i) { return profile[std::clamp(i, 0, last)]; };
    const glm::dvec2 p =
        glm::mix(glm::mix(at(k - 1), at(k), (1 + f) / 2), glm::mix(at(k), at(k + 1), f / 2), f);
    return glm::dvec3(p.x * std::sin(u * kTurn), p.y, p.x * std::cos(u * kTurn));
  };
  return surface(segments, rings, point, uv_repeats);
}

MeshData knot(int segments, int sides) {
  const auto center = [](double u) {
    const double radius = 0.62 + 0.27 * std::cos(3 * kTurn * u);
    return glm::dvec3(radius * std::sin(2 * kTurn * u), radius * std::cos(2 * kTurn * u),
                      0.3 * std::sin(3 * kTurn * u));
  };
  return surface(segments, sides, [&](double u, double v) {
    const glm::dvec3 along = glm::normalize(center(u + 1e-3) - center(u - 1e-3));
    const glm::dvec3 side = glm::normalize(glm::cross(along, glm::dvec3(0, 0, 1)));
    return center(u) +
           (side * std::cos(v * kTurn) + glm::cross(along, side) * std::sin(v * kTurn)) * 0.15;
  });
}

glm::dmat4 placed(glm::dvec3 position, double scale, double degrees) {
  return glm::scale(
      glm::rotate(glm::translate(glm::dmat4(1), position), glm::radians(degrees), {0, 1, 0}),
      glm::dvec3(scale));
}

std::size_t add_material(Scene& scene, Material material) {
  scene.materials.push_back(std::move(material));
  return scene.materials.size() - 1;
}

}  // namespace weft::demos
