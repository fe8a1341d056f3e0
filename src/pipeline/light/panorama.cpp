#include "pipeline/light/panorama.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <numbers>

namespace weft::detail {
namespace {

constexpr float kHalfTurn = std::numbers::pi_v<float>;
/// The key light fades out between the angles from its middle that have these cosines.
constexpr float kKeyInner = 0.86F;
constexpr float kKeyOuter = 0.78F;
constexpr int kCoarsestRows = 4;
/// The largest ratio of a cell's size to its distance. The error goes with the square of this
/// ratio.
constexpr float kOpening = 0.35F;

/// A rectangle of light with soft edges, facing the origin.
struct SoftBox {
  SoftBox(glm::vec3 from, glm::vec2 its_half_size, glm::vec3 its_light)
      : toward(glm::normalize(from)),
        right(glm::normalize(glm::cross(glm::vec3(0, 1, 0), toward))),
        up(glm::cross(toward, right)),
        half_size(its_half_size),
        light(its_light) {}

  [[nodiscard]] glm::vec3 seen(const glm::vec3& d) const {
    const float ahead = glm::dot(d, toward);
    if (ahead < 0.5F) return glm::vec3(0);
    const glm::vec2 at = glm::abs(glm::vec2(glm::dot(d, right), glm::dot(d, up))) / ahead;
    const glm::vec2 inside = glm::smoothstep(glm::vec2(0), glm::vec2(0.07F), half_size - at);
    return light * inside.x * inside.y;
  }

  glm::vec3 toward, right, up;
  glm::vec2 half_size;
  glm::vec3 light;
};

float brightness(const glm::vec3& light) {
  return (light.r + light.g + light.b) / 3;
}

using Cells = std::vector<LightTree::Cell>;

Cells halved_cells(const Cells& fine, int rows) {
  Cells cells(fine.size() / 4, {glm::vec3(0), 0, glm::vec4(0)});
  for (int i = 0; i < std::ssize(fine); ++i) {
    const LightTree::Cell& part = fine[i];
    LightTree::Cell& cell = cells[i / (2 * rows) / 2 * rows + i % (2 * rows) / 2];
    cell.direction += part.direction * (brightness(part.light) + part.light.a + 1e-12F * part.area);
    cell.area += part.area;
    cell.light += part.light;
  }
  for (LightTree::Cell& cell : cells) cell.direction = glm::normalize(glm::dvec3(cell.direction));
  return cells;
}

/// Mean shift: starts at the brightest cell, and moves to the middle of the light around it.
KeyLight find_key(const Cells& cells) {
  KeyLight key;
  for (const LightTree::Cell& cell : cells)
    key.floor += brightness(cell.light) * 1.5F / (4 * kHalfTurn);
  const auto own = [&](const LightTree::Cell& cell) {
    return brightness(cell.light) - key.floor * cell.area;
  };
  key.direction = std::max_element(cells.begin(), cells.end(), [&](const auto& a, const auto& b) {
                    return own(a) < own(b);
                  })->direction;
  for (int turn = 0; turn < 3; ++turn) {
    glm::dvec3 direction(0);
    glm::dvec3 color(0);
    for (const LightTree::Cell& cell : cells) {
      if (own(cell) <= 0 || glm::dot(cell.direction, key.direction) < kKeyInner) continue;
      direction += cell.direction * own(cell);
      color += glm::vec3(cell.light) * (own(cell) / brightness(cell.light));
    }
    if (color == glm::dvec3(0)) break;
    key.direction = glm::normalize(direction);
    key.color = color / double{brightness(color)};
  }
  return key;
}

}  // namespace

glm::vec3 panorama_direction(glm::vec2 uv) {
  const float around = (uv.x - 0.5F) * 2 * kHalfTurn;
  const float down = uv.y * kHalfTurn;
  return {std::sin(down) * std::sin(around), std::cos(down), -std::sin(down) * std::cos(around)};
}

void sample_panorama(const Texture& panorama, std::span<const glm::vec3> directions, float width,
                     Filter filter, Isa isa, std::span<glm::vec4> light) {
  std::vector<Footprint> footprints;
  footprints.reserve(directions.size());
  for (const glm::vec3& d : directions) {
    const float radius = std::max(std::sqrt(d.x * d.x + d.z * d.z), width);
    footprints.push_back({{0.5F + std::atan2(d.x, -d.z) / (2 * kHalfTurn),
                           std::acos(std::clamp(d.y, -1.0F, 1.0F)) / kHalfTurn},
                          {width / (2 * kHalfTurn * radius), 0},
                          {0, width / kHalfTurn}});
  }
  panorama.sample(footprints, light, {.filter = filter}, isa);
  // NaN and the like would spread over all of a blurred map.
  for (glm::vec4& texel : light) texel = glm::max(glm::vec4(0), glm::min(texel, glm::vec4(1e9F)));
}

Image studio_panorama() {
  const std::array boxes{SoftBox({-0.55F, 0.55F, 0.65F}, {0.45F, 0.34F}, {5.6F, 5.5F, 5.3F}),
                         SoftBox({0.9F, 0.15F, 0.45F}, {0.24F, 0.55F}, {2.4F, 2.5F, 2.7F}),
                         SoftBox({0.2F, 0.75F, -0.65F}, {0.7F, 0.22F}, glm::vec3(4)),
                         SoftBox({-0.85F, 0.1F, -0.5F}, {0.14F, 0.5F}, glm::vec3(3)),
                         SoftBox({0.1F, 0.1F, 1}, {0.7F, 0.4F}, glm::vec3(0.55F))};
  const glm::vec2 size(256, 128);
  Image image({256, 128}, PixelFormat::floats(3));
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      const glm::vec3 d = panorama_direction((glm::vec2(x, y) + 0.5F) / size);
      glm::vec3 light(glm::mix(0.1F, 0.3F, glm::smoothstep(-0.25F, 0.05F, d.y)) +
                      0.2F * std::max(d.y, 0.0F));
      for (const SoftBox& box : boxes) light += box.seen(d);
      image.row<glm::vec3>(y)[x] = light;
    }
  }
  return image;
}

