#pragma once

// What inferring a mapping from pairs of points has in common, whatever its kind.

#include <array>
#include <optional>
#include <string_view>

#include "weft/mapping.h"

namespace weft::detail {

/// Throws unless there are as many of each, and at least `least`. `kind` is, say, "an affine".
void check_pair_counts(std::size_t from, std::size_t to, std::size_t least, std::string_view kind);

/// Throws if the points are not finite or all lie on a line. If there are only `least`, no two may
/// coincide and no three be in line. `role` is, say, "source".
void check_spread(Points points, std::size_t least, std::string_view role);

/// Moves the points' centroid to the origin and their spread to about 1, which keeps the equations
/// well conditioned whatever their units (Hartley, 1997).
Affine normalizer(Points points);

/// Linear least squares in N unknowns, by the normal equations. Each unknown is a Value, such as a
/// point, so that problems which share their coefficients are solved together.
template <int N, class Value>
class LeastSquares {
 public:
  using Solution = std::array<Value, N>;

  void add(const std::array<double, N>& coefficients, const Value& value) {
    for (int i = 0; i < N; ++i) {
      for (int j = 0; j < N; ++j) matrix_[i][j] += coefficients[i] * coefficients[j];
      right_[i] += value * coefficients[i];
    }
  }

  /// Nothing if the equations do not determine the unknowns.
  [[nodiscard]] std::optional<Solution> solve() const {
    // The matrix is symmetric and not negative, so elimination needs no pivoting.
    auto a = matrix_;
    Solution x = right_;
    for (int k = 0; k < N; ++k) {
      if (!(a[k][k] > 1e-14 * (matrix_[k][k] + 1))) return {};
      for (int i = 0; i < N; ++i) {
        if (i == k) continue;
        const double factor = a[i][k] / a[k][k];
        for (int j = k; j < N; ++j) a[i][j] -= factor * a[k][j];
        x[i] -= x[k] * factor;
      }
    }
    for (int k = 0; k < N; ++k) x[k] /= a[k][k];
    return x;
  }

 private:
  std::array<std::array<double, N>, N> matrix_{};
  Solution right_{};
};

inline double cross(glm::dvec2 a, glm::dvec2 b) {
  return a.x * b.y - a.y * b.x;
}

}  // namespace weft::detail
