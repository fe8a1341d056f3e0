#include <algorithm>
#include <glm/geometric.hpp>

#include "io/color_names.h"
#include "io/image/opened.h"
#include "io/model/loaders.h"
#include "io/numbered_name.h"
#include "io/rig/rig.h"
#include "io/scene/default_lights.h"
#include "io/scene/imagery.h"
#include "io/scene/scene_objects.h"
#include "pipeline/scene/bounds.h"

namespace weft {
namespace detail {
namespace {

namespace fs = std::filesystem;

constexpr Names<Light::Type, 4> kLightTypes{{{"directional", Light::Type::directional},
                                             {"point", Light::Type::point},
                                             {"spot", Light::Type::spot},
                                             {"area", Light::Type::area}}};
enum class ProjectorUse { replace, light, best };
constexpr Names<ProjectorUse, 3> kModes{{{"replace", ProjectorUse::replace},
                                         {"light", ProjectorUse::light},
                                         {"best", ProjectorUse::best}}};

glm::vec3 color_of(const Field& field) {
  return (field["color"] ? field["color"].triple() : glm::dvec3(1)) *
         (field["intensity"] ? field["intensity"].number() : 1);
}

ShadowMaps maps_of(const Field& field, ShadowMaps maps = {}) {
  if (field["map_size"]) maps.size = field["map_size"].whole(64, 16384);
  field["exact_map_size"].read(maps.exact, &Field::boolean);
  if (field["maps"]) maps.count = field["maps"].whole(1, 8);
  return maps;
}

Light read_light(const Field& field, const Scene& scene, const Execution& execution) {
  field.allow({"type", "direction", "position", "target", "color", "intensity", "inner_angle",
               "outer_angle", "range", "shadows", "map_size", "exact_map_size", "maps", "side",
               "breadth", "samples", "interpolate"});
  Light light{
      .type = field["type"].choice(kLightTypes), .color = color_of(field), .maps = maps_of(field)};
  field["direction"].read(light.direction, &Field::vector);
  if (light.type != Light::Type::directional || field["target"])
    light.position = field["position"].vector();
  if (field["target"]) light.direction = field["target"].vector() - light.position;
  if (light.direction == glm::dvec3(0)) field.fail("the light has no direction");
  field["outer_angle"].read(light.outer_angle, &Field::positive);
  light.inner_angle = light.outer_angle * 2 / 3;
  field["inner_angle"].read(light.inner_angle, &Field::number);
  field["range"].read(light.range, &Field::positive);
  if (light.type == Light::Type::area) {
    light.shadows = true;
    light.area.side = field["side"].vector();
    if (glm::cross(light.area.side, light.direction) == glm::dvec3(0))
      field["side"].fail("must lie across the light's direction");
    field["breadth"].read(light.area.breadth, &Field::number);
    if (field["samples"]) light.area.samples = field["samples"].whole(1, 1024);
    field["interpolate"].read(light.area.interpolate, &Field::boolean);
  }
  field["shadows"].read(light.shadows, &Field::boolean);
  if (light.type != Light::Type::directional && !field["intensity"]) {
    const std::optional target =
        field["target"] ? std::optional(field["target"].vector()) : std::nullopt;
    light.color *= field.here([&] { return suitable_intensity(light, target, scene, execution); });
  }
  return light;
}

void change_projector(const Field& field, Projector& projector) {
  projector.color = color_of(field);
  projector.maps = maps_of(field, projector.maps);
  if (field["mode"]) {
    const ProjectorUse use = field["mode"].choice(kModes);
    projector.mode = use == ProjectorUse::light ? Projector::Mode::light : Projector::Mode::replace;
    projector.best_only = use == ProjectorUse::best;
  }
  field["filter"].read(projector.sampling.filter, kFilters);
  field["kernel"].read(projector.sampling.kernel, kKernels);
  field["occlusion"].read(projector.occlusion, &Field::boolean);
}

/// That of the object's first view, where the object now stands.
Camera first_camera(const ViewObject& object) {
  Camera camera = object.views->camera_at({0, 0});
  camera.eye = object.placement * glm::dvec4(camera.eye, 1);
  camera.target = object.placement * glm::dvec4(camera.target, 1);
  camera.up = object.placement * glm::dvec4(camera.up, 0);
  if (camera.ortho_height) *camera.ortho_height *= glm::length(camera.up);
  return camera;
}

bool is_bare_terrain(const Field& objects) {
  const std::vector<Field> all = objects.elements();
  return !all.empty() && std::all_of(all.begin(), all.end(), [](const Field& object) {
    return object["terrain"] && !object["image"];
  });
}

class SceneReader {
 public:
  SceneReader(const fs::path& path, const LoadOptions& options, const RenderOptions& defaults)
      : folder_(path.parent_path()), options_(options), file_{.options = defaults} {
    if (!options_.cache) options_.cache.emplace();
  }

