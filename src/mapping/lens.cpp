#include <algorithm>
#include <array>
#include <string>

#include "mapping/lens_model.h"
#include "weft/error.h"

namespace weft {
namespace {

constexpr std::array kPlainOrder{&Lens::k1, &Lens::k2, &Lens::p1,    &Lens::p2,   &Lens::k3,
                                 &Lens::k4, &Lens::k5, &Lens::k6,    &Lens::s1,   &Lens::s2,
                                 &Lens::s3, &Lens::s4, &Lens::tau_x, &Lens::tau_y};
constexpr std::array kFisheyeOrder{&Lens::k1, &Lens::k2, &Lens::k3, &Lens::k4};
constexpr std::array<std::size_t, 7> kPlainCounts{1, 2, 4, 5, 8, 12, 14};

}  // namespace

void Lens::set_distortion(std::span<const double> coefficients) {
  const std::size_t count = coefficients.size();
  if (fisheye && (count < 1 || count > 4))
    throw Error("a fisheye lens takes k1,k2,k3,k4, not " + std::to_string(count) + " numbers");
  if (!fisheye &&
      std::find(kPlainCounts.begin(), kPlainCounts.end(), count) == kPlainCounts.end()) {
    throw Error("a lens takes k1[,k2[,p1,p2[,k3[,k4,k5,k6[,s1,s2,s3,s4[,tau_x,tau_y]]]]]], not " +
                std::to_string(count) + " numbers");
  }
  for (const auto term : kPlainOrder) this->*term = 0;
  for (std::size_t i = 0; i < count; ++i)
    this->*(fisheye ? kFisheyeOrder[i] : kPlainOrder[i]) = coefficients[i];
}

std::vector<double> Lens::distortion() const {
  if (fisheye) return {k1, k2, k3, k4};
  std::vector<double> list;
  std::size_t needed = 5;
  for (const auto term : kPlainOrder) {
    list.push_back(this->*term);
    if (list.back() != 0) needed = std::max(needed, list.size());
  }
  list.resize(*std::lower_bound(kPlainCounts.begin(), kPlainCounts.end(), needed));
  return list;
}

std::optional<glm::dvec2> Lens::distort(glm::dvec2 ideal) const {
  return detail::LensModel(*this, detail::pinhole_ray(*this, ideal)).distort(ideal);
}

std::optional<glm::dvec2> Lens::undistort(glm::dvec2 seen) const {
  return detail::LensModel(*this).undistort(seen);
}

}  // namespace weft
