#include "io/survey/placed_poses.h"

#include <cmath>
#include <glm/geometric.hpp>

#include "io/geo/systems.h"
#include "io/survey/survey.h"
#include "io/words.h"

namespace weft::detail {
namespace {

/// From the poses' coordinates to the heights'.
using Placement = Reprojection;

Placement between(const System& from, const System& to) {
  const Placement change = reprojection(from, to);
  return change ? change : [](const glm::dvec3& point) { return point; };
}

Placement from_utm_grid(const glm::dvec3& lla, const GeoKeys& to) {
  const int zone = static_cast<int>(std::floor((lla.y + 180) / 6)) % 60 + 1;
  const std::string utm = "EPSG:" + std::to_string((lla.x < 0 ? 32700 : 32600) + zone);
  const glm::dvec3 origin = between("EPSG:4326", utm)({lla.y, lla.x, lla.z});
  return [origin, onward = between(utm, to)](const glm::dvec3& p) { return onward(origin + p); };
}

// On the ellipsoid, east and north are its orthographic projection. Above it, a sphere will do.
Placement from_east_north_up(const glm::dvec3& lla, const GeoKeys& to) {
  const Placement onward = between("+proj=ortho +lat_0=" + format_real(lla.x) +
                                       " +lon_0=" + format_real(lla.y) + " +datum=WGS84",
                                   to);
  return [onward, altitude = lla.z](const glm::dvec3& point) {
    constexpr double kEarthRadius = 6371e3;
    const glm::dvec3 from_center = point + glm::dvec3(0, 0, kEarthRadius + altitude);
    const double radius = glm::length(from_center);
    return onward({glm::dvec2(point) * (kEarthRadius / radius), radius - kEarthRadius});
  };
}

/// The variance of the cameras' offsets from their GPS positions, which are always east and north.
double gps_scatter(const Survey& survey, const Placement& cameras, const Placement& gps) {
  glm::dvec2 sum(0);
  double squares = 0;
  double count = 0;
  for (std::size_t i = 0; i < survey.gps_positions.size(); ++i) {
    const std::optional<glm::dvec3>& position = survey.gps_positions[i];
    if (!position) continue;
    const glm::dvec2 offset = cameras(survey.photos[i].camera.eye) - gps(*position);
    sum += offset;
    squares += glm::dot(offset, offset);
    ++count;
  }
  return count < 2 ? 0 : (squares - glm::dot(sum, sum) / count) / count;
}

Placement from_opensfm(const Survey& survey, const glm::dvec3& lla, const GeoKeys& to,
                       std::optional<SurveyAxes> axes) {
  if (!(std::abs(lla.x) <= 90 && std::abs(lla.y) <= 180))
    throw Error("its reference_lla is not a place on Earth");
  if (to.empty())
    throw Error("its poses are placed by latitude and longitude, but the heights name no system");
  const Placement grid = from_utm_grid(lla, to);
  const Placement enu = from_east_north_up(lla, to);
  const bool east_north = axes ? *axes == SurveyAxes::enu
                               : gps_scatter(survey, enu, enu) < gps_scatter(survey, grid, enu);
  return east_north ? enu : grid;
}

/// Empty if there is no .prj, or it agrees with the heights.
Placement from_prj(const std::filesystem::path& path, const GeoKeys& to,
                   const LoadOptions& options) {
  std::error_code ignored;
  if (to.empty() || !(options.read_file ? can_read(path, options) : exists(path, ignored)))
    return {};
  return naming_file(path, [&] {
    const std::string from = checked_system(as_text(read_file(path, options)), options);
    if (is_geographic(from))
      throw Error("the poses are in degrees, but must be in a projected system");
    return reprojection(from, to);
  });
}

void place_camera(Camera& camera, const Placement& placement) {
  const glm::dvec3 eye = placement(camera.eye);
  const auto turned = [&](const glm::dvec3& way) {
    return placement(camera.eye + glm::normalize(way)) - eye;
  };
  camera.target = eye + turned(camera.target - camera.eye);
  camera.up = turned(camera.up);
  camera.eye = eye;
}

/// How much longer a step is across the map than upward.
double stretch(const Placement& placement, const glm::dvec3& point) {
  const auto step = [&](const glm::dvec3& by) {
    return glm::distance(placement(point + by), placement(point));
  };
  return step({1, 0, 0}) / step({0, 0, 1});
}

}  // namespace

std::vector<PosedPhoto> read_placed_poses(const std::filesystem::path& path, const GeoKeys& system,
                                          const LoadOptions& options) {
  Survey survey = read_survey(path, options);
  Placement placement;
  if (!survey.reference_lla)
    placement = from_prj(std::filesystem::path(path).replace_extension(".prj"), system, options);
  naming_file(path, [&] {
    if (survey.reference_lla)
      placement = from_opensfm(survey, *survey.reference_lla, system, options.axes);
    if (!placement) return;
    const double error = std::abs(stretch(placement, survey.photos.front().camera.eye) - 1);
    if (error > 0.005) {
      warn(options, path,
           "the heights' projection is " + format_real(std::round(1000 * error) / 10) +
               "% off true scale here, so the photos will not fit; use heights in a UTM zone");
    }
    for (PosedPhoto& photo : survey.photos) place_camera(photo.camera, placement);
  });
  return std::move(survey.photos);
}

}  // namespace weft::detail
