#include "warp/homography.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/matrix_access.hpp>
#include <glm/matrix.hpp>

#include "core/limits.h"
#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "warp/homography.cpp"
#include <hwy/foreach_target.h>

#include "simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The columns of `local` are the homogeneous change for a step along the line, the same for a
/// pixel across it, and the anchor's u and v with the number of steps in a pixel.
void trace_line(const glm::mat3& local, float anchor, int count, bool divide, bool derivatives,
                Footprints& at) {
  const glm::vec3 along = local[0];
  const glm::vec3 across = local[1];
  const Float steps = splat(local[2].z);
  Float k = hn::Iota(kF32, -anchor);
  for (int i = 0; i < count; i += kLanes, k += splat(kLanes)) {
    const Float inverse_w = divide ? splat(1) / hn::MulAdd(k, splat(along.z), splat(1)) : splat(1);
    const Float du = k * splat(along.x) * inverse_w;
    const Float dv = k * splat(along.y) * inverse_w;
    store(du + splat(local[2].x), &at.u[i]);
    store(dv + splat(local[2].y), &at.v[i]);
    if (!derivatives) continue;
    // Lanes past the end may be past the horizon too, and must not cost the filter anything.
    const Float scale = hn::IfThenElseZero(hn::FirstN(kF32, count - i), inverse_w);
    store(hn::NegMulAdd(du, splat(along.z), splat(along.x)) * scale * steps, &at.du_dx[i]);
    store(hn::NegMulAdd(dv, splat(along.z), splat(along.y)) * scale * steps, &at.dv_dx[i]);
    store(hn::NegMulAdd(du, splat(across.z), splat(across.x)) * scale, &at.du_dy[i]);
    store(hn::NegMulAdd(dv, splat(across.z), splat(across.y)) * scale, &at.dv_dy[i]);
  }
}

