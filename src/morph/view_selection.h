#pragma once

// View selection: which views a new view is made from, their weights, and where its camera is.

#include <glm/mat4x4.hpp>
#include <span>
#include <vector>

#include "morph/source_view.h"

namespace weft::detail {

/// The two views of a chain's link, or the three of a lattice's triangle, with their barycentric
/// weights. The heaviest is first. Throws Error for a place outside 0 to 1.
std::vector<WeightedView> select_views_at(std::span<SourceView> sources, int columns,
                                          glm::dvec2 place);

/// Up to three views, weighted by how alike their rays and the camera's are.
std::vector<WeightedView> select_views_near(std::span<SourceView> sources,
                                            const ResolvedCamera& view,
                                            const glm::dmat4& placement);

Camera blended_camera(std::span<const WeightedView> selected);

}  // namespace weft::detail
