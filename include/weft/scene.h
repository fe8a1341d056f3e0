#pragma once

#include <cstdint>
#include <glm/mat3x2.hpp>
#include <glm/mat4x4.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "weft/camera.h"
#include "weft/mesh.h"
#include "weft/shader.h"
#include "weft/texture.h"

namespace weft {

/// A texture as a material uses it.
struct TextureMap {
  Texture texture{};
  Sampling sampling{};
  /// Takes (u, v, 1) of the mesh to the coordinates that are looked up.
  glm::mat3x2 transform{1.0F};
  bool use_second_uvs = false;
};

enum class AlphaMode {
  opaque,  ///< Alpha is ignored.
  cutout,  ///< Opaque where alpha reaches Material::alpha_cutoff, absent elsewhere.
  blend,   ///< Laid over what is behind it, in the true depth order at each pixel.
};

/// How a surface is blended with the colour already drawn, in linear light. Alpha scales the
/// effect.
enum class BlendMode {
  none,  ///< The surface replaces the colour. With AlphaMode::blend, this acts as `over`.
  over,
  add,
  multiply,
};

/// How a surface's distance must compare with the depth buffer's for the surface to be drawn.
enum class DepthTest { less, less_equal, equal, greater_equal, greater, always };

/// OpenGL's blend and depth state. A surface that has a DrawState is drawn in submission order:
/// after the objects that come before it in the scene, and before those that come after it.
struct DrawState {
  BlendMode blend = BlendMode::none;
  DepthTest depth_test = DepthTest::less_equal;
  /// If false, the surface hides nothing drawn later, casts no shadow, and is in no output but
  /// colour.
  bool depth_write = true;
  /// Polygon offset: brings the surface nearer by as much as its depth changes over this many
  /// pixels, and a little more. An offset of 1 lays a decal on a wall.
  float depth_offset = 0.0F;
};

enum class Shading {
  unlit,    ///< Base colour x base map x vertex colour.
  flat,     ///< Lit once a face.
  gouraud,  ///< Lit at the vertices.
  phong,    ///< Lit at each pixel.
  pbr,      ///< glTF's metallic-roughness model, in the light of an environment.
};

/// Colours are linear and not premultiplied. Each map multiplies the value before it.
struct Material {
  /// Also multiplied by the vertex colours.
  glm::vec4 base_color{1.0F};
  TextureMap base_map{};

  /// For flat, gouraud and phong: the Blinn-Phong highlight's colour and exponent.
  glm::vec3 specular{0.0F};
  TextureMap specular_map{};
  float shininess = 32.0F;
  TextureMap shininess_map{};

  /// For pbr. The map has roughness in green and metalness in blue.
  float metallic = 0.0F;
  float roughness = 0.5F;
  TextureMap metallic_roughness_map{};

  glm::vec3 emissive{0.0F};
  TextureMap emissive_map{};
  /// In tangent space, with green pointing up the image. For phong and pbr.
  TextureMap normal_map{};
  float normal_scale = 1.0F;
  /// Its red channel dims ambient and environment light.
  TextureMap occlusion_map{};
  float occlusion_strength = 1.0F;

  AlphaMode alpha_mode = AlphaMode::opaque;
  float alpha_cutoff = 0.5F;
  /// False culls back faces.
  bool double_sided = true;
  /// RenderOptions::shading replaces this, unless this is unlit.
  Shading shading = Shading::phong;
  /// The surface shows the background wherever no projector paints it. This makes an orthophoto's
  /// gaps transparent.
  bool only_projected = false;
  /// Changes the base colour, before any lighting.
  FragmentShader shader{};

  // The rest is for pbr, and means what it does in glTF's KHR_materials extensions.

  /// The index of refraction.
  float ior = 1.5F;
  /// The next four scale and tint what a surface that is not metal reflects. The weight is read
  /// from its map's alpha.
  float specular_weight = 1.0F;
  TextureMap specular_weight_map{};
  glm::vec3 specular_color{1.0F};
  TextureMap specular_color_map{};

  /// A layer of varnish. The maps have its amount in red, and its roughness in green.
  float clearcoat = 0.0F;
  TextureMap clearcoat_map{};
  float clearcoat_roughness = 0.0F;
  TextureMap clearcoat_roughness_map{};
  TextureMap clearcoat_normal_map{};
  float clearcoat_normal_scale = 1.0F;

  /// The glow of cloth at a grazing angle. The roughness is read from its map's alpha.
  glm::vec3 sheen_color{0.0F};
  TextureMap sheen_color_map{};
  float sheen_roughness = 0.0F;
  TextureMap sheen_roughness_map{};

  /// The fraction of the base colour that tints what is behind, rather than scattering light. One
  /// transmitting surface does not show through another. The map's red channel is read.
  float transmission = 0.0F;
  TextureMap transmission_map{};
  /// In the mesh's units. Above 0, the surface bends and absorbs light as a solid does. The map's
  /// green channel is read.
  float thickness = 0.0F;
  TextureMap thickness_map{};
  /// The colour that white light becomes over `attenuation_distance`, in the world's units.
  glm::vec3 attenuation_color{1.0F};
  std::optional<float> attenuation_distance{};

