#pragma once

// The texture unit, shared by 3-D texturing and 2-D warping.

#include "simd/batch.h"
#include "simd/dispatch.h"
#include "texture/storage/pyramid.h"
#include "weft/texture.h"

namespace weft::detail {

/// Where each pixel of a batch falls in a texture, and the Jacobian there. The unit is a texel of
/// level 0, whose first texel spans 0 to 1. Any value is safe, NaN included.
struct Footprints {
  Floats u, v;
  Floats du_dx, dv_dx, du_dy, dv_dy;
};

/// The same with three coordinates, in the caller's units.
struct Footprints3D {
  std::array<Floats, 3> at, dx, dy;
};

/// What every filter looks like. It clamps where the texture has a border, and returns how many
/// texels it read.
using FilterKernel = int(const Pyramid& pyramid, const Sampling& sampling,
                         const Footprints& footprints, int count, Colors& colors);

extern const PerIsa<FilterKernel> filter_point;
extern const PerIsa<FilterKernel> filter_bilinear;
extern const PerIsa<FilterKernel> filter_bicubic;
extern const PerIsa<FilterKernel> filter_trilinear;
extern const PerIsa<FilterKernel> filter_aniso;
extern const PerIsa<FilterKernel> filter_ewa;

extern const PerIsa<void(const Pyramid& pyramid, const Sampling& sampling,
                         const Footprints& footprints, int count)>
    prefetch_under_blocks;

/// The texels of a pyramid that is not in memory.
class PagedTexels {
 public:
  virtual ~PagedTexels() = default;
  /// As a FilterKernel. A pixel whose u is NaN reads nothing, and is transparent.
  virtual int sample(FilterKernel* filter, const Sampling& sampling, Isa isa, const Footprints& at,
                     int count, Colors& colors) const = 0;
};

/// Whether the filter reads beyond level 0. These are the filters that look at the Jacobian.
bool uses_pyramid(Filter filter);

/// A texture and a filter, with the kernels already chosen.
class Sampler {
 public:
  /// The instruction set must have been resolved.
  Sampler(const Pyramid& pyramid, const Sampling& sampling, const Execution& execution);

  [[nodiscard]] const Pyramid& pyramid() const { return *pyramid_; }
  /// If not, sample() ignores the Jacobian, which then need not be computed.
  [[nodiscard]] bool needs_derivatives() const { return needs_derivatives_; }

  /// Marks the footprints that have no weight, if that saves reading tiles. Their colours are then
  /// unspecified.
  void leave_out(const Floats& weights, int count, Footprints& footprints) const;
  /// Makes sample() faster, where each 16 footprints are those of a block of 4 x 4 pixels.
  void prefetch(const Footprints& footprints, int count) const;
  /// May change the footprints, to ones that give the same colours.
  void sample(Footprints& footprints, int count, Colors& colors) const;

 private:
  const Pyramid* pyramid_;
  Sampling sampling_;
  Isa isa_;
  Work* work_;
  FilterKernel* filter_;
  bool needs_derivatives_;
};

/// An image that makes the same pyramid again. Throws Error if it is read on demand.
Image image_of(const Pyramid& pyramid);

}  // namespace weft::detail
