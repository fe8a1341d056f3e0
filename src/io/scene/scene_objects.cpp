#include "io/scene/scene_objects.h"

#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <map>

#include "io/image/opened.h"
#include "io/model/loaders.h"
#include "io/rig/rig.h"
#include "io/scene/ground.h"
#include "pipeline/scene/materials.h"

namespace weft::detail {
namespace {

constexpr Names<bool, 2> kUnseen{{{"keep", false}, {"transparent", true}}};

/// Scales, turns about x, y and z in that order, moves, and then applies the matrix.
glm::dmat4 placement_of(const Field& field) {
  glm::dmat4 transform(1);
  if (field["matrix"])
    transform = glm::transpose(glm::make_mat4(field["matrix"].numbers(16, 16).data()));
  if (glm::transpose(transform)[3] != glm::dvec4(0, 0, 0, 1))
    field["matrix"].fail("its last row must be 0, 0, 0, 1");
  if (field["translate"]) transform = glm::translate(transform, field["translate"].vector());
  for (int axis = 2; axis >= 0 && field["rotate"]; --axis) {
    transform =
        glm::rotate(transform, glm::radians(field["rotate"].vector()[axis]), glm::dmat3(1)[axis]);
  }
  return field["scale"] ? glm::scale(transform, field["scale"].triple()) : transform;
}

void change_material(const Field& field, Material& material) {
  if (!field) return;
  field.allow({"color", "alpha", "specular", "shininess", "metallic", "roughness", "emissive",
               "shading", "double_sided", "ior", "clearcoat", "clearcoat_roughness", "sheen_color",
               "sheen_roughness", "transmission", "thickness"});
  if (field["color"]) material.base_color = {field["color"].triple(), material.base_color.a};
  if (field["alpha"]) {
    material.base_color.a = static_cast<float>(field["alpha"].number());
    material.alpha_mode = material.base_color.a < 1 ? AlphaMode::blend : AlphaMode::opaque;
  }
  field["specular"].read(material.specular, &Field::triple);
  field["shininess"].read(material.shininess, &Field::positive);
  for (const auto& [key, value] : {std::pair("metallic", &material.metallic),
                                   {"roughness", &material.roughness},
                                   {"ior", &material.ior},
                                   {"clearcoat", &material.clearcoat},
                                   {"clearcoat_roughness", &material.clearcoat_roughness},
                                   {"sheen_roughness", &material.sheen_roughness},
                                   {"transmission", &material.transmission},
                                   {"thickness", &material.thickness}}) {
    field[key].read(*value, &Field::number);
    if (field[key]) material.shading = Shading::pbr;
  }
  field["sheen_color"].read(material.sheen_color, &Field::triple);
  if (field["sheen_color"]) material.shading = Shading::pbr;
  field["emissive"].read(material.emissive, &Field::triple);
  field["shading"].read(material.shading, kShadings);
  field["double_sided"].read(material.double_sided, &Field::boolean);
}

/// A model that plays one of its animations.
struct Actor {
  std::shared_ptr<const Rig> rig;
  std::size_t clip;
  Mount mount;
};

class ObjectReader {
 public:
  ObjectReader(bool painted, const std::filesystem::path& folder, const LoadOptions& options,
               SceneFile& file)
      : painted_(painted), folder_(folder), options_(options), file_(file), scene_(file.scene) {}

  void add(const Field& field, int id) {
    if (field["views"]) return add_views(field);
    field.allow({"model", "views", "time", "animation", "variant", "terrain", "image", "cell",
                 "height_scale", "nodata", "translate", "rotate", "scale", "matrix", "material",
                 "unseen", "casts_shadow", "align"});
    if (bool(field["model"]) == bool(field["terrain"]))
      field.fail("needs one of 'model', 'terrain' and 'views'");
    for (const char* key : {"image", "cell", "height_scale", "nodata", "align"}) {
      if (field["model"] && field[key]) field[key].fail("goes only with 'terrain'");
    }
    const glm::dmat4 placement = placement_of(field);
    const Scene terrain =
        field["model"] ? Scene{} : read_terrain(field, painted_, folder_, options_);
    const Model* model = field["model"] ? &model_of(field) : nullptr;
    const Scene& part = model != nullptr ? model->scene : terrain;
    if (model != nullptr && model->rig)
      add_actor(*model, {scene_.objects.size(), scene_.lights.size(), false, placement});
    bool casts_shadow = true;
    field["casts_shadow"].read(casts_shadow, &Field::boolean);

    // Plain copies of a model share its materials, and so are shaded together.
    const bool plain = field["model"] && !field["material"] && !field["unseen"];
    const std::size_t next = scene_.materials.size();
    const std::size_t first_material =
        plain ? plain_materials_.try_emplace(&part, next).first->second : next;
    if (first_material == next) add_materials(field, part);
    for (const Object& object : part.objects) {
      scene_.objects.push_back({object.mesh,
                                first_material + object.material.value_or(part.materials.size()),
                                placement * object.transform, id, object.first_face, casts_shadow});
      primitives_ += static_cast<double>(object.mesh.primitive_count());
    }
    for (Light light : part.lights) {
      light.position = placement * glm::dvec4(light.position, 1);
      light.direction = placement * glm::dvec4(light.direction, 0);
      scene_.lights.push_back(light);
    }
    check_instances(static_cast<double>(scene_.objects.size()), options_.limits);
    check_primitives(primitives_, options_.limits);
  }

