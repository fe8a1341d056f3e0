#include "morph/places.h"

#include <algorithm>
#include <glm/gtc/quaternion.hpp>

#include "core/limits.h"
#include "morph/blocks.h"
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

std::vector<Share> shares_near(std::span<Source> sources, const View& view,
                               const glm::dmat4& placement) {
  std::vector<Share> shares;
  for (Source& source : sources) {
    // About the angle between the two rays to the middle of what the source shows.
    const View& own = source.screen().view;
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
  const View& first = shares.front().source->screen().view;
  const auto turn_of = [](const View& view) {
    return glm::quat_cast(glm::dmat3(view.axes.right, view.axes.up, -view.axes.forward));
  };
  Camera camera{.eye = glm::dvec3(0)};
  glm::dquat turn = turn_of(first);
  Lens lens{.focal = glm::dvec2(0)};
  double distance = 0;
  double so_far = 0;
  for (const auto& [source, weight] : shares) {
    const View view =
        source->screen().view.cropped(glm::dvec2(-0.5), extent(source->size()) - 0.5, first.size);
    if (view.orthographic != first.orthographic)
      throw Error("there is no camera between an orthographic one and one with perspective");
    so_far += weight;
    camera.eye += view.eye * weight;
    turn = glm::slerp(turn, turn_of(view), weight / so_far);
    lens = {lens.focal + view.lens.focal * weight, lens.center + view.lens.center * weight,
            lens.skew + view.lens.skew * weight};
    distance += glm::distance(view.eye, source->view().camera.target) * weight;
  }
  camera.target = camera.eye + turn * glm::dvec3(0, 0, -distance);
  camera.up = turn * glm::dvec3(0, 1, 0);
  if (first.orthographic) {
    camera.ortho_height = first.size.height / lens.focal.y;
  } else if (std::any_of(shares.begin(), shares.end(),
                         [](const Share& s) { return s.source->view().camera.calibration; })) {
    camera.calibration = {first.size, lens};
  } else {
    camera.fov = glm::degrees(2 * std::atan(first.size.height / lens.focal.y / 2));
  }
  return camera;
}

}  // namespace weft::detail
