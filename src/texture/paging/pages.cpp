#include "texture/paging/pages.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>

#include "core/limits.h"
#include "texture/filter/kernel_radius.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texture/paging/pages.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"
#include "texture/filter/footprint-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// The level that a filter will choose, with a fraction if it blends two, and how far it reads in
/// texels of the first level.
struct Demand {
  WEFT_INLINE Demand(const Sampling& sampling, bool first_only, const Footprints& at, int i)
      : level(splat(0)), reach(splat(0)) {
    if (first_only) return;
    if (sampling.filter == Filter::trilinear) {
      level = rough_log2(longer_side_squared(at, i)) * splat(0.5F);
      return;
    }
    Ellipse ellipse = Ellipse::of(at, i);
    const bool ewa = sampling.filter == Filter::ewa;
    if (ewa && sampling.kernel == Kernel::gaussian) {
      ellipse.major2 += splat(1);
      ellipse.minor2 += splat(1);
    }
    const float thinnest = 1 / (ewa ? kMaxEccentricity : kMaxStretch);
    level = rough_log2(hn::Max(ellipse.minor2, ellipse.major2 * splat(thinnest * thinnest))) *
            splat(0.5F);
    if (ewa) level = ewa_level(level, sampling.kernel);
    reach = hn::Sqrt(ellipse.major2) * splat(ewa ? radius_of(sampling.kernel) : 1);
  }

  Float level, reach;
};

/// Brings a coordinate into the image, unless it clamps. Returns -1 where that turns it round.
WEFT_INLINE Float wrap_into(Float& coordinate, int size, Wrap wrap) {
  if (wrap != Wrap::repeat && wrap != Wrap::mirror) return splat(1);
  const Float side = splat(static_cast<float>(size));
  const Float period = wrap == Wrap::repeat ? side : side + side;
  coordinate = hn::NegMulAdd(hn::Floor(coordinate / period), period, coordinate);
  const Mask turned = coordinate > side;
  coordinate = select(turned, period - coordinate, coordinate);
  return select(turned, splat(-1), splat(1));
}

void wrap_footprints(const Pages& pages, const Footprints& at, int count, Footprints& wrapped) {
  const Size size = pages.image().size(0);
  for (int i = 0; i < count; i += kLanes) {
    Float u = load(&at.u[i]);
    Float v = load(&at.v[i]);
    const Float u_sign = wrap_into(u, size.width, pages.options().wrap_u);
    const Float v_sign = wrap_into(v, size.height, pages.options().wrap_v);
    store(u, &wrapped.u[i]);
    store(v, &wrapped.v[i]);
    store(load(&at.du_dx[i]) * u_sign, &wrapped.du_dx[i]);
    store(load(&at.du_dy[i]) * u_sign, &wrapped.du_dy[i]);
    store(load(&at.dv_dx[i]) * v_sign, &wrapped.dv_dx[i]);
    store(load(&at.dv_dy[i]) * v_sign, &wrapped.dv_dy[i]);
  }
}

void find_pages(const Pages& pages, const Sampling& sampling, const Footprints& at, int count,
                PerPixel<std::int32_t>& ids) {
  const auto top = static_cast<float>(pages.image().levels() - 1);
  const bool first_only = !uses_pyramid(sampling.filter);
  for (int i = 0; i < count; i += kLanes) {
    const Float u = load(&at.u[i]);
    const Float v = load(&at.v[i]);
    const Mask wanted = hn::AndNot(hn::IsNaN(u), hn::FirstN(kF32, count - i));
    const Demand demand(sampling, first_only, at, i);
    const Float exact = clamp(demand.level, 0, top);
    const Int level = to_int(hn::Floor(exact));
    // Neighbours mostly share a level, which spares four gathers.
    const int first = hn::GetLane(level);
    const bool shared = hn::AllTrue(kI32, level == splat_int(first));
    const auto look_up = [&](const std::array<float, 32>& table) WEFT_LAMBDA {
      return shared ? splat(table[first]) : hn::GatherIndex(kF32, table.data(), level);
    };
    const auto page = [&](int axis, Float coordinate) WEFT_LAMBDA {
      const Float texels = coordinate * look_up(pages.scales[axis]);
      return to_int(clamp(hn::Floor(texels * splat(1.0F / TiledMipmap::kSide)), splat(0),
                          look_up(pages.last_pages[axis])));
    };
    // Halving spoils the rim of the next level, and filters round outward.
    constexpr float kSpare = 7;
    const Float reach = hn::MulAdd(
        demand.reach, as_float(hn::ShiftLeft<23>(splat_int(127) - level)), splat(kSpare));
    const Int apron = select(reach > splat(PageId::kAprons[1]), splat_int(2),
                             select(reach > splat(PageId::kAprons[0]), splat_int(1), splat_int(0)));
    const Int halved = select(exact > splat(0), splat_int(INT32_MIN), splat_int(0));
    const Int id = hn::Or3(page(0, u), hn::ShiftLeft<PageId::kPlaceBits>(page(1, v)), halved) |
                   hn::ShiftLeft<PageId::kLevelShift>(level) |
                   hn::ShiftLeft<PageId::kApronShift>(apron);
    store(select(wanted, id, splat_int(PageId::kNone)), &ids[i]);
  }
}