  void finish() {
    if (actors_.empty()) return;
    file_.pose = [actors = std::move(actors_), execution = for_later(options_).execution](
                     Scene& scene, std::size_t clip, double seconds) {
      if (clip != 0) throw Error("a scene file has only animation 0");
      for (const Actor& actor : actors)
        actor.rig->pose(actor.clip, seconds, actor.mount, execution, scene);
    };
  }

 private:
  struct Model {
    Scene scene;
    /// Only if it has an animation, and no time.
    std::shared_ptr<const Rig> rig;
    std::size_t clip = 0;
  };

  /// The scene's one clip is as long as the longest of its models'.
  void add_actor(const Model& model, const Mount& mount) {
    const AnimationClip own = model.rig->clips[model.clip].summary();
    file_.clips.resize(1);
    file_.clips[0].duration = std::max(file_.clips[0].duration, own.start + own.duration);
    actors_.push_back({model.rig, model.clip, mount});
  }

  void add_views(const Field& field) {
    field.allow({"views", "translate", "rotate", "scale", "matrix"});
    const std::filesystem::path path =
        named_file(field["views"], field["views"].text(), folder_, options_);
    std::shared_ptr<Morpher>& views = views_[path];
    if (!views)
      views = std::make_shared<Morpher>(
          field["views"].here([&] { return load_views(path, options_); }));
    file_.view_objects.push_back({views, placement_of(field)});
  }

  /// The last is for objects that have none.
  void add_materials(const Field& field, const Scene& part) {
    for (std::size_t i = 0; i <= part.materials.size(); ++i) {
      Material material = i < part.materials.size() ? part.materials[i] : default_material();
      change_material(field["material"], material);
      field["unseen"].read(material.only_projected, kUnseen);
      scene_.materials.push_back(material);
    }
  }

  /// A model that is named again is read once, and shares its meshes and textures.
  const Model& model_of(const Field& field) {
    LoadOptions options = options_;
    field["time"].read(options.time, &Field::number);
    field["animation"].read(options.animation, &Field::text);
    field["variant"].read(options.variant, &Field::text);
    const Field name = field["model"];
    const std::filesystem::path path = named_file(name, name.text(), folder_, options);
    const auto [entry, is_new] =
        models_.try_emplace({path, options.time, options.animation, options.variant});
    if (is_new) {
      Model& model = entry->second;
      const bool plays = !options.time && !options.animation.empty();
      model.scene = name.here([&] {
        return naming_file(path, [&] {
          return load_model(
              read_file(path, options),
              {.path = path, .options = options, .rig = plays ? &model.rig : nullptr});
        });
      });
      if (model.rig) model.clip = model.rig->find_clip(options.animation);
    }
    return entry->second;
  }

  bool painted_;
  const std::filesystem::path& folder_;
  const LoadOptions& options_;
  SceneFile& file_;
  Scene& scene_;
  std::map<const Scene*, std::size_t> plain_materials_;
  std::map<std::filesystem::path, std::shared_ptr<Morpher>> views_;
  std::map<std::tuple<std::filesystem::path, std::optional<double>, std::string, std::string>,
           Model>
      models_;
  std::vector<Actor> actors_;
  double primitives_ = 0;
};

}  // namespace

void read_objects(const Field& objects, bool painted, const std::filesystem::path& folder,
                  const LoadOptions& options, SceneFile& file) {
  ObjectReader reader(painted, folder, options, file);
  int id = 0;
  for (const Field& object : objects.elements()) reader.add(object, id++);
  reader.finish();
}

Image read_image(const Field& field, const std::filesystem::path& folder,
                 const LoadOptions& options) {
  const std::filesystem::path path = named_file(field, field.text(), folder, options);
  return field.here([&] { return load_image(path, options); });
}

}  // namespace weft::detail