  /// For any shading. Objects without a state may come in any order.
  std::optional<DrawState> state{};
};

/// One instance of a mesh.
struct Object {
  Mesh mesh{};
  /// An index into Scene::materials; without one the object is light grey.
  std::optional<std::size_t> material{};
  /// Mesh to world, affine. A mirroring transform keeps the fronts of faces outside.
  glm::dmat4 transform{1.0};
  /// For Frame::object_ids; by default, the object's index in Scene::objects.
  std::optional<std::int32_t> id{};
  /// For Frame::face_ids: the number of its first primitive.
  std::int32_t first_face = 0;
  /// False lets lights and projectors shine through it, as a sky box or a lamp's bulb must.
  bool casts_shadow = true;
};

/// The shadow maps of one light or projector. They are cascaded, and read with percentage-closer
/// filtering.
struct ShadowMaps {
  /// Texels along a side. Unless `exact` is set, the default of 2048 is only an upper limit: maps
  /// are smaller where the frame, the light's range or the projector's image could not show the
  /// detail. Any other size is used as given.
  int size = 2048;
  /// The most cascades. Finer maps are added, up to this many in all, over what the camera sees
  /// most closely.
  int count = 3;
  /// Uses `size` as given even if it is 2048.
  bool exact = false;
};

struct Light {
  enum class Type { directional, point, spot, area };

  /// An area light is a line or a rectangle about `position`, facing `direction`. It lights as a
  /// wide spot at its centre would, but its shadows are soft.
  struct Area {
    glm::dvec3 side{1.0, 0.0, 0.0};
    /// The length of the other side; 0 makes a line.
    double breadth = 0.0;
    /// About how many points on the light get a shadow map, each a quarter of ShadowMaps::size a
    /// side.
    int samples = 64;
    /// Interpolates those maps from the maps at the light's corners. False draws each map, which is
    /// slower but exact.
    bool interpolate = true;
  };

  Type type = Type::directional;
  /// The way that directional light travels, or a spot points.
  glm::dvec3 direction{0.0, -1.0, 0.0};
  /// For all but directional lights. Light falls off with the square of the distance from here.
  glm::dvec3 position{0.0};
  /// What a white surface that faces the light shows, at distance 1 if it has a position.
  glm::vec3 color{1.0F};
  /// A spot is full out to the first angle from its axis, and dark from the second. In degrees.
  double inner_angle = 20.0;
  double outer_angle = 30.0;
  /// The light fades to nothing at this distance.
  std::optional<double> range{};
  bool shadows = false;
  ShadowMaps maps{};
  Area area{};
};

/// An image cast onto the scene from a camera.
struct Projector {
  enum class Mode {
    replace,  ///< Paints the image on. Projectors blend by how well each sees the surface.
    light,    ///< Shines the image on, as a slide projector does, but with no fall-off.
  };

  /// Make it with Wrap::clamp, or its opposite edges blend. It may change from frame to frame.
  Texture image{};
  Camera camera{};
  Mode mode = Mode::replace;
  Sampling sampling{.filter = Filter::aniso};
  /// Multiplies the image.
  glm::vec3 color{1.0F};
  /// Keeps the image off surfaces that are hidden from the projector.
  bool occlusion = true;
  ShadowMaps maps{};
  /// View selection, for Mode::replace. Among the projectors that set this, only the one that sees
  /// a point best paints it, except in narrow seams. This avoids the ghosts that blending makes of
  /// whatever the mesh lacks.
  bool best_only = false;
};

namespace detail {
class EnvironmentMap;
}

/// Image-based lighting: light from all around, prefiltered once for every roughness. The filtered
/// maps never change, so copies share them.
class Environment {
 public:
  /// From an equirectangular panorama, whose centre is toward -z.
  explicit Environment(const ImageView& panorama, const Execution& execution = {});
  /// Soft boxes in a grey room.
  static Environment studio();

  float intensity = 1.0F;
  /// About Scene::up, in degrees, anticlockwise from above.
  double rotation = 0.0;
  /// Draws the panorama behind the scene, in place of RenderOptions::background.
  bool visible = false;

 private:
  friend detail::Access;
  explicit Environment(std::shared_ptr<const detail::EnvironmentMap> map) : map_(std::move(map)) {}
  std::shared_ptr<const detail::EnvironmentMap> map_;
};

struct Fog {
  glm::vec3 color{0.6F, 0.68F, 0.8F};
  /// Over this far, all but 1 / e of a surface's colour is lost.
  double distance = 1000.0;
  /// Nothing nearer is fogged.
  double start = 0.0;
};

/// A shadow catcher: an endless floor that shows only the shadows on it, as black that is partly
/// transparent. It hides nothing, and is in no output but colour.
struct Ground {
  glm::dvec3 point{0.0};
  glm::dvec3 up{0.0, 1.0, 0.0};
};

/// A box along the axes. It is empty when min > max.
struct Bounds {
  glm::dvec3 min{1.0};
  glm::dvec3 max{-1.0};

  [[nodiscard]] bool empty() const { return min.x > max.x; }
  [[nodiscard]] glm::dvec3 center() const { return (min + max) / 2.0; }
};

/// The world is right-handed.
struct Scene {
  std::vector<Object> objects{};
  std::vector<Material> materials{};
  /// If the scene has no light of any kind, it is lit by a studio that follows the camera.
  std::vector<Light> lights{};
  /// By default there is a little ambient light, unless there is an environment.
  std::optional<glm::vec3> ambient{};
  std::optional<Environment> environment{};
  std::vector<Projector> projectors{};
  std::optional<Fog> fog{};
  /// Views that came with the scene. Drawing does not look at them.
  std::vector<Camera> cameras{};
  /// Lets the main light of the environment, or of the studio, cast shadows.
  std::optional<ShadowMaps> key_shadows{};
  std::optional<Ground> ground{};
  /// For Camera::framing(), and the zenith of the environment.
  glm::dvec3 up{0.0, 1.0, 0.0};

  /// Encloses everything that can be drawn.
  [[nodiscard]] Bounds bounds() const;
};

}  // namespace weft
