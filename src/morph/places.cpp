#include "morph/places.h"

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/limits.h"
#include "morph/blocks.h"
#include "pipeline/camera/camera_blend.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

void heaviest_first(std::vector<Share>& shares) {
  std::stable_sort(shares.begin(), shares.end(),
                   [](const Share& a, const Share& b) { return a.weight > b.weight; });
}

}  // namespace

std::vector<Share> shares_at(std::span<Source> sources, int columns, glm::dvec2 place) {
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
  std::vector<Share> shares{{at(0, 0), 1 - f.x - f.y}};
  if (f.x + f.y > 1) {
    shares = {{at(1, 1), f.x + f.y - 1}, {at(1, 0), 1 - f.y}, {at(0, 1), 1 - f.x}};
  } else {
    if (links.x > 0) shares.push_back({at(1, 0), f.x});
    if (links.y > 0) shares.push_back({at(0, 1), f.y});
  }
  heaviest_first(shares);
  return shares;
}

std::vector<Share> shares_near(std::span<Source> sources, const ResolvedCamera& view,
                               const glm::dmat4& placement) {
  std::vector<Share> shares;
  for (Source& source : sources) {
    // About the angle between the two rays to the middle of what the source shows.
    const ResolvedCamera& own = source.screen().view;
    const glm::dvec3 eye = placement * glm::dvec4(own.eye, 1);
    const glm::dvec3 ray =
        placement * glm::dvec4(own.unproject((extent(own.size) - 1.0) / 2.0,
                                             source.screen().depth(source.usual_nearness())),
                               0);
    const glm::dvec3 other =
        view.orthographic ? view.axes.forward * glm::length(ray) : eye + ray - view.eye;
    const double apart =
        glm::distance(glm::normalize(ray), glm::normalize(other)) +
        0.25 * std::abs(glm::length(other) - glm::length(ray)) /
            (glm::length(other) + glm::length(ray)) +
        0.1 * glm::distance(glm::normalize(glm::dmat3(placement) * own.axes.forward),
                            view.axes.forward);
    shares.push_back({&source, std::isfinite(apart) ? 1 / (apart + 1e-9) : 1e-9});
  }
  heaviest_first(shares);
  // A view fades to nothing before another takes its place.
  const double floor = std::ssize(shares) > kMaxShares ? 0.999 * shares[kMaxShares].weight : 0;
  shares.resize(std::min<std::size_t>(shares.size(), kMaxShares));
  const double most = shares.front().weight - floor;
  for (Share& share : shares) share.weight = (share.weight - floor) / most;
  // From a view's own camera, the others could only fray its edges.
  std::erase_if(shares, [](const Share& share) { return share.weight < 1e-6; });
  return shares;
}

Camera blended_camera(std::span<const Share> shares) {
  std::vector<WeightedCamera> cameras;
  cameras.reserve(shares.size());
  for (const auto& [source, weight] : shares)
    cameras.push_back({source->view().camera, source->size(), weight});
  return blended_camera(cameras);
}

}  // namespace weft::detail
