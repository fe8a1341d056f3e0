#pragma once

#include <array>
#include <glm/mat3x3.hpp>
#include <glm/vec3.hpp>

#include "texture/filter/sampler.h"
#include "weft/mapping.h"

namespace weft::detail {

/// Evenly spaced places in the output.
struct Scanline {
  glm::dvec2 start;
  glm::dvec2 step;
  int count;

  [[nodiscard]] glm::dvec3 at(int i) const { return {start + step * static_cast<double>(i), 1}; }
  [[nodiscard]] Scanline part(int first, int end) const { return {at(first), step, end - first}; }
};

/// A projective warp between a source and an output of known sizes. Its source coordinates are
/// those of Footprints, and w is positive on the side of the horizon that is drawn.
class Homography {
 public:
  /// `bounded` says that the source ends at its edges, rather than wrapping.
  Homography(const Projective& projective, Size source, Size output, bool bounded);

  /// With the source's axes, or the output's, exchanged.
  [[nodiscard]] Homography transposed(bool source, bool output) const;

  [[nodiscard]] const glm::dmat3& to_source() const { return to_source_; }
  [[nodiscard]] const glm::dmat3& to_output() const { return to_output_; }

  /// The places of a line that the source touches at all, and whether it covers all of those
  /// wholly. With `slack`, both hold for pixels that are up to that far from their places.
  struct Reach {
    int first, end;
    bool whole;
  };
  [[nodiscard]] Reach reach(const Scanline& line, double slack = 0) const;

  enum class Divisions { each_pixel, once };
  /// Fills footprints for up to a batch of places. Divisions::once is for a line of constant w.
  void trace(const Scanline& line, Divisions divisions, bool derivatives, Isa isa,
             Footprints& footprints) const;

  /// How much of each pixel is inside the source's outline, or with `sharp` whether its centre is.
  /// With `below`, each pixel is that far down from its place on the line.
  void cover(const Scanline& line, bool sharp, Isa isa, Floats& coverage,
             const Floats* below = nullptr) const;

 private:
  glm::dmat3 to_source_;
  glm::dmat3 to_output_;
  /// Distances in output pixels, positive inside, from the source's left, right, top and bottom
  /// edges.
  std::array<glm::dvec3, 4> edges_;
};

bool horizon_crosses(const Projective& projective, Size source);

struct PixelRange {
  glm::dvec2 first;
  Size size;
};

/// The pixels that hold all the finite points. Throws Error if there are none, or too many pixels.
PixelRange pixels_holding(Points points);

}  // namespace weft::detail
