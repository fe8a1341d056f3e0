// Trilinear and quadlinear filtering (Akeley, "RealityEngine Graphics", section 2.3). Each lane
// chooses its own level, and gathers its own voxels.

#include "texture/lookup/voxels.h"

#include <algorithm>
#include <glm/vec3.hpp>

#include "core/channels.h"
#include "core/limits.h"
#include "core/memory.h"
#include "core/pixels.h"
#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/lookup/voxels.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The two voxels on either side of a place along one axis.
struct VoxelPair {
  /// `at` is from 0 to 1, or with a border a little beyond.
  WEFT_INLINE VoxelPair(Float at, Float side, Int stride, Wrap wrap, Mask nearest) {
    const Float position = hn::MulSub(at, side, splat(0.5F));
    const Float first = hn::Floor(position);
    const Float share = select(nearest, hn::Floor(position + splat(0.5F)), position) - first;
    for (int k = 0; k < 2; ++k) {
      const Float index = first + splat(static_cast<float>(k));
      const Float held = clamp(index, splat(0), side - splat(1));
      const Mask inside = index == held;
      const Float weight = k == 0 ? splat(1) - share : share;
      weights[k] = wrap == Wrap::border ? hn::IfThenElseZero(inside, weight) : weight;
      offsets[k] =
          to_int(wrap == Wrap::repeat ? select(inside, held, side - splat(1) - held) : held) *
          stride;
    }
  }

  std::array<Int, 2> offsets;
  std::array<Float, 2> weights;
};

WEFT_INLINE Float wrapped(Float at, Wrap wrap) {
  if (wrap == Wrap::border) return clamp(at, -1, 2);
  if (wrap == Wrap::repeat) at -= hn::Floor(at);
  if (wrap == Wrap::mirror) at = hn::Abs(hn::NegMulAdd(splat(2), hn::Round(at * splat(0.5F)), at));
  return clamp(at, 0, 1);
}

/// Adds 2 x 2 x 2 voxels of each lane's level to the channels that there are.
WEFT_INLINE void add_voxels(const Voxels& voxels, const std::array<Float, 3>& at, Int level,
                            Float weight, Mask nearest, std::array<Float, 4>& sums) {
  Int stride = splat_int(voxels.channels);
  const auto pair = [&](int axis) WEFT_LAMBDA {
    const Float side = hn::GatherIndex(kF32, voxels.sides[axis].data(), level);
    const VoxelPair found(at[axis], side, stride, voxels.wrap, nearest);
    stride *= to_int(side);
    return found;
  };
  const VoxelPair x = pair(0);
  const VoxelPair y = pair(1);
  const VoxelPair z = pair(2);
  const Int start = hn::GatherIndex(kI32, voxels.starts.data(), level);
  for (int k = 0; k < 8; ++k) {
    const Float share = weight * x.weights[k & 1] * y.weights[k >> 1 & 1] * z.weights[k >> 2];
    const Mask counts = share > splat(0);
    if (!any(counts)) continue;
    const Int offset = start + x.offsets[k & 1] + y.offsets[k >> 1 & 1] + z.offsets[k >> 2];
    for (int c = 0; c < voxels.channels; ++c) {
      const Float value = hn::GatherIndex(kF32, voxels.values.data() + c, offset);
      sums[c] = hn::MulAdd(hn::IfThenElseZero(counts, value), share, sums[c]);
    }
    if (voxels.channels < 4) sums[3] += share;
  }
}

