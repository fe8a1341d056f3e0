#pragma once

#include <glm/vec2.hpp>
#include <limits>
#include <memory>
#include <span>

#include "weft/image.h"
#include "weft/mapping.h"

namespace weft::detail {

inline constexpr glm::dvec2 kNowhere{std::numeric_limits<double>::quiet_NaN()};

struct Tile;
class TilePlaces;

/// What a Mapping holds. Both directions change the points in place, to kNowhere if they have no
/// image.
class PointMap {
 public:
  virtual ~PointMap() = default;
  virtual void to_source(std::span<glm::dvec2> points) const = 0;
  /// Throws Error if only the other direction is known.
  virtual void to_output(std::span<glm::dvec2> points) const;
  /// Null unless it has worked this tile out already.
  [[nodiscard]] virtual const TilePlaces* kept(const Tile& /*tile*/) const { return nullptr; }
};

/// See Mapping::polynomial().
std::shared_ptr<const PointMap> make_polynomial_map(int order, Points from, Points to);

/// See Mapping::mesh().
std::shared_ptr<const PointMap> make_mesh_map(Size grid, Points from, Points to, bool smooth);

}  // namespace weft::detail
