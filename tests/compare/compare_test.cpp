#include "compare/metrics.h"
#include "scenes/patterns.h"
#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// Equations 13 to 17 of Wang et al., window by window, for grey images.
double plain_ssim(const Image& a, const Image& b) {
  double sum = 0;
  for (int top = 0; top + 11 <= a.height(); ++top) {
    for (int left = 0; left + 11 <= a.width(); ++left) {
      const auto mean = [&](const std::function<double(double, double)>& of) {
        glm::dvec2 weighted(0);
        for (int y = -5; y <= 5; ++y) {
          for (int x = -5; x <= 5; ++x) {
            weighted += glm::dvec2(of(pixel(a, left + 5 + x, top + 5 + y).r,
                                      pixel(b, left + 5 + x, top + 5 + y).r),
                                   1) *
                        std::exp(-(x * x + y * y) / (2 * 1.5 * 1.5));
          }
        }
        return weighted.x / weighted.y;
      };
      const double ma = mean([](double p, double) { return p; });
      const double mb = mean([](double, double q) { return q; });
      const double variances =
          mean([&](double p, double q) { return (p - ma) * (p - ma) + (q - mb) * (q - mb); });
      const double covariance = mean([&](double p, double q) { return (p - ma) * (q - mb); });
      sum += (2 * ma * mb + 6.5025) * (2 * covariance + 58.5225) /
             ((ma * ma + mb * mb + 6.5025) * (variances + 58.5225));
    }
  }
  return sum / (a.width() - 10) / (a.height() - 10);
}

Json result_named(const Json& report, const std::string& name) {
  for (const Json& result : report["results"]) {
    if (result["name"] == name) return result;
  }
  return {};
}

TEST_CASE("PSNR and SSIM follow their formulas") {
  const Image a = random_image({24, 19}, {1}, 1);
  const Image noise = random_image({24, 19}, {1}, 2);
  const Image b = make_image(a.size(), {1}, [&](int x, int y) {
    return glm::round(0.6F * pixel(a, x, y) + 0.3F * pixel(noise, x, y));
  });
  CHECK(compare::ssim(a, b) == doctest::Approx(plain_ssim(a, b)).epsilon(1e-9));
  CHECK(compare::ssim(a, a) == doctest::Approx(1));
  const auto flat = [](float level) {
    return make_image({16, 16}, {3}, [&](int, int) { return glm::vec4(level); });
  };
  CHECK(compare::Difference(flat(100), flat(110)).psnr == doctest::Approx(20 * std::log10(25.5)));
  CHECK_ERROR(compare::ssim(a, flat(0)), "24x19 and 16x16");
}

TEST_CASE("the report ranks methods as theory does") {
  const Folder folder;
  REQUIRE(shell(folder,
                "weft compare -o r --size 96x54 --samples 6 --interp affine,perspective,pp "
                "--filter point,bilinear,ewa")
              .status == 0);
  const Json report = Json::parse(folder.read("r/results.json"));
  const Json point = result_named(report, "perspective point");
  const Json ewa = result_named(report, "perspective ewa");
  CHECK(report["results"].size() == 9);
  CHECK(ewa["psnr"].get<double>() > point["psnr"].get<double>() + 8);
  CHECK(ewa["flicker"].get<double>() < point["flicker"].get<double>() / 3);
  CHECK(ewa["psnr"].get<double>() > result_named(report, "affine ewa")["psnr"].get<double>() + 8);
  CHECK(result_named(report, "perspective bilinear")["texel_reads_per_pixel"].get<double>() ==
        doctest::Approx(4 * point["texel_reads_per_pixel"].get<double>()));
  CHECK(result_named(report, "affine point")["divisions_per_pixel"].get<double>() == 0);
  CHECK(result_named(report, "pp point")["divisions_per_pixel"].get<double>() <
        point["divisions_per_pixel"].get<double>() / 5);
  CHECK(load_image(folder / "r/contact-sheet.png").width() > 3 * 96);
}

TEST_CASE("warp methods are compared, and a name with markup stays text") {
  const Folder folder;
  save_image(folder / "<b>&\"<script>.png", demos::checks(128, 16, kBlack, glm::vec4(1)));
  REQUIRE(
      shell(folder,
            "weft compare '<b>&\"<script>.png' -o r --size 64x48 --samples 6 --filter point,ewa")
          .status == 0);
  const Json report = Json::parse(folder.read("r/results.json"));
  CHECK(report["input"] == "<b>&\"<script>.png");
  CHECK(folder.read("r/index.html").find("<b>") == std::string::npos);
  for (const char* name : {"inverse ewa", "splat", "two-pass"})
    CHECK(result_named(report, name)["psnr"].get<double>() >
          result_named(report, "inverse point")["psnr"].get<double>() + 3);
}

}  // namespace
}  // namespace weft::test
