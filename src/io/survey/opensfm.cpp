// OpenSfM's reconstruction.json, which OpenDroneMap also writes.

#include <glm/gtc/quaternion.hpp>

#include "core/limits.h"
#include "io/survey/formats.h"
#include "io/text.h"

namespace weft::detail {
namespace {

glm::dmat3 from_angle_axis(const glm::dvec3& turn) {
  const double angle = glm::length(turn);
  return angle == 0 ? glm::dmat3(1) : glm::mat3_cast(glm::angleAxis(angle, turn / angle));
}

bool has_shots(const Json& json) {
  return json.is_object() && json.contains("shots") && json.at("shots").is_object();
}

}  // namespace

bool is_opensfm(const Json& json) {
  return has_shots(json.is_array() && !json.empty() ? json.front() : json);
}

Calibration read_opensfm_lens(const Field& camera) {
  const std::string type =
      camera["projection_type"] ? camera["projection_type"].text() : "perspective";
  const bool fisheye = type == "fisheye" || type == "fisheye_opencv";
  if (!fisheye && type != "perspective" && type != "brown" && type != "radial" &&
      type != "simple_radial")
    camera.fail("the lens model " + in_quotes(type) + " is not supported");
  const Size size{camera["width"].whole(1, 1 << 20), camera["height"].whole(1, 1 << 20)};
  const auto value = [&](const char* key) { return camera[key] ? camera[key].number() : 0; };
  // Lengths are shares of the longer side, from the middle of the picture.
  const double unit = std::max(size.width, size.height);
  const double focal = camera[camera["focal_x"] ? "focal_x" : "focal"].positive();
  return {
      size,
      {.focal = unit * glm::dvec2(focal, camera["focal_y"] ? camera["focal_y"].positive() : focal),
       .center = center_of(size) + unit * glm::dvec2(value("c_x"), value("c_y")),
       .k1 = value("k1"),
       .k2 = value("k2"),
       .p1 = value("p1"),
       .p2 = value("p2"),
       .k3 = value("k3"),
       .k4 = value("k4"),
       .fisheye = fisheye}};
}

Survey read_opensfm(const Json& json, const std::filesystem::path& path,
                    const LoadOptions& options) {
  const Json& first = json.is_array() ? json.front() : json;
  if (json.is_array() && json.size() > 1) {
    warn(options, path,
         "has " + std::to_string(json.size()) +
             " separate reconstructions; only the first, which is the largest, is used");
  }
  const Field root(first);
  Survey survey;
  if (const Field origin = root["reference_lla"]) {
    survey.reference_lla = {origin["latitude"].number(), origin["longitude"].number(),
                            origin["altitude"] ? origin["altitude"].number() : 0};
  }
  for (const auto& entry : first.at("shots").items()) {
    const Field shot = root["shots"][entry.key()];
    const Field camera = root["cameras"][shot["camera"].text()];
    if (!camera) shot["camera"].fail(in_quotes(shot["camera"].text()) + " is not in 'cameras'");
    const Calibration lens = read_opensfm_lens(camera);
    const glm::dmat3 rotation = from_angle_axis(shot["rotation"].vector());
    const glm::dvec3 translation = shot["translation"].vector();
    survey.photos.push_back(
        {entry.key(), shot.here([&] { return posed_camera(lens, rotation, translation); })});
    shot["gps_position"].read(survey.gps_positions.emplace_back(), &Field::vector);
  }
  return survey;
}

}  // namespace weft::detail
