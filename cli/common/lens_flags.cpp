#include "common/lens_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <glm/geometric.hpp>

#include "common/number_lists.h"
#include "common/values.h"
#include "core/limits.h"
#include "io/text.h"

namespace weft::cli {
namespace {

std::string last_name_of(const NumberList& list) {
  return detail::lower_case(list.name.substr(list.name.rfind('.') + 1));
}

/// By its form, which a rotation or a homography has only if it is the identity or nearly so.
bool may_be_intrinsics(const NumberList& list) {
  const std::vector<double>& k = list.values;
  if (k.size() == 4) return last_name_of(list) == "intrinsics";
  return k.size() == 9 && k[0] > 2 && k[4] > 2 && k[3] == 0 && k[6] == 0 && k[7] == 0 && k[8] == 1;
}

/// Such as "distortion_coefficients", "distCoeffs", "D" or "D1".
bool is_named_distortion(const NumberList& list) {
  const std::string name = last_name_of(list);
  return list.values.size() > 1 &&
         (name.find("dist") != std::string::npos || name.find("coef") != std::string::npos ||
          (name.starts_with('d') && (name.size() <= 2 || name[1] == '_')));
}

bool may_be_distortion(const NumberList& list) {
  const std::size_t count = list.values.size();
  return !may_be_intrinsics(list) &&
         (count == 4 || count == 5 || count == 8 || count == 12 || count == 14);
}

/// As ROS, Kalibr and OpenCV's own calibration program say so.
bool says_fisheye(const NumberLists& file) {
  const std::string model = file.word("distortion_model");
  return model == "equidistant" || model == "equi" || model == "fisheye" ||
         file.number("fisheye_model").value_or(0) != 0;
}

void read_intrinsics(const NumberLists& given, Size source, Lens& lens) {
  std::vector<double> k = given.choose("a camera matrix", may_be_intrinsics);
  if (k.size() == 4) k = {k[0], 0, k[2], 0, k[1], k[3], 0, 0, 1};
  if (k.size() != 9) throw UsageError("--intrinsics: expected fx,fy,cx,cy, or the 9 numbers of K");
  lens.focal = {k[0], k[4]};
  lens.center = {k[2], k[5]};
  lens.skew = k[1];
  const glm::dvec2 own = detail::extent(source);
  const glm::dvec2 calibrated(given.number("image_width").value_or(own.x),
                              given.number("image_height").value_or(own.y));
  if (calibrated == own) return;
  print_warning(detail::about(given.path(),
                              fmt::format("is for {}x{} pixels, but the image is {}", calibrated.x,
                                          calibrated.y, detail::to_string(source))));
}

}  // namespace

void LensFlags::declare(Flags& flags) {
  flags.text("--undistort", "k1,k2,p1,p2,...",
             "First remove a lens's distortion: 1, 2, 4, 5, 8, 12 or 14 of OpenCV's coefficients",
             undistort_);
  flags.text("--distort", "k1,k2,p1,p2,...", "First add it", distort_);
  flags.toggle("--fisheye", "They are k1,k2,k3,k4 of OpenCV's fisheye model", fisheye_);
  flags.text("--intrinsics", "fx,fy,cx,cy",
             "Of that lens; by default those in its file, or the corners are at radius 1",
             intrinsics_);
}

std::optional<Mapping> LensFlags::mapping(Size source, const LoadOptions& options) const {
  if (fisheye_ && !given()) throw UsageError("--fisheye needs --undistort or --distort");
  if (!given()) return {};
  if (!undistort_.empty() && !distort_.empty())
    throw UsageError("--distort and --undistort exclude each other");
  const NumberLists file(undistort_ + distort_, options);
  const std::vector<double> coefficients =
      file.choose("a lens's distortion",
                  file.has(is_named_distortion) ? is_named_distortion : may_be_distortion);
  Lens lens{.focal = glm::dvec2(glm::length(detail::extent(source)) / 2),
            .center = detail::center_of(source),
            .fisheye = fisheye_ || says_fisheye(file)};
  try {
    lens.set_distortion(coefficients);
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
  if (!intrinsics_.empty()) {
    read_intrinsics(NumberLists(intrinsics_, options), source, lens);
  } else if (file.has(may_be_intrinsics)) {
    read_intrinsics(NumberLists("@" + file.path(), options), source, lens);
  }
  return distort_.empty() ? Mapping::undistort(lens) : Mapping::distort(lens);
}

}  // namespace weft::cli
