#pragma once

// A view with depth, prepared for reprojection.

#include <glm/mat4x4.hpp>
#include <optional>
#include <vector>

#include "pipeline/camera/resolved_camera.h"
#include "texture/storage/pyramid.h"
#include "weft/morph.h"

namespace weft::detail {

/// A camera as a projective map of space, to a pixel's x and y and its nearness. Nearness is above
/// 0, grows toward the eye, and is linear across any plane: 1 / depth, in perspective.
struct Screen {
  /// An orthographic camera's nearness reaches 0 at twice `max_depth`.
  Screen(const Camera& camera, Size size, double max_depth);

  [[nodiscard]] float nearness(float depth) const {
    return view.orthographic ? 1 - depth * inverse_far : 1 / depth;
  }
  [[nodiscard]] float depth(float nearness) const {
    return view.orthographic ? (1 - nearness) / inverse_far : 1 / nearness;
  }

  ResolvedCamera view;
  float inverse_far;
  glm::dmat4 from_world;
};

/// The nearness given to what is too far away to move, as a fraction of the view's least nearness.
inline constexpr float kHorizon = 1e-4F;

/// A step of this fraction of the nearness, from one pixel to the next, is surely a silhouette.
inline constexpr float kClearStep = 0.04F;

class SourceView {
 public:
  /// Rows and columns of nearness are extrapolated this far beyond the image, from its last two.
  static constexpr int kBorder = 3;

  /// The view must outlive this object.
  SourceView(const DepthView& view, const Workers& workers);

  [[nodiscard]] const DepthView& view() const { return *view_; }
  [[nodiscard]] Size size() const { return view_->depth.size(); }
  [[nodiscard]] const Screen& screen() const { return screen_; }
  /// A row of nearness. A pixel of unknown depth is no surface, but its colour is still the best
  /// there is where no view has a surface. So it holds a guess at its nearness, negated.
  [[nodiscard]] const float* nearness(int y) const {
    return &nearness_[static_cast<std::size_t>(y + kBorder) * stride_ + kBorder];
  }
  [[nodiscard]] int stride() const { return stride_; }
  /// The median over a sample of the surface pixels.
  [[nodiscard]] float median_nearness() const { return median_; }
  /// The greatest depth of any surface.
  [[nodiscard]] double max_depth() const { return max_depth_; }

  // These are made when first asked for.
  const Pyramid& pyramid(bool mipmapped, const Workers& workers);
  /// 8-bit RGBA, in which no pixel is kNoPixel.
  const Image& packed();
  /// Whether every surface is opaque and some of the rest is not: an object on a clear background.
  bool is_cut_out();
  /// Whether the pixels beside its silhouettes mix the two sides' colours, as a photograph's do.
  bool is_soft(Isa isa);

 private:
  void read_row(int y, float horizon);

  const DepthView* view_;
  double max_depth_;
  Screen screen_;
  int stride_;
  std::vector<float> nearness_;
  float median_ = 1;
  std::optional<Pyramid> pyramid_;
  bool mipmapped_ = false;
  Image packed_;
  std::optional<bool> cut_out_;
  std::optional<bool> soft_;
};

/// A transparent colour, which is therefore free to mean that nothing has been drawn.
inline constexpr std::uint32_t kNoPixel = 0x00FF00FF;

/// How a source's pixels move to another screen.
struct Reprojection {
  Reprojection(const SourceView& source, const Screen& to,
               const glm::dmat4& placement = glm::dmat4(1));

  /// These map (x, y, nearness, 1) from the source to the screen, and back.
  glm::mat4 forward, backward;
  /// The step in the source's nearness that opens a gap of about one pixel between two neighbours.
  float gap;
  /// How many of the source's pixels one of the screen's spans, typically. Negative if mirrored.
  float shrink;
};

/// A source view, and its weight in a new view.
struct WeightedView {
  SourceView* source;
  double weight;
};

}  // namespace weft::detail
