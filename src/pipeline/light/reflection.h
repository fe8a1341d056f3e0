#pragma once

// What a batch of surface points reflects of a frame's lights.

#include "core/vectors.h"
#include "pipeline/light/lighting.h"

namespace weft::detail {

struct SurfacePoints {
  Vectors position;
  /// Of any length, until ReflectionKernels::start().
  Vectors normal;
  /// The unit normal of the face, on the side that is seen. Only maps and projectors need it.
  Vectors face;
  /// The change in position from one pixel to the next. Only projectors need them.
  Vectors per_x, per_y;
  /// Filled by ReflectionKernels::start(), if there is any highlight.
  Vectors to_eye;
};

/// How each point reflects.
struct Finish {
  enum class Model { lambert, blinn_phong, ggx };

  /// Fills the arrays from the material's own numbers.
  void set_blinn_phong(const Material& material, int count);

  Model model;
  /// The highlight's colour, or for GGX the reflectance at normal incidence.
  Vectors specular;
  /// The exponent, or for GGX the perceptual roughness.
  Floats sharpness;
};

/// What multiplies the base colour, and what is added to it.
struct Reflected {
  Vectors diffuse, specular;
};

struct ReflectionKernels {
  /// Completes the points, and sets `reflected` to zero.
  void (*start)(const Lighting& lighting, const Finish& finish, int count, SurfacePoints& points,
                Reflected& reflected);
  /// Adds ambient and environment light, times `occlusion` if there is any.
  void (*add_ambient)(const Lighting& lighting, const SurfacePoints& points, const Finish& finish,
                      const Floats* occlusion, int count, Isa isa, Reflected& reflected);
  /// Adds one light, times its visibility and its tint if there are any.
  void (*add_source)(const LightSource& source, const SurfacePoints& points, const Finish& finish,
                     const Floats* visibility, const Colors* tint, int count, Reflected& reflected);
};

const ReflectionKernels& reflection_kernels(Isa isa);

/// Blinn-Phong, from ambient light and the sources that have no maps.
void light_plainly(const Lighting& lighting, const Material& material, int count, Isa isa,
                   SurfacePoints& points, Reflected& reflected);

}  // namespace weft::detail