glm::vec4 KeyLight::split(const glm::vec3& from, const glm::vec3& light) const {
  const float near = glm::smoothstep(kKeyOuter, kKeyInner, glm::dot(from, direction));
  if (near == 0) return {light, 0};
  const glm::vec3 most = light / glm::max(color, 1e-6F);
  const float amount =
      near * std::max(std::min({most.r, most.g, most.b, brightness(light) - floor}), 0.0F);
  return {light - color * amount, amount};
}

LightTree::LightTree(const Texture& panorama, int rows, const Workers& workers) : rows_(rows) {
  const int columns = 2 * rows;
  const glm::vec2 step = 1.0F / glm::vec2(columns, rows);
  Cells finest(static_cast<std::size_t>(columns) * rows);
  workers.run(rows, [&](std::size_t y, int) {
    std::vector<Footprint> footprints(columns);
    for (int x = 0; x < columns; ++x)
      footprints[x] = {(glm::vec2(x, y) + 0.5F) * step, {step.x, 0}, {0, step.y}};
    std::vector<glm::vec4> light(columns);
    panorama.sample(footprints, light, {}, workers.isa());
    const float area =
        std::sin(footprints[0].uv.y * kHalfTurn) * 2 * kHalfTurn * kHalfTurn * step.x * step.y;
    for (int x = 0; x < columns; ++x) {
      const glm::vec3 finite = std::isfinite(light[x].r + light[x].g + light[x].b)
                                   ? glm::clamp(glm::vec3(light[x]), 0.0F, 1e9F)
                                   : glm::vec3(0);
      finest[y * columns + x] = {panorama_direction(footprints[x].uv), area, {finite * area, 0}};
    }
  });
  Cells coarse = halved_cells(finest, rows);
  for (int n = rows / 2; n > 16; n /= 2) coarse = halved_cells(coarse, n);
  key_ = find_key(coarse);
  for (Cell& cell : finest)
    cell.light = key_.split(cell.direction, glm::vec3(cell.light) / cell.area) * cell.area;
  levels_.push_back(std::move(finest));
  for (int n = rows; n > kCoarsestRows; n /= 2) levels_.push_back(halved_cells(levels_.back(), n));
}

struct LightTree::Query {
  glm::vec3 center;
  float radius, detail;
  std::vector<const Cell*>& cells;
};

void LightTree::open(const Query& query, int level, int x, int y) const {
  const int rows = rows_ >> level;
  const Cell& cell = levels_[level][y * 2 * rows + x];
  const float size = kHalfTurn / static_cast<float>(rows);
  const float cosine = glm::dot(cell.direction, query.center);
  if (cosine < -(query.radius + 1.5F * size)) return;
  const float least = size / kOpening;
  const float chord = least + query.radius;
  if (level == 0 || least <= query.detail || 2 - 2 * cosine >= chord * chord)
    return query.cells.push_back(&cell);
  for (int k = 0; k < 4; ++k) open(query, level - 1, 2 * x + k % 2, 2 * y + k / 2);
}

void LightTree::cut(const glm::vec3& center, float radius, float detail,
                    std::vector<const Cell*>& cells) const {
  cells.clear();
  for (int i = 0; i < 2 * kCoarsestRows * kCoarsestRows; ++i)
    open({center, radius, detail, cells}, static_cast<int>(levels_.size()) - 1,
         i % (2 * kCoarsestRows), i / (2 * kCoarsestRows));
}

}  // namespace weft::detail
