#pragma once

// An image on a curved surface, drawn in two passes of scanlines (Catmull and Smith, "3-D
// Transformations of Images in Scanline Order", 1980).

#include <glm/vec3.hpp>
#include <vector>

#include "weft/camera.h"
#include "weft/scene.h"
#include "weft/warp.h"

namespace weft {

/// The surface over an image, whose top left corner is (u, v) = (0, 0) and bottom right (1, 1).
struct CurvedPatch {
  /// Row by row, the points that it passes through: 4 at the corners for a bilinear patch, or 9 at
  /// the corners, the middles of the sides and the centre for a biquadratic one.
  std::vector<glm::dvec3> points;

  glm::dvec3 operator()(glm::dvec2 uv) const;
};

struct PatchOptions {
  Size size{1280, 720};
  Kernel kernel = Kernel::cubic;
  /// As in WarpOptions.
  std::optional<glm::vec4> background{};
  /// With any, the image is lit while it is still a flat square, and then warped.
  std::vector<Light> lights{};
  glm::vec3 ambient{0.1F};
  glm::vec3 specular{0.25F};
  float shininess = 40.0F;
  Execution execution{};
};

struct PatchPicture {
  Image color;
  /// The picture between the passes, with its scanlines as rows.
  Image intermediate;
};

/// Where the patch folds over, the nearer part hides the further.
PatchPicture warp_patch(const ImageView& source, const CurvedPatch& patch, const Camera& camera,
                        const PatchOptions& options = {});

}  // namespace weft
