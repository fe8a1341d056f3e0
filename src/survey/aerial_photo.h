#pragma once

#include <optional>
#include <vector>

#include "pipeline/camera/resolved_camera.h"
#include "survey/heights.h"
#include "texture/lookup/projective.h"

namespace weft::detail {

/// One photograph of a survey, ready to be laid on the ground.
class AerialPhoto {
 public:
  /// A pixel is missing if its alpha or its mask is 0, a band is NaN, or all its bands are no-data.
  AerialPhoto(const ImageSource& source, const Camera& camera, const Heights& heights,
              const TileCache& cache, Isa isa);

  /// Its bands as an orthophoto has them, without alpha.
  [[nodiscard]] PixelFormat format() const { return format_; }
  [[nodiscard]] const ResolvedCamera& camera() const { return camera_; }
  /// One for each three bands. Their alpha tells where there is data.
  [[nodiscard]] const std::vector<Pyramid>& pictures() const { return pictures_; }
  /// For points that are measured from `origin`.
  [[nodiscard]] TextureProjection projection(const glm::dvec3& origin) const;

  /// Holds all the ground that it can see, but not tightly.
  [[nodiscard]] const Bounds& reach() const { return reach_; }
  /// Around the ground that is in its frame, from a few thousand samples. Empty if none of them is.
  [[nodiscard]] Bounds footprint(const Heights& heights) const;
  /// How many of its pixels span a unit of level ground at a point.
  [[nodiscard]] double pixels_a_unit(const glm::dvec3& point) const;

  /// Above 0. It is highest from straight above and nearby, and falls toward the frame's edges.
  [[nodiscard]] float score(const glm::dvec3& point) const;

 private:
  /// As shares of the frame, from 0 to 1 inside it.
  [[nodiscard]] std::optional<glm::dvec2> place_of(const glm::dvec3& point) const;

  PixelFormat format_;
  ResolvedCamera camera_;
  LensModel lens_;
  TextureProjection projection_;
  std::vector<Pyramid> pictures_;
  Bounds reach_;
};

}  // namespace weft::detail
