#pragma once

// The picture in the window: one side's, or both compared.

#include <array>

#include "viewer/document.h"

namespace weft::viewer {

struct Comparison {
  enum class Mode { single, divided, difference };

  void draw(Document& document, Size size);
  /// The picture, with the magnifier about the mouse if it is on.
  void compose(glm::ivec2 mouse, Image& screen) const;
  /// The divider, and what is on each side of it.
  void annotate(const Document& document, float density) const;

  [[nodiscard]] double divider_x() const { return divider * sides[0].width(); }
  [[nodiscard]] int side_at(double x) const {
    return mode == Mode::divided && x >= divider_x() ? 1 : 0;
  }

  Mode mode = Mode::single;
  double divider = 0.5;
  bool magnifier = false;
  std::array<Image, 2> sides;
  std::array<double, 2> milliseconds{};
  Image difference;
};

}  // namespace weft::viewer
