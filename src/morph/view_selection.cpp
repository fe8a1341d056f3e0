#include "morph/view_selection.h"

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "morph/blocks.h"
#include "pipeline/camera/camera_blend.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

void heaviest_first(std::vector<WeightedView>& selected) {
  std::stable_sort(
      selected.begin(), selected.end(),
      [](const WeightedView& a, const WeightedView& b) { return a.weight > b.weight; });
}

}  // namespace

std::vector<WeightedView> select_views_at(std::span<SourceView> sources, int columns,
                                          glm::dvec2 place) {
  if (!(place.x >= 0 && place.x <= 1 && place.y >= 0 && place.y <= 1))
    throw Error("a place among the views must be from 0 to 1; to go beyond them, give a camera");
  const glm::ivec2 links = glm::ivec2(columns, std::ssize(sources) / columns) - 1;
  if (links.y == 0 && place.y != 0)
    throw Error("the views are a chain, not a lattice, so a place among them is one number");
  const glm::ivec2 cell = glm::min(glm::ivec2(place * glm::dvec2(links)), glm::max(links - 1, 0));
  glm::dvec2 f = place * glm::dvec2(links) - glm::dvec2(cell);
  // A place such as 1/3 means a view's own, though it cannot be written exactly.
  f = glm::mix(f, glm::round(f), glm::lessThan(glm::abs(f - glm::round(f)), glm::dvec2(1e-9)));
  const auto at = [&](int right, int down) {
    return &sources[(cell.y + down) * columns + cell.x + right];
  };
  std::vector<WeightedView> selected{{at(0, 0), 1 - f.x - f.y}};
  if (f.x + f.y > 1) {
    selected = {{at(1, 1), f.x + f.y - 1}, {at(1, 0), 1 - f.y}, {at(0, 1), 1 - f.x}};
  } else {
    if (links.x > 0) selected.push_back({at(1, 0), f.x});
    if (links.y > 0) selected.push_back({at(0, 1), f.y});
  }
  heaviest_first(selected);
  return selected;
}

std::vector<WeightedView> select_views_near(std::span<SourceView> sources,
                                            const ResolvedCamera& view,
                                            const glm::dmat4& placement) {
  std::vector<WeightedView> selected;
  for (SourceView& source : sources) {
    // About the angle between the two rays to the middle of what the source shows.
    const ResolvedCamera& own = source.screen().view;
    const glm::dvec3 eye = placement * glm::dvec4(own.eye, 1);
    const glm::dvec3 ray =
        placement * glm::dvec4(own.unproject((extent(own.size) - 1.0) / 2.0,
                                             source.screen().depth(source.median_nearness())),
                               0);
    const glm::dvec3 other =
        view.orthographic ? view.axes.forward * glm::length(ray) : eye + ray - view.eye;
    const double apart =
        glm::distance(glm::normalize(ray), glm::normalize(other)) +
        0.25 * std::abs(glm::length(other) - glm::length(ray)) /
            (glm::length(other) + glm::length(ray)) +
        0.1 * glm::distance(glm::normalize(glm::dmat3(placement) * own.axes.forward),
                            view.axes.forward);
    selected.push_back({&source, std::isfinite(apart) ? 1 / (apart + 1e-9) : 1e-9});
  }
  heaviest_first(selected);
  // A view fades to nothing before another takes its place.
  const double floor =
      std::ssize(selected) > kMaxBlendedViews ? 0.999 * selected[kMaxBlendedViews].weight : 0;
  selected.resize(std::min<std::size_t>(selected.size(), kMaxBlendedViews));
  const double most = selected.front().weight - floor;
  for (WeightedView& weighted : selected) weighted.weight = (weighted.weight - floor) / most;
  // From a view's own camera, the others could only fray its edges.
  std::erase_if(selected, [](const WeightedView& weighted) { return weighted.weight < 1e-6; });
  return selected;
}

Camera blended_camera(std::span<const WeightedView> selected) {
  std::vector<WeightedCamera> cameras;
  cameras.reserve(selected.size());
  for (const auto& [source, weight] : selected)
    cameras.push_back({source->view().camera, source->size(), weight});
  return blended_camera(cameras);
}

}  // namespace weft::detail