  SceneFile read(const Field& root) {
    root.check_version();
    root.allow({"version", "camera", "ambient", "environment", "fog", "objects", "lights",
                "projectors", "render", "outputs", "key_shadows", "ground", "up"});
    Scene& scene = file_.scene;
    root["up"].read(scene.up, &Field::vector);
    root["up"].here([&] { return upright_axes(scene.up); });
    if (root["fog"]) read_fog(root["fog"]);
    if (root["render"]) read_options(root["render"]);
    if (root["outputs"]) read_outputs(root["outputs"]);
    if (root["camera"]) {
      const Camera& camera =
          scene.cameras.emplace_back(read_camera(root["camera"], folder_, options_));
      if (camera.calibration && !root["render"]["size"])
        file_.options.size = camera.calibration->size;
    }
    root["ambient"].read(scene.ambient, &Field::triple);
    if (root["environment"]) read_environment(root["environment"]);
    for (const Field& projector : root["projectors"].elements()) read_projector(projector);
    const bool painted =
        std::any_of(scene.projectors.begin(), scene.projectors.end(),
                    [](const Projector& p) { return p.mode == Projector::Mode::replace; });
    read_objects(root["objects"], painted, folder_, options_, file_);
    if (scene.cameras.empty() && scene.objects.empty() && !file_.view_objects.empty())
      scene.cameras.push_back(first_camera(file_.view_objects.front()));
    for (const Field& light : root["lights"].elements())
      scene.lights.push_back(read_light(light, scene, options_.execution));
    if (scene.lights.empty() && !scene.ambient && !scene.environment && scene.projectors.empty() &&
        is_bare_terrain(root["objects"]))
      scene.lights.push_back(relief_light());
    if (root["key_shadows"] && root["key_shadows"].boolean()) scene.key_shadows.emplace();
    if (root["ground"] && root["ground"].boolean()) scene.ground = ground_under(scene, scene.up);
    return std::move(file_);
  }

 private:
  void read_fog(const Field& field) {
    field.allow({"color", "distance", "start"});
    Fog& fog = file_.scene.fog.emplace(Fog{.distance = field["distance"].positive()});
    field["color"].read(fog.color, &Field::triple);
    field["start"].read(fog.start, &Field::number);
    file_.options.background = {fog.color, 1};
  }

  void read_environment(const Field& field) {
    if (!field.is_text()) field.allow({"image", "intensity", "rotation", "visible"});
    const Field image = field.is_text() ? field : field["image"];
    Environment& environment = file_.scene.environment.emplace(
        !image || image.text() == "studio"
            ? Environment::studio()
            : Environment(to_srgb(read_image(image, folder_, options_)), options_.execution));
    field["intensity"].read(environment.intensity, &Field::number);
    field["rotation"].read(environment.rotation, &Field::number);
    field["visible"].read(environment.visible, &Field::boolean);
  }

  void read_photos(const Field& field) {
    for (const char* key : {"image", "camera"}) {
      if (field[key]) field[key].fail("does not go with 'cameras'");
    }
    LoadOptions options = options_;
    if (const Field interior = field["interior"])
      options.interior = named_file(interior, interior.text(), folder_, options_);
    const fs::path poses = named_file_or_folder(field["cameras"], folder_, options_);
    const fs::path images = field["images"] ? folder_ / field["images"].text() : fs::path();
    for (Projector& projector :
         field["cameras"].here([&] { return photo_projectors(poses, images, options); })) {
      change_projector(field, projector);
      file_.scene.projectors.push_back(std::move(projector));
    }
  }

  void read_projector(const Field& field) {
    field.allow({"image", "camera", "mode", "filter", "kernel", "color", "intensity", "occlusion",
                 "map_size", "exact_map_size", "maps", "cameras", "images", "interior"});
    if (field["cameras"]) return read_photos(field);
    for (const char* key : {"images", "interior"}) {
      if (field[key]) field[key].fail("goes only with 'cameras'");
    }
    Projector projector{.camera = read_camera(field["camera"], folder_, options_)};
    change_projector(field, projector);
    const NumberedName name(field["image"].text());
    const auto show = [name, index = file_.scene.projectors.size(), folder = folder_](
                          Scene& scene, int frame, const LoadOptions& options) {
      const fs::path path =
          find_asset(folder, name.at(frame), options).value_or(folder / name.at(frame));
      Projector& shown = scene.projectors.at(index);
      shown.image = open_slide(path, shown.camera, options);
    };
    file_.scene.projectors.push_back(projector);
    field["image"].here([&] { show(file_.scene, 0, options_); });
    if (!name.numbered()) return;
    // The caller's functions may not outlive the load, but its cache is meant to.
    LoadOptions later = for_later(options_);
    later.cache = options_.cache;
    file_.show_frame = [show, later, others = file_.show_frame](Scene& scene, int frame) {
      if (others) others(scene, frame);
      show(scene, frame, later);
    };
  }

