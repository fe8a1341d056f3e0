#include <algorithm>
#include <glm/trigonometric.hpp>
#include <map>
#include <numbers>

#include "io/gltf/animation.h"
#include "io/gltf/materials.h"
#include "io/gltf/nodes.h"
#include "io/gltf/primitive.h"
#include "io/gltf/variants.h"

namespace weft::detail {
namespace {

/// glTF's lights are in lux and candela, and exporters put in numbers that only an exposure can
/// tame. Past this many times white at the scene's centre, they are all scaled down alike.
constexpr double kBlinding = 8;

Camera camera_of(const tinygltf::Camera& source) {
  Camera camera;
  double aspect = source.perspective.aspectRatio;
  if (source.type == "orthographic") {
    camera.ortho_height = 2 * std::abs(source.orthographic.ymag);
    camera.near_plane = source.orthographic.znear;
    camera.far_plane = source.orthographic.zfar;
    aspect = std::abs(source.orthographic.xmag / source.orthographic.ymag);
  } else {
    camera.fov = glm::degrees(source.perspective.yfov);
    if (source.perspective.znear > 0) camera.near_plane = source.perspective.znear;
    if (source.perspective.zfar > 0) camera.far_plane = source.perspective.zfar;
  }
  if (aspect > 0 && std::isfinite(aspect)) camera.aspect = aspect;
  return camera;
}

Light light_of(const tinygltf::Light& source) {
  const Light::Type type = source.type == "directional" ? Light::Type::directional
                           : source.type == "spot"      ? Light::Type::spot
                                                        : Light::Type::point;
  return {.type = type,
          .color = vector_or(source.color, glm::dvec3(1)) * (source.intensity / std::numbers::pi),
          .inner_angle = glm::degrees(source.spot.innerConeAngle),
          .outer_angle = glm::degrees(source.spot.outerConeAngle),
          .range = source.range > 0 ? std::optional(source.range) : std::nullopt};
}

/// Moves each camera's target out to the scene, so that an orbit goes round it, and tames the
/// lights.
void settle(Scene& scene, const ModelFile& file) {
  if (scene.cameras.empty() && scene.lights.empty()) return;
  const Bounds bounds = scene.bounds();
  for (Camera& camera : scene.cameras) {
    const glm::dvec3 forward = camera.target - camera.eye;
    if (const double distance = glm::dot(bounds.center() - camera.eye, forward); distance > 0)
      camera.target = camera.eye + forward * distance;
  }
  double brightest = 0;
  for (const Light& light : scene.lights) {
    const double distance = std::max(glm::distance(light.position, bounds.center()),
                                     glm::distance(bounds.min, bounds.max) / 2);
    brightest =
        std::max(brightest, std::max({light.color.r, light.color.g, light.color.b}) /
                                (light.type == Light::Type::directional ? 1 : distance * distance));
  }
  if (!(brightest > kBlinding)) return;
  file.warn("its lights would burn the picture out, so they are dimmed " +
            std::to_string(std::llround(brightest)) + " times");
  for (Light& light : scene.lights) light.color /= static_cast<float>(brightest);
}

class SceneBuilder {
 public:
  SceneBuilder(const GltfDocument& document, const GltfVariants& variants)
      : document_(document), variants_(variants), materials_(document) {}

  Scene build() {
    const tinygltf::Model& model = document_.model();
    const ModelFile& file = document_.file();
    rig_.rest = rest_poses(model);
    rig_.places = place_nodes(document_);
    if (file.rig != nullptr || file.options.time || !file.options.animation.empty())
      rig_.clips = read_clips(document_);
    place_of_node_.resize(model.nodes.size());
    for (std::size_t place = 0; place < rig_.places.size(); ++place)
      place_of_node_[rig_.places[place].node] = place;
    for (std::size_t place = 0; place < rig_.places.size(); ++place) add_node(place);
    rig_.pose(rig_.chosen_clip(file.options), file.options.time.value_or(0), {},
              file.options.execution, scene_);
    if (file.rig != nullptr && !rig_.clips.empty())
      *file.rig = std::make_shared<Rig>(std::move(rig_));
    settle(scene_, file);
    scene_.materials = materials_.finish();
    return std::move(scene_);
  }

 private:
  /// Primitives that differ only in their material share their geometry.
  const Mesh& mesh_of(const tinygltf::Primitive& primitive, UvSets sets) {
    const int draco = index_in(
        member(extension(primitive.extensions, "KHR_draco_mesh_compression"), "bufferView"));
    const auto [entry, is_new] =
        meshes_.try_emplace({primitive.attributes, primitive.indices, primitive.mode, draco, sets});
    if (is_new) entry->second = Mesh(GltfPrimitive(document_, primitive).mesh(sets));
    return entry->second;
  }

  /// The rig then puts what it adds where it belongs.
  void add_node(std::size_t place) {
    const tinygltf::Model& model = document_.model();
    const tinygltf::Node& node = model.nodes[rig_.places[place].node];
    if (node.mesh >= 0) add_objects(node, place);
    if (node.camera >= 0) {
      scene_.cameras.push_back(camera_of(item(model.cameras, node.camera, "camera")));
      rig_.cameras.push_back(place);
    }
    const int light = index_in(member(extension(node.extensions, "KHR_lights_punctual"), "light"));
    if (light >= 0) {
      scene_.lights.push_back(light_of(item(model.lights, light, "light")));
      rig_.lights.push_back(place);
    }
  }

  void add_objects(const tinygltf::Node& node, std::size_t place) {
    const bool has_weights =
        !rig_.clips.empty() || !rig_.rest[rig_.places[place].node].weights.empty();
    const std::vector<glm::dmat4> instances = instance_transforms(document_, node);
    for (const tinygltf::Primitive& primitive : document_.model().meshes[node.mesh].primitives) {
      const std::size_t material = materials_.use(variants_.material_of(primitive));
      const Mesh& mesh = mesh_of(primitive, materials_.uv_sets(material));
      Rig::Part& part = rig_.parts.emplace_back(Rig::Part{place, instances});
      const bool skinned = node.skin >= 0 && primitive.attributes.contains("JOINTS_0");
      if (skinned || (has_weights && !primitive.targets.empty())) {
        Deformer& deformer = part.deformer.emplace(mesh.data());
        if (has_weights) deformer.targets = read_targets(document_, primitive);
        if (skinned)
          read_skin(document_, GltfPrimitive(document_, primitive), node.skin, place_of_node_,
                    deformer);
      }
      for (int i = 0; i < std::ssize(instances); ++i)
        scene_.objects.push_back({.mesh = mesh, .material = material, .id = next_id_ + i});
    }
    next_id_ += static_cast<int>(instances.size());
  }

  const GltfDocument& document_;
  const GltfVariants& variants_;
  Rig rig_;
  std::vector<std::optional<std::size_t>> place_of_node_;
  int next_id_ = 0;
  GltfMaterials materials_;
  std::map<std::tuple<std::map<std::string, int>, int, int, int, UvSets>, Mesh> meshes_;
  Scene scene_;
};

}  // namespace

Scene load_gltf(ByteSpan bytes, const ModelFile& file) {
  const GltfDocument document(bytes, file);
  const GltfVariants variants(document);
  if (file.variants != nullptr) *file.variants = variants.names();
  return SceneBuilder(document, variants).build();
}

}  // namespace weft::detail
