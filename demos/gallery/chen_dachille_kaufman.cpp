#include "compare/metrics.h"
#include "compare/trial.h"
#include "gallery/page.h"
#include "scenes/builtin.h"
#include "scenes/patterns.h"

namespace weft::gallery {
namespace {

std::vector<compare::Result> tilted(const Image& source, const std::vector<WarpMethod>& methods,
                                    const std::vector<Filter>& filters) {
  const glm::dvec2 last(source.width() - 1, source.height() - 1);
  const std::array<glm::dvec2, 4> from{{{0, 0}, {last.x, 0}, last, {0, last.y}}};
  const std::array<glm::dvec2, 4> to{{{138, 12}, {196, 22}, {288, 214}, {12, 170}}};
  return compare::run_trial(
             compare::warp_subject(source, {Projective::fit(from, to), kCell},
                                   {.background = demos::rgb(0x506078)}, methods, filters),
             16, {})
      .results;
}

}  // namespace

void add_chen_dachille_kaufman(Page& page) {
  page.add_heading("Chen, Dachille and Kaufman, *Forward Image Mapping* (1999)");
  const Image poster = demos::poster(kCell);
  auto r = tilted(poster, {WarpMethod::inverse, WarpMethod::pp}, {Filter::bilinear});
  page.add(
      {"chen-4",
       "Figure 4: warping along lines of constant depth",
       {{poster, "source"}, {r[0].image, "inverse"}, {r[1].image, "PP scanlines"}},
       "One division a line in place of one a pixel makes the warp three times as fast, and it "
       "looks the same.",
       fmt::format("{:.3f} divisions a pixel in place of {:.3f}, and {:.1f} dB from the inverse "
                   "warp. It runs at {:.2f} times the speed: a vector division now costs little.",
                   r[1].divisions, r[0].divisions, compare::Difference(r[0].image, r[1].image).psnr,
                   r[0].milliseconds / r[1].milliseconds)});

  const Scene quad = demos::gouraud_quad();
  const auto shaded = [&](const Camera& camera, Interpolator interpolator) {
    return Renderer()
        .render(quad, camera, {.size = kCell, .interpolator = interpolator, .antialiasing = 8})
        .color;
  };
  const Image exact = shaded(quad.cameras[0], Interpolator::perspective);
  const Image affine = shaded(quad.cameras[0], Interpolator::affine);
  const Image pp = shaded(quad.cameras[0], Interpolator::pp);
  page.add(
      {"chen-6",
       "Figure 6: Gouraud shading in perspective",
       {{shaded({.eye = {0, 3, 0}, .ortho_height = 2.2}, Interpolator::perspective), "from above"},
        {affine, "affine"},
        {pp, "PP scanlines"}},
       "Shading that is linear on the screen is distorted, and the PP scanlines correct it.",
       fmt::format("From exact perspective, affine is up to {:.0f} levels off, and PP {:.0f}.",
                   compare::Difference(affine, exact).largest,
                   compare::Difference(pp, exact).largest)});

  r = tilted(demos::checks(500, 25, demos::rgb(0x101010), demos::rgb(0xF4F4F4)),
             {WarpMethod::inverse, WarpMethod::splat},
             {Filter::point, Filter::trilinear, Filter::ewa});
  page.add(
      {"chen-10",
       "Figure 10: forward antialiasing",
       {{r[0].image, "point"},
        {r[1].image, "mipmap"},
        {r[2].image, "EWA"},
        {r[3].image, "forward splats"}},
       "Forward splatting looks better than EWA, and is three times as fast.",
       fmt::format(
           "Against 256 samples a pixel: {:.1f}, {:.1f}, {:.1f} and {:.1f} dB. Splatting places "
           "its texels with one division a line, {:.3f} a pixel, and runs at {:.2f} times the "
           "speed of Weft's EWA, which reads a pyramid.",
           r[0].psnr, r[1].psnr, r[2].psnr, r[3].psnr, r[3].divisions,
           r[2].milliseconds / r[3].milliseconds),
       2});
}

}  // namespace weft::gallery