/// Each edge is its distance at the first place, the change from one to the next, and the change
/// for a pixel down.
void cover_line(const std::array<glm::vec3, 4>& edges, const Floats* below, int count, bool sharp,
                Floats& coverage) {
  for (int i = 0; i < count; i += kLanes) {
    std::array<Float, 4> inside;
    for (int k = 0; k < 4; ++k) {
      Float distance =
          hn::MulAdd(hn::Iota(kF32, static_cast<float>(i)), splat(edges[k].y), splat(edges[k].x));
      if (below != nullptr) distance = hn::MulAdd(load(&(*below)[i]), splat(edges[k].z), distance);
      inside[k] = sharp ? select(distance > splat(0), splat(1), splat(0))
                        : clamp(distance + splat(0.5F), 0, 1);
    }
    // What opposite edges leave between them, even if that is less than a pixel.
    store(hn::Max(inside[0] + inside[1] - splat(1), splat(0)) *
              hn::Max(inside[2] + inside[3] - splat(1), splat(0)),
          &coverage[i]);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

/// Stands in for an edge that is not there.
constexpr glm::dvec3 kFarInside{0, 0, 1e6};

glm::dvec3 as_distance(const glm::dvec3& line) {
  const double slope = std::hypot(line.x, line.y);
  if (slope > 1e-12 * std::abs(line.z)) return line / slope;
  return line.z > 0 ? kFarInside : -kFarInside;
}

std::array<glm::dvec3, 4> outline(const glm::dmat3& to_source, Size source) {
  const glm::dvec3 u = glm::row(to_source, 0);
  const glm::dvec3 v = glm::row(to_source, 1);
  const glm::dvec3 w = glm::row(to_source, 2);
  return {as_distance(u), as_distance(w * static_cast<double>(source.width) - u), as_distance(v),
          as_distance(w * static_cast<double>(source.height) - v)};
}

/// Scaled to about 1 by a power of two, which changes no digit.
glm::dmat3 tamed(const glm::dmat3& m) {
  int exponent = 0;
  std::frexp(std::abs(m[0].z) + std::abs(m[1].z) + std::abs(m[2].z), &exponent);
  return m * std::ldexp(1.0, -exponent);
}

constexpr PerIsa<void(const glm::mat3&, float, int, bool, bool, Footprints&)> kTrace =
    WEFT_PER_ISA(trace_line);
constexpr PerIsa<void(const std::array<glm::vec3, 4>&, const Floats*, int, bool, Floats&)> kCover =
    WEFT_PER_ISA(cover_line);

}  // namespace

Homography::Homography(const Projective& projective, Size source, Size output, bool bounded) {
  const Projective from_texels =
      Projective(Affine::translation(glm::dvec2(-0.5))).then(Projective(tamed(projective.matrix)));
  const auto face = [&](double sign) {
    to_output_ = from_texels.matrix * sign;
    to_source_ = from_texels.inverse().matrix * sign;
    edges_ = outline(to_source_, source);
  };
  const auto in_sight = [&] {
    for (int y = 0; y < output.height; ++y) {
      if (const Reach row = reach({{0, y}, {1, 0}, output.width}); row.first < row.end) return true;
    }
    return false;
  };
  if (horizon_crosses(projective, source)) {
    // The far side of the horizon is a mirror image. It is drawn only if it is all that there is to
    // see.
    const double unmirrored = glm::determinant(from_texels.matrix) > 0 ? 1 : -1;
    face(-unmirrored);
    const bool mirror_in_sight = in_sight();
    face(unmirrored);
    if (mirror_in_sight && !in_sight()) face(-unmirrored);
  } else {
    face(from_texels.matrix[2].z > 0 ? 1 : -1);
  }
  // A source that wraps ends at the horizon, and the last pixels that it reaches fade out.
  if (!bounded)
    edges_ = {as_distance(glm::row(to_source_, 2)) - glm::dvec3(0, 0, 0.5), kFarInside, kFarInside,
              kFarInside};
}

Homography Homography::transposed(bool source, bool output) const {
  const glm::dmat3 exchange(0, 1, 0, 1, 0, 0, 0, 0, 1);
  Homography result = *this;
  if (source) {
    result.to_source_ = exchange * result.to_source_;
    result.to_output_ = result.to_output_ * exchange;
  }
  if (output) {
    result.to_source_ = result.to_source_ * exchange;
    result.to_output_ = exchange * result.to_output_;
    for (glm::dvec3& edge : result.edges_) std::swap(edge.x, edge.y);
  }
  return result;
}

Homography::Reach Homography::reach(const Scanline& line, double slack) const {
  const auto covered = [&](int from, int to) {
    return std::all_of(edges_.begin(), edges_.end(), [&](const glm::dvec3& edge) {
      return std::min(glm::dot(edge, line.at(from)), glm::dot(edge, line.at(to))) >= 0.5 + slack;
    });
  };
  if (line.count > 0 && covered(0, line.count - 1)) return {0, line.count, true};
  double first = 0;
  double last = line.count - 1;
  for (const glm::dvec3& edge : edges_) {
    const double margin = glm::dot(edge, line.at(0)) + 0.5 + slack;
    const double slope = glm::dot(glm::dvec2(edge), line.step);
    if (slope > 0) first = std::max(first, std::floor(-margin / slope) + 1);
    if (slope < 0) last = std::min(last, std::ceil(-margin / slope) - 1);
    if (slope == 0 && margin <= 0) last = -1;
  }
  if (!(first <= last)) return {0, 0, false};
  return {static_cast<int>(first), static_cast<int>(last) + 1,
          covered(static_cast<int>(first), static_cast<int>(last))};
}

void Homography::trace(const Scanline& line, Divisions divisions, bool derivatives, Isa isa,
                       Footprints& footprints) const {
  // Floats take over from the end of the line that is further from the horizon, where they lose
  // least.
  const int anchor =
      glm::dot(glm::dvec2(glm::row(to_source_, 2)), line.step) > 0 ? line.count - 1 : 0;
  const glm::dvec3 start = to_source_ * line.at(anchor);
  const double inverse_w = 1 / start.z;
  const glm::dvec2 base = glm::dvec2(start) * inverse_w;
  const auto from_base = [&](const glm::dvec3& change) {
    return glm::dvec3(glm::dvec2(change) - base * change.z, change.z) * inverse_w;
  };
  const glm::dvec3 along = from_base(to_source_ * glm::dvec3(line.step, 0));
  // Any two directions at right angles will do for the Jacobian: they span the same ellipse.
  const glm::dvec3 across =
      from_base(to_source_ * glm::dvec3(glm::normalize(glm::dvec2(-line.step.y, line.step.x)), 0));
  const glm::mat3 local(along, across, glm::dvec3(base, 1 / glm::length(line.step)));
  kTrace[isa](local, static_cast<float>(anchor), line.count,
              divisions == Divisions::each_pixel && along.z != 0, derivatives, footprints);
}

void Homography::cover(const Scanline& line, bool sharp, Isa isa, Floats& coverage,
                       const Floats* below) const {
  std::array<glm::vec3, 4> distances{};
  for (int k = 0; k < 4; ++k) {
    // A centre exactly on the outline belongs to the left and top edges only, as in Filter::point.
    const double tie = !sharp ? 0 : k % 2 == 0 ? 1e-4 : -1e-4;
    distances[k] = {glm::dot(edges_[k], line.at(0)) + tie,
                    glm::dot(glm::dvec2(edges_[k]), line.step), edges_[k].y};
  }
  kCover[isa](distances, below, line.count, sharp, coverage);
}

bool horizon_crosses(const Projective& projective, Size source) {
  const glm::dvec3 w = glm::row(projective.matrix, 2);
  const double at_center = w.x * (source.width - 1) / 2 + w.y * (source.height - 1) / 2 + w.z;
  return std::abs(at_center) <= (std::abs(w.x) * source.width + std::abs(w.y) * source.height) / 2;
}

PixelRange pixels_holding(Points points) {
  glm::dvec2 low(HUGE_VAL);
  glm::dvec2 high(-HUGE_VAL);
  for (const glm::dvec2 p : points) {
    if (!std::isfinite(p.x + p.y)) continue;
    low = glm::min(low, p);
    high = glm::max(high, p);
  }
  if (low.x > high.x) throw Error("the mapping takes no part of the source anywhere");
  // Rounding must not add a row that holds nothing.
  const glm::dvec2 first = glm::floor(low + 0.5 + 1e-6);
  const glm::dvec2 size = glm::clamp(glm::ceil(high + 0.5 - 1e-6) - first, 1.0, 2e9);
  const PixelRange range{first, {static_cast<int>(size.x), static_cast<int>(size.y)}};
  check_sides("the fitted output", range.size, {});
  return range;
}

}  // namespace weft::detail
#endif
