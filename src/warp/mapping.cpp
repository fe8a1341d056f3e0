#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/matrix.hpp>

#include "core/access.h"
#include "core/limits.h"
#include "mapping/lens_model.h"
#include "warp/homography.h"
#include "warp/tile_places.h"
#include "weft/error.h"
#include "weft/warp.h"

namespace weft {
namespace detail {

void PointMap::to_output(std::span<glm::dvec2> /*points*/) const {
  throw Error("the output cannot be fitted to a mapping that is known only from output to source");
}

}  // namespace detail

namespace {

using detail::kNowhere;
using detail::PointMap;

/// Made of a function of one point for each direction.
template <class Backward, class Forward>
class FunctionMap final : public PointMap {
 public:
  FunctionMap(Backward backward, Forward forward)
      : backward_(std::move(backward)), forward_(std::move(forward)) {}

  void to_source(std::span<glm::dvec2> points) const override { apply(backward_, points); }
  void to_output(std::span<glm::dvec2> points) const override {
    if constexpr (std::is_null_pointer_v<Forward>) {
      PointMap::to_output(points);
    } else {
      apply(forward_, points);
    }
  }

 private:
  template <class Function>
  static void apply(const Function& function, std::span<glm::dvec2> points) {
    for (glm::dvec2& p : points) {
      p = std::isnan(p.x + p.y) ? kNowhere
                                : std::optional<glm::dvec2>(function(p)).value_or(kNowhere);
    }
  }

  Backward backward_;
  Forward forward_;
};

template <class Backward, class Forward = std::nullptr_t>
std::shared_ptr<const PointMap> function_map(Backward backward, Forward forward = nullptr) {
  return std::make_shared<FunctionMap<Backward, Forward>>(std::move(backward), std::move(forward));
}

class Chain final : public PointMap {
 public:
  Chain(std::shared_ptr<const PointMap> first, std::shared_ptr<const PointMap> second)
      : first_(std::move(first)), second_(std::move(second)) {}

  void to_source(std::span<glm::dvec2> points) const override {
    second_->to_source(points);
    first_->to_source(points);
  }
  void to_output(std::span<glm::dvec2> points) const override {
    first_->to_output(points);
    second_->to_output(points);
  }

 private:
  std::shared_ptr<const PointMap> first_, second_;
};

detail::LensModel checked(const Lens& lens) {
  if (!detail::is_finite(lens) || lens.focal.x == 0 || lens.focal.y == 0)
    throw Error("the lens needs finite numbers, and a focal length other than 0");
  return detail::LensModel(lens);
}

}  // namespace

Mapping::Mapping(const Projective& projective)
    : map_(function_map(projective.inverse(), projective)), projective_(projective) {}

Mapping Mapping::bilinear(const Bilinear& bilinear, glm::dvec2 inside) {
  if (!std::isnormal(glm::determinant(bilinear.jacobian(inside)))) {
    throw Error("the bilinear mapping is singular, or not finite, at the point said to be inside");
  }
  return Mapping(function_map([=](glm::dvec2 p) { return bilinear.invert(p, inside); }, bilinear));
}

Mapping Mapping::coordinates(const ImageView& map) {
  if (map.format.type != ComponentType::f32 || map.format.channels < 2) {
    throw Error("a coordinate map needs two channels of floats, for x and y");
  }
  return Mapping(detail::make_coordinate_map(map));
}

Mapping Mapping::mesh(Size grid, Points from, Points to, bool smooth) {
  return Mapping(detail::make_mesh_map(grid, from, to, smooth));
}

Mapping Mapping::polynomial(int order, Points from, Points to) {
  return Mapping(detail::make_polynomial_map(order, from, to));
}

Mapping Mapping::undistort(const Lens& lens) {
  const detail::LensModel model = checked(lens);
  return Mapping(function_map([model](glm::dvec2 p) { return model.distort(p); },
                              [model](glm::dvec2 p) { return model.undistort(p); }));
}

Mapping Mapping::distort(const Lens& lens) {
  const detail::LensModel model = checked(lens);
  return Mapping(function_map([model](glm::dvec2 p) { return model.undistort(p); },
                              [model](glm::dvec2 p) { return model.distort(p); }));
}

Mapping Mapping::from_inverse(std::function<glm::dvec2(glm::dvec2)> to_source) {
  if (!to_source) throw Error("the mapping's function is empty");
  return Mapping(function_map(std::move(to_source)));
}

Mapping Mapping::then(const Mapping& next) const {
  if (projective_ && next.projective_) return projective_->then(*next.projective_);
  return Mapping(std::make_shared<Chain>(map_, next.map_));
}

Mapping Mapping::prepared(Size output, const Execution& execution) const {
  if (projective_) return *this;
  return Mapping(detail::make_prepared_map(map_, output, detail::Workers(execution)));
}

FittedMapping fit_output(const Mapping& mapping, Size source) {
  detail::check_sides("the source", source, {});
  if (mapping.projective() && detail::horizon_crosses(*mapping.projective(), source)) {
    throw Error("the source reaches the mapping's horizon, so no output can hold it all");
  }
  // A curved mapping may bulge anywhere, so its inside is looked at too.
  const int steps = mapping.projective() ? 1 : 256;
  std::vector<glm::dvec2> points;
  for (int j = 0; j <= steps; ++j) {
    for (int i = 0; i <= steps; ++i)
      points.push_back(glm::dvec2(source.width, source.height) * glm::dvec2(i, j) /
                           static_cast<double>(steps) -
                       0.5);
  }
  detail::Access::map(mapping).to_output(points);
  const detail::PixelRange range = detail::pixels_holding(points);
  return {mapping.then(Affine::translation(-range.first)), range.size};
}

}  // namespace weft
