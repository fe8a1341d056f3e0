#include <glm/glm.hpp>

#include "compare/trial.h"
#include "gallery/page.h"
#include "scenes/builtin.h"
#include "scenes/patterns.h"

namespace weft::gallery {
namespace {

using Quad = std::array<glm::dvec2, 4>;

constexpr Quad kSquare{{{-0.5, -0.5}, {255.5, -0.5}, {255.5, 255.5}, {-0.5, 255.5}}};
constexpr Quad kConvex{{{150, 10}, {226, 70}, {236, 216}, {22, 128}}};
constexpr Quad kNarrow{{{128, 52}, {166, 34}, {280, 206}, {24, 176}}};

Image warped(const Image& image, const Mapping& mapping) {
  return warp(image, mapping, {.size = kCell, .background = demos::rgb(0x506078)});
}

/// Interpolates along the quad's edges, and then along the span between them.
glm::dvec2 naive_source(glm::dvec2 p) {
  std::vector<glm::dvec3> ends;
  for (std::size_t k = 0; k < 4; ++k) {
    const std::size_t next = (k + 1) % 4;
    const double along = (p.y + 0.25 - kConvex[k].y) / (kConvex[next].y - kConvex[k].y);
    if (along >= 0 && along < 1)
      ends.emplace_back(glm::mix(kSquare[k], kSquare[next], along),
                        glm::mix(kConvex[k].x, kConvex[next].x, along));
  }
  return ends.size() == 2
             ? glm::dvec2(glm::mix(ends[0], ends[1], (p.x - ends[0].z) / (ends[1].z - ends[0].z)))
             : glm::dvec2(NAN);
}

void add_naive_mapper(Page& page) {
  const Image board = demos::checks(256, 8, demos::rgb(0x101010), demos::rgb(0xF4F4F4));
  const Projective exact = Projective::fit(kSquare, kConvex);
  double worst = 0;
  for (int i = 0; i < 15 * 15; ++i) {
    const glm::dvec2 texel = 16 * (glm::ivec2(i % 15, i / 15) + 1);
    worst = std::max(worst, glm::distance(naive_source(exact(texel)), texel));
  }
  page.add(
      {"heckbert-2-2",
       "Figures 2.2 and 2.3: the naive mapper",
       {{warped(board, Affine::scaling({0.8, 0.8}).then(Affine::translation({48, 10}))), "texture"},
        {warped(board, Mapping::from_inverse(naive_source)), "linear along edges, then spans"},
        {warped(board, exact), "projective"}},
       "Linear interpolation creases the texture along the rows through the vertices. Rational "
       "linear interpolation foreshortens it properly.",
       fmt::format("The naive mapper is up to {:.0f} of 256 texels off.", worst)});
}

/// How far the image of a diagonal strays from its chord.
template <class Map>
double bend_of(const Map& map) {
  const glm::dvec2 chord = glm::normalize(map(kSquare[2]) - map(kSquare[0]));
  const glm::dvec2 middle = map((kSquare[0] + kSquare[2]) / 2.0) - map(kSquare[0]);
  return std::abs(chord.x * middle.y - chord.y * middle.x);
}

void add_grids(Page& page) {
  const Image grid = demos::paint({256, 256}, [](glm::vec2 uv) {
    const glm::vec3 from_line =
        glm::abs(glm::fract(glm::vec3(uv * 8.0F, (uv.x - uv.y) * 4) + 0.5F) - 0.5F);
    return demos::rgb(from_line.z < 0.025F                         ? 0xD03020
                      : std::min(from_line.x, from_line.y) < 0.04F ? 0x101010
                                                                   : 0xFFFFFF);
  });
  Figure figure{
      "heckbert-2-6",
      "Figures 2.6 and 2.7: bilinear and projective warps",
      {},
      "A bilinear warp bends diagonals. A projective one keeps every line straight.",
      fmt::format("In the second quadrilateral, the long diagonal's middle is {:.1f} pixels from "
                  "its chord under the bilinear warp, and {:.1f} under the projective one.",
                  bend_of(Bilinear::fit(kSquare, kNarrow)),
                  bend_of(Projective::fit(kSquare, kNarrow))),
      2};
  for (const Quad& quad : {kConvex, kNarrow}) {
    figure.pictures.push_back(
        {warped(grid, Mapping::bilinear(Bilinear::fit(kSquare, quad), {128, 128})), "bilinear"});
    figure.pictures.push_back({warped(grid, Projective::fit(kSquare, quad)), "projective"});
  }
  page.add(figure);
}

/// The scene's one texture by EWA, in circles that hold the footprints.
Scene with_circles(Scene scene) {
  MeshData mesh = scene.objects[0].mesh.data();
  for (const glm::vec2 uv : mesh.uvs) mesh.varyings.insert(mesh.varyings.end(), {uv.x, uv.y});
  scene.objects[0].mesh = Mesh(mesh);
  Material& material = scene.materials[0];
  material.shader = {2, [texture = material.base_map.texture](const Fragments& in) {
                       const Varying& u = in.varyings[0];
                       const Varying& v = in.varyings[1];
                       std::vector<Footprint> circles(in.count);
                       std::vector<glm::vec4> colors(in.count);
                       for (std::size_t i = 0; i < in.count; ++i) {
                         const float radius =
                             std::max(std::hypot(u.dx[i], v.dx[i]), std::hypot(u.dy[i], v.dy[i]));
                         circles[i] = {{u.value[i], v.value[i]}, {radius, 0}, {0, radius}};
                       }
                       texture.sample(circles, colors, {Filter::ewa});
                       for (std::size_t i = 0; i < in.count; ++i) {
                         for (int c = 0; c < 3; ++c) in.color[c][i] = colors[i][c];
                       }
                     }};
  material.base_map.texture = Texture();
  return scene;
}

void add_filters(Page& page) {
  const Scene scene = demos::checkerboard();
  const Scene circles = with_circles(scene);
  const auto subject_of = [&](const Scene& which, const std::vector<Filter>& filters) {
    return compare::scene_subject(which, scene.cameras[0], {.size = kCell, .antialiasing = 8},
                                  std::array{Interpolator::perspective}, filters, {});
  };
  compare::Subject subject = subject_of(scene, {Filter::point, Filter::ewa});
  subject.methods.push_back(subject_of(circles, {Filter::ewa}).methods[0]);
  const std::vector<compare::Result> r = compare::run_trial(subject, 16, {}).results;
  page.add({"heckbert-3-23",
            "Figures 3.2 and 3.23: filters toward the horizon",
            {{r[0].image, "point"},
             {r[2].image, "EWA, eccentricity 1"},
             {r[1].image, "EWA, eccentricity up to 16"}},
            "Point sampling makes moire. A circular filter blurs sideways, and an elliptical one "
            "keeps the detail.",
            fmt::format("Against 256 samples a pixel: {:.1f}, {:.1f} and {:.1f} dB.", r[0].psnr,
                        r[2].psnr, r[1].psnr)});
}

}  // namespace

void add_heckbert(Page& page) {
  page.add_heading("Heckbert, *Fundamentals of Texture Mapping and Image Warping* (1989)");
  add_naive_mapper(page);
  add_grids(page);
  add_filters(page);
}

}  // namespace weft::gallery