  void read_options(const Field& field) {
    field.allow({"size", "aa", "shading", "interp", "filter", "kernel", "background", "exposure",
                 "tone_curve", "line_width", "point_size", "supersample", "ao", "depth_alpha"});
    RenderOptions& options = file_.options;
    field["size"].read(options.size, &Field::size);
    if (field["aa"]) options.antialiasing = field["aa"].whole(1, 8);
    if (field["supersample"]) options.supersampling = field["supersample"].whole(1, 4);
    field["ao"].read(options.ambient_occlusion, &Field::boolean);
    field["depth_alpha"].read(options.depth_alpha, &Field::number);
    field["shading"].read(options.shading, kShadings);
    field["interp"].read(options.interpolator, kInterpolators);
    field["filter"].read(options.filter, kFilters);
    field["kernel"].read(options.kernel, kKernels);
    field["exposure"].read(options.exposure, &Field::positive);
    const Field curve = field["tone_curve"];
    if (curve) options.tone_curve = curve.is_text() ? curve.choice(kToneCurves) : curve.boolean();
    field["line_width"].read(options.line_width, &Field::positive);
    field["point_size"].read(options.point_size, &Field::positive);
    if (!field["background"]) return;
    const glm::vec4 color = displayed_background(field["background"]);
    options.background = {srgb_to_linear(color.r), srgb_to_linear(color.g), srgb_to_linear(color.b),
                          color.a};
  }

  static glm::vec4 displayed_background(const Field& field) {
    if (field.is_text()) {
      const std::optional color = color_named(field.text());
      if (!color) field.fail("expected a colour's name, #rrggbb, or numbers from 0 to 255");
      return *color;
    }
    std::vector<double> levels = field.numbers(3, 4);
    levels.resize(4, 255);
    if (std::ranges::min(levels) < 0 || std::ranges::max(levels) > 255)
      field.fail("expected numbers from 0 to 255");
    return glm::dvec4(levels[0], levels[1], levels[2], levels[3]) / 255.0;
  }

  void read_outputs(const Field& field) {
    field.allow({"depth", "depth-preview", "normals", "ids", "faces", "barycentrics", "unseen"});
    for (const char* key :
         {"depth", "depth-preview", "normals", "ids", "faces", "barycentrics", "unseen"}) {
      if (!field[key]) continue;
      // A stranger's scene must not choose what gets overwritten.
      const fs::path path = folder_ / field[key].text();
      if (!is_inside(path, folder_)) field[key].fail("must be inside the scene file's folder");
      file_.outputs[key] = path;
    }
    const auto has = [&](const char* key) { return file_.outputs.contains(key); };
    file_.options.outputs = {has("depth") || has("depth-preview"),
                             has("normals"),
                             has("ids"),
                             has("faces"),
                             has("barycentrics"),
                             has("unseen")};
  }

  fs::path folder_;
  LoadOptions options_;
  SceneFile file_;
};

}  // namespace
}  // namespace detail

namespace {

SceneFile read_scene(detail::ByteSpan bytes, const std::filesystem::path& path,
                     const LoadOptions& options, const RenderOptions& defaults) {
  if (detail::extension_of(path) == ".json") {
    const detail::Json json = detail::parse_json(bytes, options.limits);
    return detail::SceneReader(path, options, defaults).read(detail::Field(json));
  }
  SceneFile file{.options = defaults};
  std::shared_ptr<const detail::Rig> rig;
  file.scene = detail::load_model(
      bytes, {.path = path, .options = options, .variants = &file.variants, .rig = &rig});
  if (!options.variant.empty() && file.variants.empty()) throw Error("has no variants");
  if (!rig) return file;
  for (const detail::Rig::Clip& clip : rig->clips) file.clips.push_back(clip.summary());
  file.pose = [rig, path, execution = detail::for_later(options).execution](
                  Scene& scene, std::size_t clip, double seconds) {
    detail::naming_file(path, [&] { rig->pose(clip, seconds, {}, execution, scene); });
  };
  return file;
}

}  // namespace

SceneFile load_scene_file(const std::filesystem::path& path, const LoadOptions& options,
                          const RenderOptions& defaults) {
  return detail::loading(path, options, [&] {
    return read_scene(detail::read_file(path, options), path, options, defaults);
  });
}

SceneFile decode_scene(std::span<const std::uint8_t> bytes, const std::filesystem::path& name,
                       const LoadOptions& options, const RenderOptions& defaults) {
  LoadOptions sealed = options;
  if (!sealed.read_file)
    sealed.read_file = [](const std::filesystem::path&) { return std::nullopt; };
  return detail::loading(name, sealed, [&] {
    if (bytes.empty()) throw Error("is empty");
    return read_scene(bytes, name, sealed, defaults);
  });
}

Scene load_scene(const std::filesystem::path& path, const LoadOptions& options) {
  SceneFile file = load_scene_file(path, options);
  if (!file.view_objects.empty())
    detail::warn(options, path, "its objects that are views need load_scene_file()");
  return std::move(file.scene);
}

}  // namespace weft
