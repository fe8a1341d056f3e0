#pragma once

// What a batch of surface points reflects of one light.

#include "pipeline/light/lighting.h"
#include "simd/vectors.h"

namespace weft::detail {

struct SurfacePoints {
  Vectors position;
  /// The normal before any normal map. It has any length until ReflectionKernels::complete().
  Vectors normal;
  /// The unit normal of the face, on the side that is seen. Only shadow maps and projectors need
  /// it.
  Vectors face;
  /// The change in position from one pixel to the next. Only projectors need them.
  Vectors per_x, per_y;
  /// Filled by ReflectionKernels::complete(), if it is asked to.
  Vectors to_eye;
};

/// One layer of a surface: how each point reflects, and the light that has come back from it.
struct Lobe {
  enum class Model { lambert, blinn_phong, ggx, sheen };

  /// Fills the arrays from the material's own numbers.
  void set_blinn_phong(const Material& material, int count);

  [[nodiscard]] const Vectors& normal(const SurfacePoints& points) const {
    return bumped ? bent : points.normal;
  }

  Model model;
  bool bumped;
  /// The unit normal after the normal map, if `bumped` is set.
  Vectors bent;
  /// The highlight's colour, or for GGX the reflectance at normal incidence.
  Vectors color;
  /// Blinn-Phong's exponent, or the perceptual roughness.
  Floats sharpness;
  /// For GGX: the reflectance at a grazing angle (f90), and then f0 and f90 of the part that is not
  /// metal. Only that part dims the diffuse light.
  Floats grazing, dielectric, dielectric_grazing;

  /// What multiplies the base colour, and what is added to it.
  Vectors diffuse, specular;
};

/// How much ambient light reaches each point, from 0 to 1. Null means 1.
struct AmbientVisibility {
  const Floats* all = nullptr;
  /// A further factor for the environment's key light.
  const Floats* key = nullptr;
};

struct ReflectionKernels {
  /// Normalises the points' normals, and fills SurfacePoints::to_eye if asked.
  void (*complete)(const Lighting& lighting, bool to_eye, int count, SurfacePoints& points);
  /// Sets the lobe's light to that of the ambient light and the environment.
  void (*set_ambient)(const Lighting& lighting, const SurfacePoints& points,
                      AmbientVisibility visibility, int count, Lobe& lobe);
  /// Adds one light, times its visibility and its tint if there are any.
  void (*add_source)(const LightSource& source, const SurfacePoints& points,
                     const Floats* visibility, const Colors* tint, int count, Lobe& lobe);
};

const ReflectionKernels& reflection_kernels(Isa isa);

}  // namespace weft::detail