/// Packs the footprints of one page, as `scale` and `shift` take them into it, and clears their
/// ids. Returns their number.
int take_share(std::int32_t id, glm::vec2 scale, glm::vec2 shift, const Footprints& at, int count,
               PerPixel<std::int32_t>& ids, Footprints& share, PerPixel<std::int32_t>& places) {
  constexpr std::array kParts{&Footprints::u,     &Footprints::v,     &Footprints::du_dx,
                              &Footprints::dv_dx, &Footprints::du_dy, &Footprints::dv_dy};
  std::ptrdiff_t taken = 0;
  for (int i = 0; i < count; i += kLanes) {
    const IntMask own = load(&ids[i]) == splat_int(id);
    if (!any(own)) continue;
    store(select(own, splat_int(PageId::kNone), load(&ids[i])), &ids[i]);
    const auto moved = [&](int k) WEFT_LAMBDA {
      return hn::MulAdd(load(&(at.*kParts[k])[i]), splat(scale[k % 2]),
                        splat(k < 2 ? shift[k] : 0));
    };
    if (hn::AllTrue(kI32, own)) {
      for (int k = 0; k < 6; ++k) store(moved(k), &(share.*kParts[k])[taken]);
    } else {
      for (int k = 0; k < 6; ++k) append(moved(k), own, &(share.*kParts[k])[taken]);
    }
    taken = append(hn::Iota(kI32, i), own, &places[taken]) - places.data();
  }
  // The last vector's idle lanes must ask nothing more of the filter.
  for (const auto part : kParts) store(splat((share.*part)[taken - 1]), &(share.*part)[taken]);
  return static_cast<int>(taken);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
namespace {

static_assert(kMaxImageSide / TiledMipmap::kSide <= 1 << PageId::kPlaceBits);

/// Runs of neighbours are the rule, and are copied whole.
void scatter(const Colors& from, const PerPixel<std::int32_t>& places, int count, Colors& to) {
  const bool together = places[count - 1] - places[0] == count - 1;
  for (int c = 0; c < 4; ++c) {
    if (together) std::copy_n(from[c].begin(), count, &to[c][places[0]]);
    for (int i = 0; !together && i < count; ++i) to[c][places[i]] = from[c][i];
  }
}

}  // namespace

Pages::Pages(std::shared_ptr<const TiledMipmap> image, Missing missing)
    : image_(std::move(image)), missing_(std::move(missing)) {
  for (int level = 0; level < image_->levels(); ++level) {
    for (int axis = 0; axis < 2; ++axis) {
      scales[axis][level] = static_cast<float>(image_->scale(level)[axis]);
      last_pages[axis][level] =
          static_cast<float>(std::ceil(extent(image_->size(level))[axis] / TiledMipmap::kSide) - 1);
    }
  }
}

int Pages::sample(FilterKernel* filter, const Sampling& sampling, Isa isa, const Footprints& at,
                  int count, Colors& colors) const {
  using Ints = PerPixel<std::int32_t>;
  constexpr PerIsa<void(const Pages&, const Footprints&, int, Footprints&)> kWrapFootprints =
      WEFT_PER_ISA(wrap_footprints);
  constexpr PerIsa<void(const Pages&, const Sampling&, const Footprints&, int, Ints&)> kFindPages =
      WEFT_PER_ISA(find_pages);
  constexpr PerIsa<int(std::int32_t, glm::vec2, glm::vec2, const Footprints&, int, Ints&,
                       Footprints&, Ints&)>
      kTakeShare = WEFT_PER_ISA(take_share);
  Footprints wrapped;
  const auto tiles = [](Wrap wrap) { return wrap == Wrap::repeat || wrap == Wrap::mirror; };
  const bool wraps = tiles(options().wrap_u) || tiles(options().wrap_v);
  if (wraps) kWrapFootprints[isa](*this, at, count, wrapped);
  const Footprints& inside = wraps ? wrapped : at;
  Ints ids;
  kFindPages[isa](*this, sampling, inside, count, ids);
  for (Floats& channel : colors) channel.fill(0);
  int reads = 0;
  const std::int32_t* end = ids.data() + count;
  const auto waits = [](std::int32_t id) { return id != PageId::kNone; };
  for (const std::int32_t* next = ids.data(); (next = std::find_if(next, end, waits)) != end;) {
    const std::int32_t wanted = *next;
    PageId id{wanted};
    const std::shared_ptr<const Pyramid> page = find(id);
    // The page's coordinates are in texels of the first level, as the footprints are.
    const double texel = std::ldexp(1.0, id.level());
    const Region window = window_of(id);
    Footprints share;
    Ints places;
    const int taken =
        kTakeShare[isa](wanted, image_->scale(id.level()) * texel,
                        glm::dvec2(window.x, window.y) * -texel, inside, count, ids, share, places);
    if (!page) {
      // Those who draw an opaque image count on its alpha.
      for (int i = 0; !image_->source().format.has_alpha() && i < taken; ++i)
        colors[3][places[i]] = 1;
      continue;
    }
    Colors found;
    // A stand-in is magnified, and an ellipse might fall between its texels.
    const bool stands_in = id.level() != PageId{wanted}.level();
    reads += (stands_in ? filter_bilinear[isa] : filter)(*page, sampling, share, taken, found);
    scatter(found, places, taken, colors);
  }
  return reads;
}

TileKey Pages::key_of(PageId id) const {
  return {image_->owner(), -1, id.bits, 0};
}

Region Pages::window_of(PageId id) const {
  const Size size = image_->size(id.level());
  const int x = id.x() * TiledMipmap::kSide;
  const int y = id.y() * TiledMipmap::kSide;
  // Even, so that halving it halves it exactly.
  const auto side = [&](int left) {
    return std::min(left + left % 2, TiledMipmap::kSide) + 2 * id.apron();
  };
  return {x - id.apron(), y - id.apron(), {side(size.width - x), side(size.height - y)}};
}

Pyramid Pages::read_levels(int level, const Region& window, int count) const {
  return {image_->read(level, window, options().wrap_u, options().wrap_v),
          {.texture = {Wrap::clamp, Wrap::clamp, {}, options().ignore_alpha},
           .exact_alpha = true,
           .max_levels = count},
          Workers({1, image_->isa()})};
}

std::shared_ptr<const Pyramid> Pages::load(PageId id) const {
  const Region window = window_of(id);
  const auto make = [&] {
    const bool halved = id.halved() && id.level() + 1 < image_->levels();
    const bool from_next = halved && !image_->halves_alone(id.level());
    auto page =
        std::make_shared<Pyramid>(read_levels(id.level(), window, halved && !from_next ? 2 : 1));
    if (from_next) {
      const glm::dvec2 ratio = image_->scale(id.level() + 1) / image_->scale(id.level());
      const glm::dvec2 corner = glm::dvec2(window.x, window.y) * ratio;
      const glm::ivec2 first = glm::floor(corner);
      const glm::ivec2 size = glm::ivec2(glm::ceil(corner + extent(window.size) * ratio)) - first;
      page->add_level(read_levels(id.level() + 1, {first.x, first.y, {size.x, size.y}}, 1), ratio,
                      corner - glm::dvec2(first) - 0.5);
    }
    page->stand_at(id.level());
    return page;
  };
  // Coarse pages are few, and are what stands in for the others.
  const int rank = std::clamp(id.level() - 2, 0, 4);
  return std::static_pointer_cast<const Pyramid>(
      image_->store().get(key_of(id), {bytes_of(id), rank, std::cref(make)}));
}

std::shared_ptr<const Pyramid> Pages::ready(PageId id) const {
  return std::static_pointer_cast<const Pyramid>(image_->store().find(key_of(id)));
}

std::size_t Pages::bytes_of(PageId id) const {
  const Size size = window_of(id).size;
  const PixelFormat format = image_->source().format;
  const std::size_t texel_bytes = format.type == ComponentType::u8 && !format.has_alpha() ? 8 : 16;
  return texel_bytes * (size.width + kApron) * size.height * (id.halved() ? 21 : 16) / 16;
}

std::shared_ptr<const Pyramid> Pages::find(PageId& id) const {
  // One page then serves on both sides of full size, so zooming through it waits for nothing.
  if (missing_) id.bits |= INT32_MIN;
  std::shared_ptr<const Pyramid> page = ready(id);
  if (!page && !missing_) return load(id);
  if (!page) missing_(id);
  while (!page && id.level() + 1 < image_->levels()) {
    id = PageId::at(id.level() + 1, id.x() / 2, id.y() / 2);
    page = ready(id);
  }
  return page;
}

Pyramid pyramid_of(const std::shared_ptr<const Pages>& pages) {
  const ImageSource& source = pages->image().source();
  return {pages, source.size, source.format.has_alpha(), pages->options()};
}

Pyramid paged_pyramid(ImageSource picture, const TileCache& cache, const MipmapOptions& options,
                      Isa isa) {
  return pyramid_of(std::make_shared<Pages>(
      std::make_shared<TiledMipmap>(std::move(picture), cache, options, isa)));
}

}  // namespace weft::detail
#endif
