#include <glm/geometric.hpp>

#include "viewer/document.h"
#include "viewer/widgets.h"
#include "weft/error.h"
#include "weft/warp.h"

namespace weft::viewer {
namespace {

class ImageDocument : public Document {
 public:
  ImageDocument(Image image, const Execution& execution) : image_(std::move(image)) {
    ways_.fill(
        {.filter = Filter::ewa, .background = RenderOptions().background, .execution = execution});
    ways_[1].filter = Filter::point;
  }

  void draw(int side, const ImageSpan& target) override {
    size_ = {target.size.width, target.size.height};
    if (corners_.empty()) reset();
    warp_into(target, image_, mapping_for(corners_), ways_[side]);
  }

  bool panel(int side) override {
    bool changed = choose("Method", detail::kWarpMethods, ways_[side].method);
    Filter filter = ways_[side].filter.value_or(Filter::ewa);
    changed |= choose("Filter", detail::kFilters, filter);
    ways_[side].filter = filter;
    return choose("Kernel", detail::kKernels, ways_[side].kernel) || changed;
  }

  void annotate(int /*side*/, glm::dvec2 /*mouse*/, float density) override {
    for (const glm::dvec2 corner : corners_)
      ImGui::GetBackgroundDrawList()->AddCircle(to_imgui(corner * size_ / double{density}),
                                                0.7F * ImGui::GetFontSize(), kAccent, 0, 3);
  }

  [[nodiscard]] std::string summary(int side) const override {
    const WarpOptions& way = ways_[side];
    const bool filtered = way.method != WarpMethod::splat && way.method != WarpMethod::two_pass;
    return name_of(detail::kWarpMethods, way.method) +
           (filtered && way.filter ? ", " + name_of(detail::kFilters, *way.filter) : "");
  }

  [[nodiscard]] std::string help() const override {
    return "Drag\tMove the nearest corner\nRight or Shift drag\tMove them all\nR\tBack to the "
           "start\nI, F\tNext method, filter\n";
  }

  bool key(int side, SDL_Keycode key) override {
    if (key == SDLK_i) return cycle(detail::kWarpMethods, ways_[side].method);
    if (key == SDLK_f) return cycle(detail::kFilters, ways_[side].filter);
    if (key == SDLK_r) reset();
    return key == SDLK_r;
  }

  bool drag(const Drag& drag) override {
    std::vector<glm::dvec2> moved = corners_;
    const auto distance = [&](std::size_t k) { return glm::distance(moved[k] * size_, drag.from); };
    for (std::size_t k = 0; k < moved.size() && drag.begins; ++k)
      held_ = distance(k) < distance(held_) ? k : held_;
    for (std::size_t k = 0; k < moved.size(); ++k)
      moved[k] += (drag.to - drag.from) / size_ * (!drag.plain || k == held_ ? 1.0 : 0.0);
    // Only a convex quadrilateral is a picture of the whole image.
    for (std::size_t k = 0; k < moved.size(); ++k) {
      const glm::dvec2 in = moved[k] - moved[(k + 3) % 4];
      const glm::dvec2 out = moved[(k + 1) % 4] - moved[k];
      if (in.x * out.y - in.y * out.x < 1e-4) return false;
    }
    corners_ = moved;
    return true;
  }

 private:
  [[nodiscard]] glm::dvec2 extent() const { return {image_.width(), image_.height()}; }

  void reset() {
    const glm::dvec2 fill = extent() / size_;
    const glm::dvec2 half = 0.4 * fill / std::max(fill.x, fill.y);
    corners_ = {0.5 - half, {0.5 + half.x, 0.5 - half.y}, 0.5 + half, {0.5 - half.x, 0.5 + half.y}};
  }

  [[nodiscard]] Projective mapping_for(std::vector<glm::dvec2> to) const {
    std::vector<glm::dvec2> from{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    for (glm::dvec2& p : from) p = p * extent() - 0.5;
    for (glm::dvec2& p : to) p = p * size_ - 0.5;
    return Projective::fit(from, to);
  }

  Image image_;
  std::array<WarpOptions, 2> ways_;
  glm::dvec2 size_{1};
  /// As shares of the window, clockwise from the image's top left.
  std::vector<glm::dvec2> corners_;
  std::size_t held_ = 0;
};

}  // namespace

std::unique_ptr<Document> image_document(Image image, const Execution& execution) {
  return std::make_unique<ImageDocument>(std::move(image), execution);
}

}  // namespace weft::viewer
