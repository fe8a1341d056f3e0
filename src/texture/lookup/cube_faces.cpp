// Each face is an ordinary texture that clamps. A footprint that crosses an edge is filtered in
// every face that it touches, and the results are weighted by its share in each. For bilinear
// filtering that equals reading the neighbour's texels, and it serves every other filter and level.

#include "texture/lookup/cube_faces.h"

#include <algorithm>

#include "core/limits.h"
#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/lookup/cube_faces.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

struct SignedAxis {
  int axis;
  float sign;

  [[nodiscard]] WEFT_INLINE Float of(const std::array<Floats, 3>& vectors, int i) const {
    return load(&vectors[axis][i]) * splat(sign);
  }
};

/// Each face's directions out, across and down.
constexpr std::array<std::array<SignedAxis, 3>, 6> kFaceAxes{{{{{0, 1}, {2, -1}, {1, -1}}},
                                                              {{{0, -1}, {2, 1}, {1, -1}}},
                                                              {{{1, 1}, {0, 1}, {2, 1}}},
                                                              {{{1, -1}, {0, 1}, {2, -1}}},
                                                              {{{2, 1}, {0, 1}, {1, -1}}},
                                                              {{{2, -1}, {0, -1}, {1, -1}}}}};

/// The vectors of a batch that touch one face, packed together.
struct OnFace {
  Footprints at;
  Floats weights;
  /// Where each was in the batch.
  std::array<int, kBatch / kLanes> starts;
  int count = 0;
};

WEFT_INLINE void find_on_face(const Footprints3D& directions, int count, int face, int side,
                              Filter filter, OnFace& found) {
  const std::array<SignedAxis, 3>& axes = kFaceAxes[face];
  const Float half = splat(static_cast<float>(side) / 2);
  const Float least_width = splat(filter == Filter::point ? 1e-3F : 1);
  const Float most_width = uses_pyramid(filter) ? half + half : least_width;
  found.count = 0;
  for (int i = 0; i < count; i += kLanes) {
    const Float out = axes[0].of(directions.at, i);
    // No footprint reaches more than half a face beyond an edge.
    const Mask near = out + out > hn::Max(hn::Abs(axes[1].of(directions.at, i)),
                                          hn::Abs(axes[2].of(directions.at, i)));
    if (!any(near)) continue;
    const Float inverse = hn::IfThenElseZero(near, splat(1) / out);
    const auto along = [&](SignedAxis axis, Floats& texel, Floats& dx, Floats& dy) WEFT_LAMBDA {
      const Float slope = axis.of(directions.at, i) * inverse;
      const auto change = [&](const std::array<Floats, 3>& step) WEFT_LAMBDA {
        return hn::NegMulAdd(slope, axes[0].of(step, i), axis.of(step, i)) * (inverse * half);
      };
      const Float place = hn::MulAdd(slope, half, half);
      const Float per_x = change(directions.dx);
      const Float per_y = change(directions.dy);
      store(place, &texel[found.count]);
      store(per_x, &dx[found.count]);
      store(per_y, &dy[found.count]);
      return overlap(place, side,
                     clamp(hn::Sqrt(dot(per_x, per_x, per_y, per_y)), least_width, most_width));
    };
    Footprints& at = found.at;
    const Float weight = hn::IfThenElseZero(
        near, along(axes[1], at.u, at.du_dx, at.du_dy) * along(axes[2], at.v, at.dv_dx, at.dv_dy));
    store(weight, &found.weights[found.count]);
    found.starts[found.count / kLanes] = i;
    found.count += any(weight > splat(0)) ? kLanes : 0;
  }
}

void sample_cube(const CubeFaces& cube, const Footprints3D& directions, int count,
                 const Sampling& sampling, const Execution& execution, Colors& colors) {
  Floats total;
  for (int i = 0; i < count; i += kLanes) {
    store(transparent(), colors, i);
    store(splat(0), &total[i]);
  }
  OnFace found;
  Colors texels;
  for (int face = 0; face < 6; ++face) {
    const Pyramid& pyramid = cube.faces()[face];
    find_on_face(directions, count, face, pyramid.size().width, sampling.filter, found);
    if (found.count == 0) continue;
    Sampler(pyramid, sampling, execution).sample(found.at, found.count, texels);
    for (int k = 0; k < found.count; k += kLanes) {
      const int i = found.starts[k / kLanes];
      const Float weight = load(&found.weights[k]);
      const Rgba sum = load(colors, i);
      store(select(weight > splat(0), add_scaled(load(texels, k), weight, sum), sum), colors, i);
      store(load(&total[i]) + weight, &total[i]);
    }
  }
  for (int i = 0; i < count; i += kLanes)
    store(scaled(load(colors, i), splat(1) / hn::Max(load(&total[i]), splat(1e-20F))), colors, i);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {

CubeFaces::CubeFaces(std::span<const ImageView> faces, const Workers& workers) {
  if (faces.size() != 6)
    throw Error("a cube map needs 6 faces, not " + std::to_string(faces.size()));
  for (const ImageView& face : faces) {
    if (face.size != Size{faces[0].size.width, faces[0].size.width}) {
      throw Error("a cube map's faces must be squares of one size, but face " +
                  std::to_string(faces_.size()) + " is " + to_string(face.size));
    }
    faces_.emplace_back(face, PyramidOptions{.texture = {Wrap::clamp, Wrap::clamp}}, workers);
  }
}

bool CubeFaces::opaque() const {
  return std::all_of(faces_.begin(), faces_.end(),
                     [](const Pyramid& face) { return face.opaque(); });
}

void CubeFaces::sample(const Footprints3D& directions, int count, const Sampling& sampling,
                       const Execution& execution, Colors& colors) const {
  using Kernel =
      void(const CubeFaces&, const Footprints3D&, int, const Sampling&, const Execution&, Colors&);
  constexpr PerIsa<Kernel> kKernels = WEFT_PER_ISA(sample_cube);
  kKernels[execution.isa](*this, directions, count, sampling, execution, colors);
}

}  // namespace weft::detail
#endif
