// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

// camera.h, mesh.h, scene.h, shader.h, renderer.h and morph.h.

#include <algorithm>

#include "program.h"

namespace released {
namespace {

using namespace weft;

/// The square covers the middle 8 x 8 pixels of 16 x 16, at depth 4.
const Camera kCamera{.eye = {0, 0, 4}, .fov = glm::degrees(2 * std::atan(0.5))};
/// It keeps a picture of the default size nearly empty, and so cheap.
const Camera kDistantCamera{.eye = {0, 0, 200}};
const RenderOptions kSmall{.size = {16, 16}, .background = glm::vec4(0), .outputs = {true}};

Scene red_square() {
  return {.objects = {{.mesh = Mesh(square()), .material = 0, .id = 7, .first_face = 10}},
          .materials = {{.base_color = {1, 0, 0, 1}, .shading = Shading::unlit}}};
}

bool red_in_middle(const Image& image) {
  const std::uint8_t* const middle = image.row(image.height() / 2) + 4 * (image.width() / 2);
  return middle[0] == 255 && middle[1] == 0 && middle[3] == 255;
}

void cameras() {
  const auto seen = [](const Camera& camera, const glm::dvec3& point) {
    return camera.project(point, {16, 16}).value_or(glm::dvec3(-1));
  };
  EXPECT(close_to(seen(kCamera, {1, 1, 0}), {11.5, 3.5, 4}) && Camera{}.fov == 45);
  EXPECT(close_to(kCamera.orbited(90).eye, {4, 0, 0}));
  const std::array<double, 9> k{10, 0, 8, 0, 10, 8, 0, 0, 1};
  const std::array<double, 9> r{1, 0, 0, 0, 1, 0, 0, 0, 1};
  EXPECT(close_to(seen(Camera::from_opencv({16, 16}, k, r, {0, 0, 2}), {1, 0, 0}), {13, 8, 2}));
  const Camera bent = Camera::from_opencv({16, 16}, k, r, {0, 0, 2}, {0.4, 0, 0, 0, 0});
  EXPECT(close_to(seen(bent, {1, 0, 0}), {13.5, 8, 2}));
  const Scene scene = red_square();
  for (const Camera& camera :
       {Camera::framing(scene), Camera::framing(scene, {16, 16}), kDistantCamera.framed(scene),
        kDistantCamera.framed(scene, {16, 16})}) {
    const glm::dvec3 corner = seen(camera, {1, 1, 0});
    EXPECT(corner.x > 8 && corner.x < 16 && corner.y > -1 && corner.y < 7);
  }
}

void meshes_and_scenes() {
  EXPECT(Mesh().primitive_count() == 0);
  const auto count = [](Topology topology) {
    return Mesh({.topology = topology, .positions = std::vector(6, glm::vec3(0))})
        .primitive_count();
  };
  EXPECT(count(Topology::triangles) == 2 && count(Topology::lines) == 3);
  EXPECT(count(Topology::points) == 6);
  const Mesh fan(
      {.topology = Topology::polygons, .positions = square().positions, .polygon_sizes = {4}});
  EXPECT(fan.data().indices.size() == 6);
  const Image heights = filled({3, 2}, glm::vec4(1));
  EXPECT(terrain(heights, {1, 1}).positions[0].y == 1);
  EXPECT(terrain(heights, {2, 4}, 5).positions[0] == glm::vec3(-2, 5, -2));

  const Bounds bounds = red_square().bounds();
  EXPECT(Bounds{}.empty() && !bounds.empty() && close_to(bounds.center(), {0, 0, 0}));
  Environment sky(heights);
  EXPECT(sky.intensity == 1 && sky.rotation == 0);
  sky = Environment(heights, {.threads = 1});
  sky = Environment::studio();
  sky.intensity = 0.5F;
  sky.rotation = 22.5;
}

void frames() {
  Renderer first;
  Renderer renderer = std::move(first);
  renderer = Renderer({.threads = 1});
  EXPECT(renderer.execution().threads == 1 && renderer.execution().isa != Isa::best);
  Scene scene = red_square();
  EXPECT(renderer.render(scene, kDistantCamera).color.size() == Size{1280, 720});

  RenderOptions options = kSmall;
  options.outputs = {true, true, true, true, true, true};
  EXPECT(options.outputs != Outputs{});
  for (const Interpolator interpolator : {Interpolator::affine, Interpolator::perspective,
                                          Interpolator::pp, Interpolator::pp_corrected}) {
    options.interpolator = interpolator;
    const Frame frame = renderer.render(scene, kCamera, options);
    EXPECT(red_in_middle(frame.color) && close_to(frame.depth.row<float>(8)[8], 4));
    EXPECT(close_to(frame.normals.row<glm::vec3>(8)[8].z, 1) && frame.unseen.row(8)[8] == 255);
    EXPECT(frame.object_ids.at(8, 8) == 7 && frame.object_ids.at(0, 0) == -1);
    EXPECT(frame.face_ids.at(5, 10) == 10 && frame.barycentrics.format().channels == 3);
  }
  Image target({16, 16});
  EXPECT(renderer.render_into(target.span(), scene, kCamera).depth.empty() &&
         red_in_middle(target));
  EXPECT(!renderer.render_into(target.span(), scene, kCamera, kSmall).depth.empty());

  const auto shows = [&] { return renderer.render(scene, kCamera, kSmall).color.row(8)[32] > 0; };
  for (const AlphaMode mode : {AlphaMode::opaque, AlphaMode::cutout, AlphaMode::blend}) {
    scene.materials[0].alpha_mode = mode;
    EXPECT(shows());
  }
  scene.ambient = glm::vec3(0);
  for (const Shading shading : {Shading::flat, Shading::gouraud, Shading::phong, Shading::pbr}) {
    scene.materials[0].shading = shading;
    for (const Light::Type type :
         {Light::Type::directional, Light::Type::point, Light::Type::spot, Light::Type::area}) {
      scene.lights = {{.type = type, .direction = {0, 0, -1}, .position = {0, 0, 4}}};
      EXPECT(shows());
    }
  }
  scene.lights.clear();
  for (const Projector::Mode mode : {Projector::Mode::replace, Projector::Mode::light}) {
    scene.projectors = {{.image = Texture(target), .camera = kCamera, .mode = mode, .maps = {64}}};
    EXPECT(shows());
  }
}

void shaders() {
  static_assert(kMaxVaryings >= 16);
  const MeshData mesh = square();
  const Texture red(filled({2, 2}, {1, 0, 0, 1}));
  const VertexShader place = [&](const Vertices& vertices) {
    for (std::size_t i = 0; i < vertices.positions.size(); ++i) {
      vertices.positions[i] = mesh.positions[vertices.first + i];
      vertices.varyings[2 * i] = mesh.uvs[vertices.first + i].x;
      vertices.varyings[2 * i + 1] = mesh.uvs[vertices.first + i].y;
    }
  };
  const auto shade = [&](const Fragments& fragments) {
    const Channels texels = fragments.sample(red, 0);
    for (int c = 0; c < 4; ++c)
      std::copy_n(texels[c].begin(), fragments.count, fragments.color[c].begin());
    const Channels nearest = fragments.sample(red, 0, {Filter::point});
    const Varying& u = fragments.varyings[0];
    for (std::size_t i = 0; i < fragments.count; ++i) {
      const bool right = std::abs(u.value[i] - 0.5) < 0.5 && close_to(u.dx[i], 0.125) &&
                         close_to(u.dy[i], 0) && close_to(nearest[0][i], 1);
      if (!right) fragments.color[0][i] = 0;
    }
  };
  const std::array<DrawCall, 1> calls{{{Topology::triangles, 4, mesh.indices, place, {2, shade}}}};
  Image target({16, 16});
  Renderer renderer;
  renderer.draw(target.span(), calls, kCamera);
  EXPECT(red_in_middle(target));
  EXPECT(close_to(renderer.draw(target.span(), calls, kCamera, kSmall).depth.row<float>(8)[8], 4));
}

DepthView view_from(double x) {
  const Camera camera{.eye = {x, 0, 4}, .target = {x, 0, 0}, .fov = kCamera.fov};
  const Frame frame = Renderer().render(red_square(), camera, kSmall);
  return {frame.color, frame.depth, camera};
}

}  // namespace

void use_rendering() {
  cameras();
  meshes_and_scenes();
  frames();
  shaders();
}

void use_morphing() {
  const std::vector<DepthView> views{view_from(-0.5), view_from(0.5)};
  EXPECT(close_to(morph_map(views[0], views[1].camera).row<glm::vec3>(8)[8].x, -4));
  EXPECT(close_to(morph_map(views[0], kCamera, {.threads = 1}).row<glm::vec3>(8)[8].x, -2));

  Morpher first(views, 2);
  Morpher morpher = std::move(first);
  morpher = Morpher(views, 0, {.threads = 1});
  morpher = Morpher(views);
  EXPECT(morpher.views().size() == 2 && close_to(morpher.camera_at({0.5, 0}).eye, kCamera.eye));
  EXPECT(red_in_middle(morpher.interpolate(0.5).color));
  EXPECT(red_in_middle(morpher.interpolate({0.5, 0}).color));
  EXPECT(red_in_middle(morpher.reproject(kCamera).color));
  EXPECT(morpher.blur({0, 0}, {1, 0}).samples > 1);
  for (const MorphPath path : {MorphPath::quality, MorphPath::fast}) {
    const MorphOptions options{.path = path, .depth_and_holes = true};
    for (const Morphed& made :
         {morpher.interpolate(0.5, options), morpher.interpolate({0.5, 0}, options),
          morpher.reproject(kCamera, options), morpher.blur({0.25, 0}, {0.75, 0}, options)}) {
      EXPECT(close_to(made.depth.row<float>(8)[8], 4) && made.holes.row(8)[8] == 0);
    }
  }

  Renderer renderer;
  Frame frame = renderer.render({}, kCamera, kSmall);
  morpher.composite(frame, kCamera);
  EXPECT(red_in_middle(frame.color) && close_to(frame.depth.row<float>(8)[8], 4));
  glm::dmat4 nearer(1);
  nearer[3].z = 1;
  morpher.composite(frame, kCamera, nearer);
  EXPECT(close_to(frame.depth.row<float>(8)[8], 3));
  EXPECT(red_in_middle(morpher.render(renderer, red_square(), kCamera, kSmall).color));
  EXPECT(morpher.render(renderer, red_square(), kDistantCamera).color.size() == Size{1280, 720});
}

}  // namespace released
