#include <glm/gtc/matrix_transform.hpp>

#include "compare/metrics.h"
#include "gallery/page.h"
#include "scenes/patterns.h"
#include "scenes/shapes.h"
#include "weft/patch.h"
#include "weft/renderer.h"

namespace weft::gallery {

void add_catmull_smith(Page& page) {
  page.add_heading("Catmull and Smith, *3-D Transformations of Images in Scanline Order* (1980)");
  const std::vector<std::pair<std::string, CurvedPatch>> patches{
      {"rotation", {{{-1.1, 0.35, 0}, {0.7, 1, 0}, {-0.7, -1, 0}, {1.1, -0.35, 0}}}},
      {"perspective", {{{-1.1, 0.8, -1.6}, {1.1, 1, -1.6}, {-1.1, -0.8, 0.8}, {1.1, -0.6, 0.8}}}},
      {"twisted in its plane", {{{-1.2, 0.9, 0}, {1.2, 0.9, 0}, {1.2, -0.9, 0}, {-1.2, -0.9, 0}}}},
      {"folded in space",
       {{{-1.3, 0.9, 0}, {1.1, 0.6, -0.6}, {0.7, -0.4, -1.2}, {-0.5, -0.9, 1}}}}};
  const Image source = demos::poster(kCell);
  const Camera camera{.eye = {0, 0, 4}, .fov = 32};
  const glm::vec4 background = demos::rgb(0x506078);
  Figure figure{"catmull-smith",
                "Figures 4 to 7: two passes",
                {},
                "Two passes along scanlines make the whole transformation, with folds too.",
                "From the same surface drawn as triangles with EWA:"};
  for (const auto& [name, patch] : patches) {
    const PatchPicture picture =
        warp_patch(source, patch, camera, {.size = kCell, .background = background});
    const glm::dvec2 scale =
        glm::dvec2(kCell.width, kCell.height) /
        glm::dvec2(picture.intermediate.width(), picture.intermediate.height());
    const Scene scene{
        .objects = {{Mesh(demos::surface(96, 96,
                                         [&own = patch](double u, double v) {
                                           return own({u, v});
                                         })),
                     0}},
        .materials = {{.base_map = {Texture(source, {Wrap::clamp, Wrap::clamp}), {Filter::ewa}},
                       .shading = Shading::unlit}}};
    const Image drawn =
        Renderer()
            .render(scene, camera, {.size = kCell, .antialiasing = 8, .background = background})
            .color;
    figure.pictures.push_back({source, "source"});
    figure.pictures.push_back({warp(picture.intermediate, Affine::scaling(scale, {-0.5, -0.5}),
                                    {.size = kCell, .background = background}),
                               "after the first pass"});
    figure.pictures.push_back({picture.color, name});
    figure.measured +=
        fmt::format(" {}, {:.1f} dB;", name, compare::Difference(picture.color, drawn).psnr);
  }
  figure.measured.back() = '.';
  page.add(figure);
}

}  // namespace weft::gallery
