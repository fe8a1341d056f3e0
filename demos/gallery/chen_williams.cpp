#include <algorithm>

#include "compare/drawn_blur.h"
#include "compare/metrics.h"
#include "gallery/page.h"
#include "scenes/builtin.h"

namespace weft::gallery {
namespace {

constexpr Size kView{400, 300};
constexpr RenderOptions kOptions{.size = kView};

/// About the scene's own camera.
Morpher views_at(const Scene& scene, const std::vector<double>& angles) {
  std::vector<Camera> cameras;
  cameras.reserve(angles.size());
  for (const double angle : angles) cameras.push_back(scene.cameras[0].orbited(angle));
  return demos::key_frames(scene, cameras, kOptions);
}

void add_holes(Page& page, const Scene& scene) {
  Figure figure{"chen-williams-5",
                "Figure 5: holes",
                {},
                "A second view fills most holes, and closer views leave fewer.",
                "Holes cover",
                2};
  for (const auto& [label, angles] : {std::pair("one view", std::vector{-10.0}),
                                      {"two views", {-10, 10}},
                                      {"two closer views", {-3, 3}}}) {
    Image color = views_at(scene, angles).reproject(scene.cameras[0], {.fill_holes = false}).color;
    const std::span pixels(color.row<std::uint32_t>(0), std::size_t{kView.width} * kView.height);
    figure.measured += fmt::format(" {:.2f}% with {},",
                                   100.0 * static_cast<double>(std::ranges::count(pixels, 0U)) /
                                       static_cast<double>(pixels.size()),
                                   label);
    std::ranges::replace(pixels, 0U, 0xFFFFFF00U);
    figure.pictures.push_back({color, label});
  }
  figure.measured.back() = '.';
  figure.pictures.push_back({views_at(scene, {-3, 3}).reproject(scene.cameras[0]).color, "filled"});
  page.add(figure);
}

void add_quadtrees(Page& page, const Scene& scene) {
  Figure figure{
      "chen-williams-6",
      "Figure 6: quadtree blocks",
      {},
      "Thresholds of 1 and 2 pixels compress by 15:1 and 29:1, and are 6 and 7 times as fast.",
      "",
      2};
  Morpher morpher = views_at(scene, {-2, 2});
  const double uncompressed = time_of([&] { morpher.interpolate(0.4, {MorphPath::fast, 0}); });
  for (const float threshold : {1.0F, 2.0F}) {
    const Morphed made = morpher.interpolate(0.4, {MorphPath::fast, threshold});
    figure.pictures.push_back({morpher.interpolate(1e-6, {MorphPath::fast, threshold, true}).color,
                               fmt::format("threshold {:g}", threshold)});
    figure.pictures.push_back({made.color, "interpolated"});
    figure.measured +=
        fmt::format("Threshold {:g}: {:.0f}:1, {:.0f} times as fast. ", threshold,
                    static_cast<double>(made.block_pixels) / static_cast<double>(made.blocks),
                    uncompressed / time_of([&] {
                      morpher.interpolate(0.4, {MorphPath::fast, threshold});
                    }));
  }
  page.add(figure);
}

void add_motion_blur(Page& page, const Scene& scene) {
  Morpher morpher = views_at(scene, {-3, 0, 3});
  Morphed made;
  const double morphing = time_of([&] { made = morpher.blur({0, 0}, {1, 0}, {MorphPath::fast}); });
  Renderer renderer;
  Image drawn;
  const double drawing = time_of([&] {
    drawn = compare::drawn_blur(renderer, scene, morpher, made.samples, {.size = kView});
  });
  page.add(
      {"chen-williams-11",
       "Figure 11: motion blur",
       {{drawn, "every moment drawn"}, {made.color, "interpolated from three"}},
       "The two look alike. A moment took 0.6 s to interpolate, and 5 s to draw on a faster "
       "machine.",
       fmt::format("{} moments, {:.1f} dB apart. Interpolating is {:.1f} times as fast.",
                   made.samples, compare::Difference(drawn, made.color).psnr, drawing / morphing)});
}

void add_soft_shadows(Page& page) {
  Scene scene = demos::area_light();
  scene.lights[0].area.samples = 100;
  Renderer renderer;
  // The first frame pays for the maps' memory.
  renderer.render(scene, scene.cameras[0], kOptions);
  const Frame morphed =
      renderer.render(scene, scene.cameras[0], {.size = kView, .antialiasing = 4});
  scene.lights[0].area.interpolate = false;
  const Frame drawn = renderer.render(scene, scene.cameras[0], {.size = kView, .antialiasing = 4});
  page.add({"chen-williams-13",
            "Figure 13: soft shadows",
            {{drawn.color, "every map drawn"}, {morphed.color, "interpolated from four"}},
            "A hundred shadow maps, interpolated from the four at a light's corners, make its soft "
            "shadow.",
            fmt::format("{:.1f} dB apart. In one run the maps took {:.0f} ms to interpolate, and "
                        "{:.0f} ms to draw.",
                        compare::Difference(drawn.color, morphed.color).psnr,
                        morphed.stats.shadows_ms, drawn.stats.shadows_ms)});
}

}  // namespace

void add_chen_williams(Page& page) {
  page.add_heading("Chen and Williams, *View Interpolation for Image Synthesis* (1993)");
  const Scene scene = demos::walkthrough();
  add_holes(page, scene);
  add_quadtrees(page, scene);
  add_motion_blur(page, scene);
  add_soft_shadows(page);
}

}  // namespace weft::gallery
