#include "texture/filter/sampler.h"

#include <array>
#include <cassert>
#include <cmath>
#include <numeric>

#include "core/pixels.h"
#include "core/work.h"
#include "weft/error.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/filter/sampler.cpp"
#include <hwy/foreach_target.h>

#include "simd/color-inl.h"
#include "texture/filter/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// Moves magnified pixels to the centres of their texels.
void pixelate(Footprints& at, int count) {
  for (int i = 0; i < count; i += kLanes) {
    const Mask magnified = longer_side_squared(at, i) <= splat(1);
    for (float* coordinate : {&at.u[i], &at.v[i]}) {
      const Float value = load(coordinate);
      store(select(magnified, hn::Floor(value) + splat(0.5F), value), coordinate);
    }
  }
}

/// Mixes in the border colour by the share of the footprint that is outside the image. For bilinear
/// filtering this equals reading border texels.
void apply_border(const Pyramid& pyramid, Filter filter, const Footprints& at, int count,
                  Colors& colors) {
  const TextureOptions& options = pyramid.options();
  const Rgba border = splat_color(detail::premultiplied(options.border));
  const bool wide = uses_pyramid(filter);
  const auto share = [&](Wrap wrap, int size, const float* position, const float* dx,
                         const float* dy) HWY_ATTR {
    if (wrap != Wrap::border) return splat(1);
    if (filter == Filter::point) {
      return overlap(hn::Floor(load(position)) + splat(0.5F), size, splat(1));
    }
    const Float width = wide ? hn::Sqrt(dot(load(dx), load(dx), load(dy), load(dy))) : splat(1);
    return overlap(load(position), size, hn::Max(width, splat(1)));
  };
  for (int i = 0; i < count; i += kLanes) {
    const Float inside =
        share(options.wrap_u, pyramid.size().width, &at.u[i], &at.du_dx[i], &at.du_dy[i]) *
        share(options.wrap_v, pyramid.size().height, &at.v[i], &at.dv_dx[i], &at.dv_dy[i]);
    store(add_scaled(load(colors, i), inside, scaled(border, splat(1) - inside)), colors, i);
  }
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

struct FilterEntry {
  Filter filter;
  const PerIsa<FilterKernel>* kernels;
  bool uses_pyramid;
};

constexpr std::array kFilters{
    FilterEntry{Filter::point, &filter_point, false},
    FilterEntry{Filter::bilinear, &filter_bilinear, false},
    FilterEntry{Filter::bicubic, &filter_bicubic, false},
    FilterEntry{Filter::trilinear, &filter_trilinear, true},
    FilterEntry{Filter::aniso, &filter_aniso, true},
    FilterEntry{Filter::ewa, &filter_ewa, true},
};

const FilterEntry& entry_for(Filter filter) {
  for (const FilterEntry& entry : kFilters) {
    if (entry.filter == filter) return entry;
  }
  throw Error("the filter is not one of weft::Filter");
}

constexpr PerIsa<void(Footprints&, int)> kPixelate = WEFT_PER_ISA(pixelate);
constexpr PerIsa<void(const Pyramid&, Filter, const Footprints&, int, Colors&)> kApplyBorder =
    WEFT_PER_ISA(apply_border);

/// Under faint alpha, the byte that is nearest in sRGB need not be the nearest in light.
void take_nearest_bytes(const Colors& wanted, int count, PixelFormat format, std::uint8_t* bytes) {
  const std::vector<std::uint8_t> first(bytes, bytes + 4 * count);
  std::vector<std::uint8_t> tried = first;
  std::vector<float> errors(first.size(), HUGE_VALF);
  for (const int step : {0, -1, 1}) {
    for (int i = 0; i < 4 * count; ++i)
      tried[i] = std::clamp(first[i] + (i % 4 < 3 ? step : 0), 0, 255);
    Colors found;
    decode_pixels[resolve(Isa::best)](tried.data(), format, false, count, found, 0);
    for (int i = 0; i < 4 * count; ++i) {
      const float error = std::abs(found[i % 4][i / 4] - wanted[i % 4][i / 4]);
      if (error < errors[i]) bytes[i] = tried[i];
      errors[i] = std::min(errors[i], error);
    }
  }
}

}  // namespace

bool uses_pyramid(Filter filter) {
  return entry_for(filter).uses_pyramid;
}

Sampler::Sampler(const Pyramid& pyramid, const Sampling& sampling, const Execution& execution)
    : pyramid_(&pyramid),
      sampling_(sampling),
      isa_(execution.isa),
      work_(execution.work),
      filter_((*entry_for(sampling.filter).kernels)[isa_]),
      needs_derivatives_(sampling.pixelated || uses_pyramid(sampling.filter)) {}

void Sampler::leave_out(const Floats& weights, int count, Footprints& footprints) const {
  if (pyramid_->pages() == nullptr) return;
  for (int i = 0; i < count; ++i) footprints.u[i] = weights[i] > 0 ? footprints.u[i] : NAN;
}

void Sampler::prefetch(const Footprints& footprints, int count) const {
  // The other filters know all their texels before they read any, and see to it themselves.
  if (pyramid_->pages() == nullptr &&
      (sampling_.filter == Filter::aniso || sampling_.filter == Filter::ewa))
    prefetch_under_blocks[isa_](*pyramid_, sampling_, footprints, count);
}

void Sampler::sample(Footprints& footprints, int count, Colors& colors) const {
  assert(count >= 0 && count <= kBatch);
  if (sampling_.pixelated) kPixelate[isa_](footprints, count);
  const PagedTexels* pages = pyramid_->pages();
  count_texel_reads(work_, pages != nullptr
                               ? pages->sample(filter_, sampling_, isa_, footprints, count, colors)
                               : filter_(*pyramid_, sampling_, footprints, count, colors));
  if (pyramid_->has_border()) {
    kApplyBorder[isa_](*pyramid_, sampling_.filter, footprints, count, colors);
  }
}

Image image_of(const Pyramid& pyramid) {
  if (pyramid.pages() != nullptr) throw Error("a texture that is read on demand cannot be copied");
  const PixelFormat format = pyramid.faithful_format();
  Image image(pyramid.size(), format);
  const Isa isa = resolve(Isa::best);
  Footprints at{};
  Colors colors;
  for (int y = 0; y < image.height(); ++y) {
    at.v.fill(static_cast<float>(y));
    for (int x = 0; x < image.width(); x += kBatch) {
      const int count = std::min(kBatch, image.width() - x);
      std::iota(at.u.begin(), at.u.end(), static_cast<float>(x));
      filter_point[isa](pyramid, {}, at, count, colors);
      std::uint8_t* pixels = image.row(y) + x * format.pixel_bytes();
      encode_pixels[isa](colors, count, format, pixels);
      if (format.has_alpha() && format.type == ComponentType::u8)
        take_nearest_bytes(colors, count, format, pixels);
    }
  }
  return image;
}

}  // namespace weft::detail
#endif
