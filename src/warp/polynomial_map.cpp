// Polynomials in x and y, as maps are fitted to ground control points.

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/matrix.hpp>
#include <string>

#include "mapping/fitting.h"
#include "warp/point_map.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

/// The terms are 1, x, y, x^2, xy, y^2, x^3, x^2 y, x y^2 and y^3, of a point that has been
/// normalised.
class Cubic {
 public:
  template <int Terms>
  static std::optional<Cubic> fit(Points from, Points to) {
    Cubic cubic;
    cubic.normalizer_ = normalizer(from);
    LeastSquares<Terms, glm::dvec2> equations;
    for (std::size_t i = 0; i < from.size(); ++i) {
      const auto [x, y] = std::pair(cubic.normalizer_(from[i]).x, cubic.normalizer_(from[i]).y);
      const std::array all{1.0,   x,         y,         x * x,     x * y,
                           y * y, x * x * x, x * x * y, x * y * y, y * y * y};
      std::array<double, Terms> terms{};
      std::copy_n(all.begin(), Terms, terms.begin());
      equations.add(terms, to[i]);
    }
    const std::optional solution = equations.solve();
    if (!solution) return {};
    std::copy(solution->begin(), solution->end(), cubic.c_.begin());
    return cubic;
  }

  glm::dvec2 operator()(glm::dvec2 point) const {
    const glm::dvec2 p = normalizer_(point);
    return c_[0] + p.y * (c_[2] + p.y * (c_[5] + p.y * c_[9])) +
           p.x * (c_[1] + p.y * (c_[4] + p.y * c_[8]) + p.x * (c_[3] + p.y * c_[7] + p.x * c_[6]));
  }

  [[nodiscard]] glm::dmat2 jacobian(glm::dvec2 point) const {
    const glm::dvec2 p = normalizer_(point);
    return glm::dmat2(c_[1] + p.y * (c_[4] + p.y * c_[8]) +
                          p.x * (2.0 * (c_[3] + p.y * c_[7]) + 3 * p.x * c_[6]),
                      c_[2] + p.x * (c_[4] + p.x * c_[7]) +
                          p.y * (2.0 * (c_[5] + p.x * c_[8]) + 3 * p.y * c_[9])) *
           normalizer_.linear[0].x;
  }

 private:
  Affine normalizer_;
  std::array<glm::dvec2, 10> c_{};
};

class PolynomialMap final : public PointMap {
 public:
  PolynomialMap(const Cubic& forward, const Affine& rough_inverse)
      : forward_(forward),
        rough_inverse_(rough_inverse),
        sign_(glm::determinant(rough_inverse.linear)) {}

  void to_source(std::span<glm::dvec2> points) const override {
    // Points mostly come in rows, where the last two answers point to the next within one step.
    glm::dvec2 last = kNowhere;
    glm::dvec2 before = kNowhere;
    glm::dvec2 last_goal = kNowhere;
    for (glm::dvec2& point : points) {
      const bool in_row = point - last_goal == glm::dvec2(1, 0);
      const glm::dvec2 guess = in_row ? 2.0 * last - before : kNowhere;
      last_goal = point;
      before = in_row ? last : kNowhere;
      point = last = solve(point, std::isnan(guess.x) ? rough_inverse_(point) : guess);
    }
  }

  void to_output(std::span<glm::dvec2> points) const override {
    for (glm::dvec2& point : points) point = forward_(point);
  }

 private:
  /// By Newton's method. It gives up beyond a fold.
  [[nodiscard]] glm::dvec2 solve(glm::dvec2 goal, glm::dvec2 at) const {
    for (int turn = 0; turn < 20; ++turn) {
      const glm::dmat2 jacobian = forward_.jacobian(at);
      if (!(glm::determinant(jacobian) * sign_ > 0)) break;
      const glm::dvec2 step = glm::inverse(jacobian) * (goal - forward_(at));
      at += step;
      // The error that is left is about its square, times the curvature.
      if (glm::dot(step, step) < 1e-4) return at;
    }
    return kNowhere;
  }

  Cubic forward_;
  Affine rough_inverse_;
  double sign_;
};

}  // namespace

std::shared_ptr<const PointMap> make_polynomial_map(int order, Points from, Points to) {
  if (order != 2 && order != 3)
    throw Error("a polynomial mapping's order must be 2 or 3, not " + std::to_string(order));
  check_pair_counts(from.size(), to.size(), order == 2 ? 6 : 10,
                    order == 2 ? "a second-order" : "a third-order");
  const Affine rough_inverse = Affine::fit(from, to).inverse();
  const std::optional forward = order == 2 ? Cubic::fit<6>(from, to) : Cubic::fit<10>(from, to);
  if (!forward) {
    throw Error("the source points do not determine a polynomial of order " +
                std::to_string(order) + ": they lie on too few lines, or on one curve");
  }
  return std::make_shared<PolynomialMap>(*forward, rough_inverse);
}

}  // namespace weft::detail
