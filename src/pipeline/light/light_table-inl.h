// Reading the tables of light: an environment's, and the albedo of lobes.

#if defined(WEFT_PIPELINE_LIGHT_LIGHT_TABLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WEFT_PIPELINE_LIGHT_LIGHT_TABLE_INL_H
#undef WEFT_PIPELINE_LIGHT_LIGHT_TABLE_INL_H
#else
#define WEFT_PIPELINE_LIGHT_LIGHT_TABLE_INL_H
#endif

#include "pipeline/light/albedo.h"
#include "pipeline/light/environment.h"
#include "simd/lanes-inl.h"
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {

/// A bilinear lookup that has been located but not yet read. Each step waits long for the one
/// before it, so a batch is best taken through one step at a time.
struct TableTaps {
  /// Entries are at whole numbers, and (x, y) must be inside the table.
  WEFT_INLINE void locate(const LightTable& table, Float x, Float y) {
    const Float left = hn::Floor(x);
    const Float top = hn::Floor(y);
    spill(to_int(top) * splat_int(table.stride()) + hn::ShiftLeft<2>(to_int(left)), offsets);
    across = x - left;
    down = y - top;
  }

  Spilled offsets;
  Float across, down;
};

WEFT_INLINE Rgba look_up(const LightTable& table, const TableTaps& taps) {
  const auto entry = [](Int first, Int second) WEFT_LAMBDA {
    const auto number = [](Int half) WEFT_LAMBDA {
      return as_float((half & splat_int(0xFFFF << LightTable::kLowestBit)) |
                      splat_int(LightTable::kExponentBit));
    };
    constexpr int kUp = LightTable::kLowestBit;
    return Rgba{number(hn::ShiftLeft<kUp>(first)), number(hn::ShiftRight<16 - kUp>(first)),
                number(hn::ShiftLeft<kUp>(second)), number(hn::ShiftRight<16 - kUp>(second))};
  };
  const auto along = [&](const std::uint16_t* row) WEFT_LAMBDA {
    const Words words = gather_words(row, taps.offsets.data());
    return lerp(entry(words[0], words[1]), entry(words[2], words[3]), taps.across);
  };
  return scaled(lerp(along(table.data()), along(table.data() + table.stride()), taps.down),
                splat(LightTable::kScale));
}

/// Directional albedo: the fractions of uniform light that lobes reflect toward an eye at this
/// cosine.
struct Albedo {
  static WEFT_INLINE TableTaps locate(const LightTable& table, Float cosine, Float roughness) {
    const Float last = splat(kAlbedoSide - 1);
    TableTaps taps;
    taps.locate(table, hn::Sqrt(clamp(cosine, 0, 1)) * last, clamp(roughness, 0, 1) * last);
    return taps;
  }

  WEFT_INLINE Albedo(const LightTable& table, Float cosine, Float roughness)
      : Albedo(table, locate(table, cosine, roughness)) {}
  WEFT_INLINE Albedo(const LightTable& table, const TableTaps& taps) {
    const Rgba entry = look_up(table, taps);
    head_on = entry.r;
    grazing = entry.g;
    sheen = entry.b;
  }

  /// GGX after one bounce, for Schlick's reflectance from f0 to f90.
  [[nodiscard]] WEFT_INLINE Float single(Float f0, Float f90) const {
    return dot(f0, head_on, f90, grazing);
  }
  /// Multiple scattering: the energy that single() loses comes back over the next bounces
  /// (Fdez-Aguera, 2019), so rough metal is not dark. This multiplies single() to give all the
  /// bounces.
  [[nodiscard]] WEFT_INLINE Float gain(Float f0, Float f90) const {
    return splat(1) /
           hn::NegMulAdd(lerp(f0, f90, splat(1.0F / 21)), splat(1) - head_on - grazing, splat(1));
  }

  Float head_on, grazing, sheen;
};

/// A direction's coordinates in an octahedral map, from 0 to 1. The direction need not be of unit
/// length.
struct Octahedral {
  WEFT_INLINE explicit Octahedral(const Vec3& d) {
    const Float scale = splat(0.5F) / (hn::Abs(d.x) + hn::Abs(d.y) + hn::Abs(d.z));
    const Float folded = hn::Max(hn::Neg(d.y), splat(0));
    u = clamp(hn::MulAdd(d.x + hn::CopySign(folded, d.x), scale, splat(0.5F)), 0, 1);
    v = clamp(hn::MulAdd(d.z + hn::CopySign(folded, d.z), scale, splat(0.5F)), 0, 1);
  }

  WEFT_INLINE void locate(const LightTable& table, Float top, Float last, TableTaps& taps) const {
    taps.locate(table, u * last, hn::MulAdd(v, last, top));
  }

  Float u, v;
};

/// Locates the irradiance, divided by pi, on a surface with this normal. The entry's alpha is the
/// amount of the key light.
WEFT_INLINE void locate_irradiance(const EnvironmentMap& map, const Vec3& normal, TableTaps& taps) {
  const EnvironmentMap::Level& level = map.levels().back();
  Octahedral(normal).locate(map.table(), splat(level.top), splat(level.last), taps);
}

/// Looks up the prefiltered radiance under a GGX lobe about a direction, in three steps.
class RadianceTaps {
 public:
  WEFT_INLINE void choose_levels(const EnvironmentMap& map, Float roughness) {
    // Each level has twice the alpha^2 of the last, and a lobe's tail is linear in that. So a
    // float's exponent is the level, and its mantissa the blend.
    const Float alpha = clamp(roughness * roughness, 0, 1);
    const Float x = alpha * alpha * splat(1 / map.least_alpha2());
    const Float level =
        select(x < splat(1), x, hn::MulAdd(to_float(as_int(x)), splat(0x1p-23F), splat(-126)));
    spill(to_int(hn::Floor(level)), level_);
    blend_ = level - hn::Floor(level);
  }

  WEFT_INLINE void locate(const EnvironmentMap& map, const Vec3& direction) {
    static_assert(sizeof(EnvironmentMap::Level) == 2 * sizeof(float), "one load holds two levels");
    const Words levels = gather_words(map.levels().data(), level_.data());
    const Octahedral at(direction);
    at.locate(map.table(), as_float(levels[0]), as_float(levels[1]), sharper_);
    at.locate(map.table(), as_float(levels[2]), as_float(levels[3]), softer_);
  }

  [[nodiscard]] WEFT_INLINE Rgba read(const EnvironmentMap& map) const {
    const Rgba sharper = look_up(map.table(), sharper_);
    return any(blend_ > splat(0)) ? lerp(sharper, look_up(map.table(), softer_), blend_) : sharper;
  }

 private:
  Spilled level_;
  Float blend_;
  TableTaps sharper_, softer_;
};

}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
