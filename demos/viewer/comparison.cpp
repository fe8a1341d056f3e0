#include "viewer/comparison.h"

#include <chrono>
#include <glm/common.hpp>

#include "compare/pictures.h"
#include "viewer/widgets.h"
#include "viewer/window.h"

namespace weft::viewer {

void Comparison::draw(Document& document, Size size) {
  document.set_compared(mode != Mode::single);
  for (int side = 0; side < (mode == Mode::single ? 1 : 2); ++side) {
    if (sides[side].size() != size) sides[side] = Image(size, kScreenFormat);
    const auto start = std::chrono::steady_clock::now();
    document.draw(side, sides[side].span());
    milliseconds[side] =
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  }
  if (mode == Mode::difference)
    difference = convert(compare::error_map(sides[0], sides[1]), kScreenFormat);
}

void Comparison::compose(glm::ivec2 mouse, Image& screen) const {
  const Image& left = mode == Mode::difference ? difference : sides[0];
  const auto [width, height] = left.size();
  if (screen.size() != left.size()) screen = Image(left.size(), kScreenFormat);
  const int split = mode == Mode::divided ? static_cast<int>(std::ceil(divider_x())) : width;
  for (int y = 0; y < height; ++y) {
    std::copy_n(left.row<std::uint32_t>(y), split, screen.row<std::uint32_t>(y));
    if (split < width)
      std::copy_n(sides[1].row<std::uint32_t>(y) + split, width - split,
                  screen.row<std::uint32_t>(y) + split);
  }
  if (!magnifier) return;

  // With two sides, each half of the glass shows the same pixels as one side has them.
  constexpr int kZoom = 6;
  const int half = std::min(width, height) / 6;
  const glm::ivec2 reach(mode == Mode::divided ? 2 * half : half, half);
  for (int y = std::max(-reach.y, -mouse.y); y <= std::min(reach.y, height - 1 - mouse.y); ++y) {
    for (int x = std::max(-reach.x, -mouse.x); x <= std::min(reach.x, width - 1 - mouse.x); ++x) {
      const bool right = mode == Mode::divided && x > 0;
      const int across = x + reach.x - (right ? reach.x : 0);
      const glm::ivec2 from =
          glm::clamp(mouse + glm::ivec2(across, y + half) / kZoom - half / kZoom, {0, 0},
                     {width - 1, height - 1});
      const bool rim =
          std::abs(x) == reach.x || std::abs(y) == reach.y || (mode == Mode::divided && x == 0);
      screen.row<std::uint32_t>(mouse.y + y)[mouse.x + x] =
          rim ? 0xFFFFB454 : (right ? sides[1] : left).row<std::uint32_t>(from.y)[from.x];
    }
  }
}

void Comparison::annotate(const Document& document, float density) const {
  if (mode == Mode::single) return;
  ImDrawList& list = *ImGui::GetBackgroundDrawList();
  const float x = static_cast<float>(divider_x()) / density;
  const float bottom = ImGui::GetIO().DisplaySize.y;
  if (mode == Mode::divided) {
    list.AddLine({x, 0}, {x, bottom}, kAccent, 2);
    list.AddCircleFilled({x, bottom / 2}, 0.6F * ImGui::GetFontSize(), kAccent);
  }
  for (int side = 0; side < 2; ++side) {
    const std::string label = (side == 0 ? "A: " : "B: ") + document.summary(side);
    const ImVec2 size = ImGui::CalcTextSize(label.c_str());
    const ImVec2 at(std::floor(side == 0 ? x - size.x - 12 : x + 12), bottom - size.y - 12);
    list.AddRectFilled({at.x - 5, at.y - 4}, {at.x + size.x + 5, at.y + size.y + 4},
                       IM_COL32(0, 0, 0, 210), 3);
    list.AddText(at, IM_COL32_WHITE, label.c_str());
  }
}

}  // namespace weft::viewer