void sample_voxels(const Voxels& voxels, const Footprints3D& places, int count,
                   const Sampling& sampling, Colors& colors) {
  const auto last = static_cast<float>(uses_pyramid(sampling.filter) ? voxels.levels - 1 : 0);
  const Float sharp_below = splat(sampling.filter == Filter::point ? HUGE_VALF
                                  : sampling.pixelated             ? 1
                                                                   : -1);
  for (int i = 0; i < count; i += kLanes) {
    std::array<Float, 3> at;
    Float across = splat(0);
    Float down = splat(0);
    for (int axis = 0; axis < 3; ++axis) {
      at[axis] = wrapped(load(&places.at[axis][i]), voxels.wrap);
      const Float dx = load(&places.dx[axis][i]) * splat(voxels.sides[axis][0]);
      const Float dy = load(&places.dy[axis][i]) * splat(voxels.sides[axis][0]);
      across = hn::MulAdd(dx, dx, across);
      down = hn::MulAdd(dy, dy, down);
    }
    const Float longer = clamp(hn::Max(across, down), 0, 1e30F);
    const Float level = clamp(rough_log2(longer) * splat(0.5F), 0, last);
    const Float finer = hn::Floor(level);
    std::array sums{splat(0), splat(0), splat(0), splat(0)};
    for (int k = 0; k < (any(level > finer) ? 2 : 1); ++k) {
      add_voxels(voxels, at, to_int(k == 0 ? finer : hn::Ceil(level)),
                 k == 0 ? splat(1) - (level - finer) : level - finer, longer <= sharp_below, sums);
    }
    const bool grey = voxels.channels == 1;
    store({sums[0], sums[grey ? 0 : 1], sums[grey ? 0 : 2], voxels.opaque() ? splat(1) : sums[3]},
          colors, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

/// The voxels of a row that one of a shorter row covers, and by how much.
struct Covered {
  Covered(int index, int from, int to) {
    const double width = static_cast<double>(from) / to;
    const double start = index * width;
    first = static_cast<int>(start);
    for (int k = first; k < std::min(first + 3, from) && k < start + width - 1e-9; ++k)
      weights[count++] = static_cast<float>(
          (std::min(k + 1.0, start + width) - std::max<double>(k, start)) / width);
  }

  int first;
  int count = 0;
  std::array<float, 3> weights{};
};

}  // namespace

Voxels::Voxels(std::span<const ImageView> slices, Wrap its_wrap, const Workers& workers)
    : wrap(its_wrap) {
  if (slices.empty() || slices.size() > kMaxImageSide)
    throw Error("a 3-D texture needs from 1 to " + std::to_string(kMaxImageSide) + " slices");
  for (const ImageView& slice : slices) {
    check_image("a slice", slice);
    if (slice.size != slices[0].size) {
      throw Error("a 3-D texture's slices must have one size, but they are " +
                  to_string(slices[0].size) + " and " + to_string(slice.size));
    }
    channels = std::max(channels, slice.format.has_alpha() ? 4 : slice.format.channels > 1 ? 3 : 1);
  }
  std::int64_t total = 0;
  for (glm::ivec3 size(slices[0].size.width, slices[0].size.height, slices.size());;
       size = (size + 1) / 2) {
    for (int axis = 0; axis < 3; ++axis) sides[axis][levels] = static_cast<float>(size[axis]);
    starts[levels++] = static_cast<std::int32_t>(total);
    total += std::int64_t{channels} * size.x * size.y * size.z;
    if (total > INT32_MAX)
      throw Error("the 3-D texture and its pyramid have more than 2^31 numbers");
    if (size == glm::ivec3(1)) break;
  }
  values = large_vector<float>(total);
  decode(slices, workers);
  for (int level = 1; level < levels; ++level) halve(level, workers);
}

void Voxels::decode(std::span<const ImageView> slices, const Workers& workers) {
  workers.run(slices.size(), [&](std::size_t z, int) {
    const Image colored = fits_colors(slices[z].format) ? Image() : three_channels(slices[z], 0);
    const ImageView slice = colored.empty() ? slices[z] : ImageView(colored);
    float* to = &values[z * slice.size.width * slice.size.height * channels];
    Colors colors;
    for (int y = 0; y < slice.size.height; ++y) {
      for (int x = 0; x < slice.size.width; x += kBatch) {
        const int count = std::min(kBatch, slice.size.width - x);
        decode_pixels[workers.isa()](slice.row(y) + x * slice.format.pixel_bytes(), slice.format,
                                     false, count, colors, 0);
        for (int i = 0; i < count; ++i) {
          for (int c = 0; c < channels; ++c) *to++ = colors[c][i];
        }
      }
    }
  });
}

// Each voxel is the mean over the space that it covers, so odd sides shift nothing.
void Voxels::halve(int level, const Workers& workers) {
  const glm::ivec3 from(sides[0][level - 1], sides[1][level - 1], sides[2][level - 1]);
  const glm::ivec3 to(sides[0][level], sides[1][level], sides[2][level]);
  std::vector<Covered> columns;
  columns.reserve(to.x);
  for (int x = 0; x < to.x; ++x) columns.emplace_back(x, from.x, to.x);
  workers.run(static_cast<std::size_t>(to.y) * to.z, [&](std::size_t row, int) {
    const Covered y(static_cast<int>(row % to.y), from.y, to.y);
    const Covered z(static_cast<int>(row / to.y), from.z, to.z);
    for (int k = 0; k < y.count * z.count; ++k) {
      const int above = (z.first + k / y.count) * from.y + y.first + k % y.count;
      const float* source = &values[starts[level - 1] + above * from.x * channels];
      const float weight = z.weights[k / y.count] * y.weights[k % y.count];
      float* sum = &values[starts[level] + row * to.x * channels];
      for (const Covered& x : columns) {
        for (int i = 0; i < x.count; ++i) {
          for (int c = 0; c < channels; ++c)
            sum[c] += source[(x.first + i) * channels + c] * x.weights[i] * weight;
        }
        sum += channels;
      }
    }
  });
}

void Voxels::sample(const Footprints3D& places, int count, const Sampling& sampling,
                    const Execution& execution, Colors& colors) const {
  constexpr PerIsa<void(const Voxels&, const Footprints3D&, int, const Sampling&, Colors&)>
      kKernels = WEFT_PER_ISA(sample_voxels);
  kKernels[execution.isa](*this, places, count, sampling, colors);
}

}  // namespace weft::detail
#endif
