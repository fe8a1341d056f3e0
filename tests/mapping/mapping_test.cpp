#include <cmath>

#include "support/helpers.h"

namespace weft::test {
namespace {

using List = std::vector<glm::dvec2>;
const List kSquare{{0, 0}, {400, 0}, {400, 300}, {0, 300}};
const List kQuad{{30, 10}, {350, 60}, {500, 380}, {-40, 290}};
const Projective kTilt = Projective::from_rows({0.9, -0.2, 30, 0.3, 1.1, -12, 4e-4, -7e-4, 1});

template <class Map>
double worst_miss(const Map& mapping, const List& from, const List& to) {
  double worst = 0;
  for (std::size_t i = 0; i < from.size(); ++i)
    worst = std::max(worst, glm::distance(mapping(from[i]), to[i]));
  return worst;
}

template <class Map>
void check_jacobian(const Map& mapping) {
  const glm::dvec2 at(123, 77);
  for (int k = 0; k < 2; ++k) {
    const glm::dvec2 step = glm::dmat2(1e-3)[k];
    CHECK(glm::distance(mapping.jacobian(at)[k], (mapping(at + step) - mapping(at - step)) / 2e-3) <
          1e-7);
  }
}

TEST_CASE("each kind passes through as many pairs as determine it") {
  const List three(kSquare.begin(), kSquare.end() - 1);
  CHECK(worst_miss(Affine::fit(three, Points(kQuad).first(3)), three, kQuad) < 1e-9);
  CHECK(worst_miss(Projective::fit(kSquare, kQuad), kSquare, kQuad) < 1e-9);
  CHECK(worst_miss(Bilinear::fit(kSquare, kQuad), kSquare, kQuad) < 1e-9);
  // A projective mapping keeps the diagonals straight, and a bilinear one takes the centre to the
  // mean.
  const glm::dvec2 center = Projective::fit(kSquare, kQuad)({200, 150}) - kQuad[0];
  CHECK(center.x * (kQuad[2] - kQuad[0]).y == doctest::Approx(center.y * (kQuad[2] - kQuad[0]).x));
  CHECK(glm::distance(Bilinear::fit(kSquare, kQuad)({200, 150}), {210, 185}) < 1e-9);
}

TEST_CASE("map coordinates in the millions lose nothing") {
  List far = kQuad;
  for (glm::dvec2& p : far) p = p * 0.01 + glm::dvec2(450000, 5300000);
  CHECK(worst_miss(Projective::fit(far, kSquare), far, kSquare) < 1e-4);
  CHECK(worst_miss(Projective::fit(kSquare, far).inverse(), far, kSquare) < 1e-4);
}

TEST_CASE("least squares recovers a mapping from noisy pairs, and no nearby matrix does better") {
  Random random(1);
  List from;
  List to;
  for (int i = 0; i < 200; ++i) {
    from.emplace_back(random.in_cube(400));
    to.push_back(kTilt(from.back()) + glm::dvec2(random.in_cube(1)));
  }
  const auto error_of_fit = [&](const Projective& mapping) {
    double sum = 0;
    for (std::size_t i = 0; i < from.size(); ++i)
      sum += std::pow(glm::distance(mapping(from[i]), to[i]), 2);
    return sum;
  };
  const Projective fitted = Projective::fit(from, to);
  CHECK(glm::distance(fitted({100, 100}), kTilt({100, 100})) < 0.2);
  for (int k = 0; k < 16; ++k) {
    std::array<double, 9> rows = fitted.rows();
    rows[k / 2] *= k % 2 == 0 ? 1.00001 : 0.99999;
    CHECK(error_of_fit(Projective::from_rows(rows)) > error_of_fit(fitted));
  }
  // The best affine fit to a square's corners shares out the error of the one that is off.
  const Affine shared = Affine::fit(kSquare, List{{4, 0}, {400, 0}, {400, 300}, {0, 300}});
  CHECK(glm::distance(shared({0, 0}), {3, 0}) < 1e-9);
}

TEST_CASE("composing, inverting and differentiating") {
  const Affine turn = Affine::rotation(30, {5, 7}).then(Affine::scaling({2, -3}));
  const Bilinear bilinear = Bilinear::fit(kSquare, kQuad);
  const glm::dvec2 p(31, 250);
  CHECK(Affine::rotation(90)({1, 0}) == glm::dvec2(0, -1));
  CHECK(glm::distance(turn.inverse()(turn(p)), p) < 1e-9);
  CHECK(glm::distance(kTilt.inverse()(kTilt(p)), p) < 1e-9);
  CHECK(glm::distance(kTilt.then(turn)(p), turn(kTilt(p))) < 1e-9);
  CHECK(glm::distance(bilinear.then(turn)(p), turn(bilinear(p))) < 1e-9);
  CHECK(glm::distance(bilinear.invert(bilinear(p), {200, 150}).value(), p) < 1e-9);
  CHECK(glm::distance(Bilinear().invert(p, {0, 0}).value(), p) < 1e-9);
  check_jacobian(turn);
  check_jacobian(kTilt);
  check_jacobian(bilinear);
}

TEST_CASE("a folded bilinear mapping has a source on each side, and none beyond the fold") {
  // (u + u v, v + u v) folds along u + v = -1.
  const Bilinear folded{.twist = {1, 1}};
  CHECK(glm::distance(folded.invert({2, 2}, {0, 0}).value(), {1, 1}) < 1e-12);
  CHECK(glm::distance(folded.invert({2, 2}, {-3, -3}).value(), {-2, -2}) < 1e-12);
  CHECK(!folded.invert({-1, -1}, {0, 0}));
}

TEST_CASE("a polygon's affine parameterisation") {
  const AffinePatch truth{{1, 2, 3}, {0.5, 0, -1}, {0.2, 2, 0}};
  std::vector<glm::dvec3> corners;
  for (const glm::dvec2 uv : kQuad) corners.push_back(truth(uv));
  const AffinePatch fitted = AffinePatch::fit(kQuad, corners);
  CHECK(glm::distance(fitted({7, -9}), truth({7, -9})) < 1e-9);
  CHECK(glm::distance(fitted.uv_of(truth({7, -9}) + glm::cross(truth.per_u, truth.per_v)),
                      {7, -9}) < 1e-9);
  CHECK_ERROR(
      AffinePatch::fit(kQuad, std::vector<glm::dvec3>{{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {5, 5, 5}}),
      "collinear");
}

TEST_CASE("a lens follows OpenCV's formula, can be undone, and has no ghost") {
  const Lens lens{{500, 520}, {320, 240}, 2, -0.3, 0.08, 0.001, -0.002, -0.01};
  const double x = 0.5;
  const double y = -0.3;
  const double r2 = x * x + y * y;
  const double radial = 1 - 0.3 * r2 + 0.08 * r2 * r2 - 0.01 * r2 * r2 * r2;
  const double xd = x * radial + 2 * 0.001 * x * y - 0.002 * (r2 + 2 * x * x);
  const double yd = y * radial + 0.001 * (r2 + 2 * y * y) - 2 * 0.002 * x * y;
  const glm::dvec2 ideal(500 * x + 2 * y + 320, 520 * y + 240);
  const glm::dvec2 seen(500 * xd + 2 * yd + 320, 520 * yd + 240);
  CHECK(glm::distance(lens.distort(ideal).value(), seen) < 1e-9);
  CHECK(glm::distance(lens.undistort(seen).value(), ideal) < 1e-6);
  CHECK(!lens.distort({1500, 240}));
  CHECK(!lens.undistort({1500, 240}));
}

TEST_CASE("degenerate points get an error that says why") {
  CHECK_ERROR(Projective::fit(List{{0, 0}, {1, 1}, {0, 5}, {3, 3}}, kQuad),
              "source points 1, 2 and 4 are collinear");
  CHECK_ERROR(Projective::fit(kQuad, List{{0, 0}, {1, 0}, {1, 0}, {0, 1}}),
              "destination points 2 and 3 coincide");
  CHECK_ERROR(Affine::fit(List{{0, 0}, {1, 2}, {2, 4}}, Points(kQuad).first(3)),
              "all lie on one line");
  CHECK_ERROR(Projective::fit(Points(kSquare).first(3), Points(kQuad).first(3)),
              "at least 4 pairs");
  CHECK_ERROR(Affine::fit(kSquare, Points(kQuad).first(3)), "4 source points but 3");
  CHECK_ERROR(Projective::fit(kSquare, List{{0, 0}, {1, 0}, {1, NAN}, {0, 1}}),
              "point 3 is not finite");
  const List fan{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {0, 1}};
  CHECK_ERROR(Projective::fit(fan, fan), "no three collinear");
  CHECK_ERROR(Bilinear::fit(List{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}, kQuad), "diamond");
}

}  // namespace
}  // namespace weft::test
