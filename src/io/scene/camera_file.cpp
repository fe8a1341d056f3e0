#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "io/scene/field.h"
#include "io/survey/formats.h"

namespace weft {
namespace detail {
namespace {

template <std::size_t N>
std::array<double, N> array_of(const Field& field, std::array<double, N> values) {
  if (!field) return values;
  const std::vector<double> given = field.numbers(N, N);
  std::copy(given.begin(), given.end(), values.begin());
  return values;
}

void read_distortion(const Field& field, Lens& lens) {
  field["fisheye"].read(lens.fisheye, &Field::boolean);
  if (!field["distortion"]) return;
  std::vector<double> list = field["distortion"].numbers(1, 14);
  if (!lens.fisheye && list.size() < 5) list.resize(5);
  field["distortion"].here([&] { lens.set_distortion(list); });
}

Camera camera_in(const Field& field) {
  field.allow({"version", "eye", "target", "up", "fov", "ortho", "near", "far", "size", "K", "R",
               "t", "distortion", "fisheye", "aspect", "projection"});
  field.check_version();
  const bool calibrated =
      field["K"] || field["R"] || field["t"] || field["distortion"] || field["fisheye"];
  for (const char* key : {"eye", "target", "up", "fov", "ortho", "aspect", "projection"}) {
    if (calibrated && field[key]) field[key].fail("does not go with K, R, t and distortion");
  }
  Camera camera;
  if (calibrated) {
    if (!field["K"])
      field["K"].fail("is missing; expected [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]");
    const Size size = field["size"].size();
    const auto k = array_of<9>(field["K"], {});
    const auto r = array_of<9>(field["R"], {1, 0, 0, 0, 1, 0, 0, 0, 1});
    const auto t = array_of<3>(field["t"], {});
    camera = field.here([&] { return Camera::from_opencv(size, k, r, {t[0], t[1], t[2]}); });
    read_distortion(field, camera.calibration->lens);
  } else {
    if (field["size"]) field["size"].fail("goes only with K");
    if (field["fov"] && field["ortho"]) field["ortho"].fail("does not go with fov");
    camera.eye = field["eye"].vector();
    field["target"].read(camera.target, &Field::vector);
    field["up"].read(camera.up, &Field::vector);
    field["fov"].read(camera.fov, &Field::positive);
    field["ortho"].read(camera.ortho_height, &Field::positive);
    field["aspect"].read(camera.aspect, &Field::positive);
    if (field["projection"])
      camera.projection =
          glm::transpose(glm::make_mat4(field["projection"].numbers(16, 16).data()));
  }
  field["near"].read(camera.near_plane, &Field::number);
  field["far"].read(camera.far_plane, &Field::number);
  // Projecting anything refuses a camera that cannot be.
  field.here([&] { return camera.project(camera.target, {1, 1}); });
  return camera;
}

Json list_of(const glm::dvec3& v) {
  return {v.x, v.y, v.z};
}

}  // namespace

Camera read_camera(const Field& field, const std::filesystem::path& folder,
                   const LoadOptions& options) {
  if (!field.is_text()) return camera_in(field);
  const std::filesystem::path path = named_file_or_folder(field, folder, options);
  return field.here([&] { return load_cameras(path, options).front(); });
}

}  // namespace detail

std::vector<Camera> load_cameras(const std::filesystem::path& path, const LoadOptions& options) {
  const std::variant source = detail::read_camera_source(path, options);
  std::vector<Camera> cameras;
  if (const auto* survey = std::get_if<detail::Survey>(&source)) {
    for (const PosedPhoto& photo : survey->photos) cameras.push_back(photo.camera);
    return cameras;
  }
  return detail::naming_file(path, [&] {
    const detail::Field file(std::get<detail::Json>(source));
    for (const detail::Field& field : file.is_list() ? file.elements() : std::vector{file})
      cameras.push_back(detail::camera_in(field));
    if (cameras.empty()) throw Error("holds no camera");
    return cameras;
  });
}

detail::Json detail::to_json(const Camera& camera) {
  Json json{{"version", 1}};
  if (camera.calibration && !camera.projection) {
    const auto& [size, lens] = *camera.calibration;
    const glm::dvec3 forward = glm::normalize(camera.target - camera.eye);
    const glm::dvec3 right = glm::normalize(glm::cross(forward, camera.up));
    const glm::dmat3 rows(right, glm::cross(forward, right), forward);
    json.update(
        {{"size", {size.width, size.height}},
         {"K",
          {{lens.focal.x, lens.skew, lens.center.x}, {0, lens.focal.y, lens.center.y}, {0, 0, 1}}},
         {"R", {list_of(rows[0]), list_of(rows[1]), list_of(rows[2])}},
         {"t", list_of(-camera.eye * rows)},
         {"distortion", lens.distortion()}});
    if (lens.fisheye) json["fisheye"] = true;
  } else {
    json.update({{"eye", list_of(camera.eye)},
                 {"target", list_of(camera.target)},
                 {"up", list_of(camera.up)}});
    json[camera.ortho_height ? "ortho" : "fov"] = camera.ortho_height.value_or(camera.fov);
    if (camera.aspect) json["aspect"] = *camera.aspect;
    for (int row = 0; camera.projection && row < 4; ++row) {
      const glm::dvec4 v = glm::transpose(*camera.projection)[row];
      json["projection"].push_back({v.x, v.y, v.z, v.w});
    }
  }
  if (camera.near_plane) json["near"] = *camera.near_plane;
  if (camera.far_plane) json["far"] = *camera.far_plane;
  return json;
}

void save_camera(const std::filesystem::path& path, const Camera& camera) {
  const std::string text = detail::to_json(camera).dump() + "\n";
  detail::naming_output(path, [&] { detail::write_file(path, detail::as_bytes(text)); });
}

}  // namespace weft
