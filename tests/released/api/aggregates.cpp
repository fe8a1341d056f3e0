// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

// Every aggregate is made twice. By name, which compiles only while its members keep their order.
// Then by position, where the last value would miss its member if another were put before it. New
// members go at the end.

#include "program.h"

namespace released {
namespace {

using namespace weft;

void images_in_order() {
  const Size size{.width = 3, .height = 2};
  EXPECT(Size{size.width, size.height}.height == 2);
  const PixelFormat format{
      .channels = 3, .type = ComponentType::u16, .encoding = Encoding::linear, .bgr = true};
  EXPECT(PixelFormat{format.channels, format.type, format.encoding, format.bgr}.bgr);
  const ImageView view{
      .pixels = static_cast<const void*>(nullptr), .size = {3, 2}, .format = {1}, .stride = 8};
  EXPECT(ImageView{view.pixels, view.size, view.format, view.stride}.stride == 8);
  const ImageSpan span{
      .pixels = static_cast<void*>(nullptr), .size = {3, 2}, .format = {1}, .stride = 8};
  EXPECT(ImageSpan{span.pixels, span.size, span.format, span.stride}.stride == 8);
  const IdImage ids{.size = {1, 1}, .ids = {7}};
  EXPECT(IdImage{ids.size, ids.ids}.ids == std::vector<std::int32_t>{7});
  const Execution execution{.threads = 2, .isa = Isa::portable};
  EXPECT(Execution{execution.threads, execution.isa}.isa == Isa::portable);
  const Sampling sampling{.filter = Filter::ewa, .kernel = Kernel::lanczos, .pixelated = true};
  EXPECT(Sampling{sampling.filter, sampling.kernel, sampling.pixelated}.pixelated);
  const TextureOptions texture{
      .wrap_u = Wrap::mirror, .wrap_v = Wrap::border, .border = glm::vec4(1), .ignore_alpha = true};
  EXPECT(TextureOptions{texture.wrap_u, texture.wrap_v, texture.border, texture.ignore_alpha}
             .ignore_alpha);
  const Footprint footprint{.uv = {1, 2}, .duv_dx = {3, 4}, .duv_dy = {5, 6}};
  EXPECT(Footprint{footprint.uv, footprint.duv_dx, footprint.duv_dy}.duv_dy == glm::vec2(5, 6));
}

void mappings_in_order() {
  const Affine affine{.linear = glm::dmat2(2), .offset = {3, 4}};
  EXPECT(Affine{affine.linear, affine.offset}.offset == glm::dvec2(3, 4));
  const Bilinear bilinear{.origin = {1, 2}, .per_u = {3, 4}, .per_v = {5, 6}, .twist = {7, 8}};
  EXPECT(Bilinear{bilinear.origin, bilinear.per_u, bilinear.per_v, bilinear.twist}.twist ==
         glm::dvec2(7, 8));
  const AffinePatch patch{.origin = {1, 2, 3}, .per_u = {4, 5, 6}, .per_v = {7, 8, 9}};
  EXPECT(AffinePatch{patch.origin, patch.per_u, patch.per_v}.per_v == glm::dvec3(7, 8, 9));
  const Lens lens{.focal = {1, 2},
                  .center = {3, 4},
                  .skew = 0.5,
                  .k1 = 0.1,
                  .k2 = 0.2,
                  .p1 = 0.3,
                  .p2 = 0.4,
                  .k3 = 0.6};
  EXPECT(Lens{lens.focal, lens.center, lens.skew, lens.k1, lens.k2, lens.p1, lens.p2, lens.k3}.k3 ==
         0.6);
  const Calibration calibration{.size = {4, 3}, .lens = {.skew = 2}};
  EXPECT(Calibration{calibration.size, calibration.lens}.lens.skew == 2);
  const Camera camera{.eye = {1, 2, 3},
                      .target = {4, 5, 6},
                      .up = {0, 0, 1},
                      .fov = 30.5,
                      .ortho_height = 2.5,
                      .near_plane = 0.5,
                      .far_plane = 9.5,
                      .calibration = Calibration{}};
  EXPECT(Camera{camera.eye, camera.target, camera.up, camera.fov, camera.ortho_height,
                camera.near_plane, camera.far_plane, camera.calibration}
             .calibration.has_value());
}

void warps_in_order() {
  const FittedMapping fitted{.mapping = Affine(), .size = {4, 3}};
  EXPECT(FittedMapping{fitted.mapping, fitted.size}.size.width == 4);
  const WarpOptions warping{.size = Size{4, 3},
                            .method = WarpMethod::pp,
                            .filter = Filter::bicubic,
                            .kernel = Kernel::gaussian,
                            .wrap = Wrap::repeat,
                            .background = glm::vec4(1),
                            .execution = {2}};
  EXPECT(WarpOptions{warping.size, warping.method, warping.filter, warping.kernel, warping.wrap,
                     warping.background, warping.execution}
             .execution.threads == 2);
  const MosaicPiece piece{.image = ImageView{}, .placement = Affine::translation({5, 0})};
  EXPECT(MosaicPiece{piece.image, piece.placement}.placement.rows()[2] == 5);
  const MosaicOptions joining{.size = Size{4, 3},
                              .feather = 2.5,
                              .sampling = {Filter::aniso},
                              .background = glm::vec4(1),
                              .execution = {2}};
  EXPECT(MosaicOptions{joining.size, joining.feather, joining.sampling, joining.background,
                       joining.execution}
             .execution.threads == 2);
  const CurvedPatch patch{.points = std::vector<glm::dvec3>(4)};
  EXPECT(CurvedPatch{patch.points}.points.size() == 4);
  const PatchOptions bending{.size = {4, 3},
                             .kernel = Kernel::cubic,
                             .background = glm::vec4(1),
                             .lights = {Light{}},
                             .ambient = glm::vec3(1),
                             .specular = glm::vec3(1),
                             .shininess = 2.5F,
                             .execution = {2}};
  EXPECT(PatchOptions{bending.size, bending.kernel, bending.background, bending.lights,
                      bending.ambient, bending.specular, bending.shininess, bending.execution}
             .execution.threads == 2);
  const PatchPicture picture{.color = Image(), .intermediate = Image({2, 1})};
  EXPECT(PatchPicture{picture.color, picture.intermediate}.intermediate.width() == 2);
}

void surfaces_in_order() {
  std::array<float, 2> numbers{};
  const MeshData mesh{.topology = Topology::polygons,
                      .positions = {glm::vec3(1)},
                      .indices = {0U},
                      .polygon_sizes = {1U},
                      .normals = {glm::vec3(1)},
                      .tangents = {glm::vec4(1)},
                      .uvs = {glm::vec2(1)},
                      .second_uvs = {glm::vec2(1)},
                      .colors = {glm::vec4(1)},
                      .varyings = {2.5F}};
  EXPECT(MeshData{mesh.topology, mesh.positions, mesh.indices, mesh.polygon_sizes, mesh.normals,
                  mesh.tangents, mesh.uvs, mesh.second_uvs, mesh.colors, mesh.varyings}
             .varyings == std::vector{2.5F});
  const TextureMap map{.texture = Texture(),
                       .sampling = {Filter::point},
                       .transform = glm::mat3x2(2),
                       .use_second_uvs = true};
  EXPECT(TextureMap{map.texture, map.sampling, map.transform, map.use_second_uvs}.use_second_uvs);
  const Material m{.base_color = glm::vec4(1),
                   .base_map = TextureMap{},
                   .specular = glm::vec3(1),
                   .specular_map = TextureMap{},
                   .shininess = 2.5F,
                   .shininess_map = TextureMap{},
                   .metallic = 0.5F,
                   .roughness = 0.25F,
                   .metallic_roughness_map = TextureMap{},
                   .emissive = glm::vec3(1),
                   .emissive_map = TextureMap{},
                   .normal_map = TextureMap{},
                   .normal_scale = 0.5F,
                   .occlusion_map = TextureMap{},
                   .occlusion_strength = 0.5F,
                   .alpha_mode = AlphaMode::cutout,
                   .alpha_cutoff = 0.25F,
                   .double_sided = false,
                   .shading = Shading::gouraud,
                   .only_projected = true,
                   .shader = {3}};
  EXPECT(Material{m.base_color,   m.base_map,       m.specular,
                  m.specular_map, m.shininess,      m.shininess_map,
                  m.metallic,     m.roughness,      m.metallic_roughness_map,
                  m.emissive,     m.emissive_map,   m.normal_map,
                  m.normal_scale, m.occlusion_map,  m.occlusion_strength,
                  m.alpha_mode,   m.alpha_cutoff,   m.double_sided,
                  m.shading,      m.only_projected, m.shader}
             .shader.varyings == 3);
  const Object object{.mesh = Mesh(),
                      .material = std::size_t{1},
                      .transform = glm::dmat4(2),
                      .id = 5,
                      .first_face = 6};
  EXPECT(Object{object.mesh, object.material, object.transform, object.id, object.first_face}
             .first_face == 6);
  const Vertices vertices{.first = 1, .positions = std::span<glm::vec3>(), .varyings = numbers};
  EXPECT(Vertices{vertices.first, vertices.positions, vertices.varyings}.varyings.size() == 2);
  const Varying varying{.value = numbers, .dx = numbers, .dy = numbers};
  EXPECT(Varying{varying.value, varying.dx, varying.dy}.dy.size() == 2);
  const FragmentShader shader{.varyings = 2, .shade = [](const Fragments&) {}};
  EXPECT(FragmentShader{shader.varyings, shader.shade}.shade != nullptr);
}

void scenes_in_order() {
  const ShadowMaps maps{.size = 64, .count = 5};
  EXPECT(ShadowMaps{maps.size, maps.count}.count == 5);
  const Light::Area area{.side = {0, 0, 1}, .breadth = 0.5, .samples = 4, .interpolate = false};
  EXPECT(!Light::Area{area.side, area.breadth, area.samples, area.interpolate}.interpolate);
  const Light light{.type = Light::Type::area,
                    .direction = {1, 0, 0},
                    .position = {1, 2, 3},
                    .color = glm::vec3(2),
                    .inner_angle = 10.5,
                    .outer_angle = 15.5,
                    .range = 7.5,
                    .shadows = true,
                    .maps = {64},
                    .area = {.samples = 4}};
  EXPECT(Light{light.type, light.direction, light.position, light.color, light.inner_angle,
               light.outer_angle, light.range, light.shadows, light.maps, light.area}
             .area.samples == 4);
  const Projector projector{.image = Texture(),
                            .camera = Camera{},
                            .mode = Projector::Mode::light,
                            .sampling = {Filter::bilinear},
                            .color = glm::vec3(2),
                            .occlusion = false,
                            .maps = {64}};
  EXPECT(Projector{projector.image, projector.camera, projector.mode, projector.sampling,
                   projector.color, projector.occlusion, projector.maps}
             .maps.size == 64);
  const Fog fog{.color = glm::vec3(1), .distance = 2.5, .start = 0.5};
  EXPECT(Fog{fog.color, fog.distance, fog.start}.start == 0.5);
  const Bounds bounds{.min = {1, 2, 3}, .max = {4, 5, 6}};
  EXPECT(Bounds{bounds.min, bounds.max}.max == glm::dvec3(4, 5, 6));
  const Scene scene{.objects = {Object{}},
                    .materials = {Material{}},
                    .lights = {Light{}},
                    .ambient = glm::vec3(1),
                    .environment = std::optional<Environment>(),
                    .projectors = {Projector{}},
                    .fog = Fog{},
                    .cameras = {Camera{}}};
  EXPECT(Scene{scene.objects, scene.materials, scene.lights, scene.ambient, scene.environment,
               scene.projectors, scene.fog, scene.cameras}
             .cameras.size() == 1);
}

void frames_in_order() {
  const Outputs outputs{.depth = true,
                        .normals = true,
                        .object_ids = true,
                        .face_ids = true,
                        .barycentrics = true,
                        .unseen = true};
  EXPECT(Outputs{outputs.depth, outputs.normals, outputs.object_ids, outputs.face_ids,
                 outputs.barycentrics, outputs.unseen}
             .unseen);
  const Region region{.x = 1, .y = 2, .size = {3, 4}};
  EXPECT(Region{region.x, region.y, region.size}.size.width == 3);
  const RenderOptions o{.size = {4, 3},
                        .shading = Shading::flat,
                        .interpolator = Interpolator::pp,
                        .filter = Filter::trilinear,
                        .kernel = Kernel::cubic,
                        .antialiasing = 4,
                        .background = glm::vec4(1),
                        .line_width = 1.5F,
                        .point_size = 2.5F,
                        .format = {3},
                        .exposure = 0.5F,
                        .tone_curve = true,
                        .outputs = {true},
                        .region = Region{}};
  EXPECT(RenderOptions{o.size, o.shading, o.interpolator, o.filter, o.kernel, o.antialiasing,
                       o.background, o.line_width, o.point_size, o.format, o.exposure, o.tone_curve,
                       o.outputs, o.region}
             .region.has_value());
  const DrawCall call{.topology = Topology::lines,
                      .vertex_count = 2,
                      .indices = std::span<const std::uint32_t>(),
                      .vertex_shader = VertexShader(),
                      .fragment_shader = {2},
                      .alpha_mode = AlphaMode::blend,
                      .double_sided = false};
  EXPECT(!DrawCall{call.topology, call.vertex_count, call.indices, call.vertex_shader,
                   call.fragment_shader, call.alpha_mode, call.double_sided}
              .double_sided);
  const FrameStats stats{
      .shadows_ms = 0.5, .geometry_ms = 1.5, .tiles_ms = 2.5, .outputs_ms = 3.5, .serial_ms = 4.5};
  EXPECT(FrameStats{stats.shadows_ms, stats.geometry_ms, stats.tiles_ms, stats.outputs_ms,
                    stats.serial_ms}
             .serial_ms == 4.5);
  const Frame frame{.color = Image(),
                    .depth = Image(),
                    .normals = Image(),
                    .object_ids = IdImage{},
                    .face_ids = IdImage{},
                    .barycentrics = Image(),
                    .unseen = Image(),
                    .stats = {0.5}};
  EXPECT(Frame{frame.color, frame.depth, frame.normals, frame.object_ids, frame.face_ids,
               frame.barycentrics, frame.unseen, frame.stats}
             .stats.shadows_ms == 0.5);
}

void morphs_in_order() {
  const DepthView view{.color = Image(), .depth = Image(), .camera = {.fov = 10}};
  EXPECT(DepthView{view.color, view.depth, view.camera}.camera.fov == 10);
  const MorphOptions morphing{.path = MorphPath::fast,
                              .threshold = 0.5F,
                              .outline_blocks = true,
                              .size = Size{4, 3},
                              .fill_holes = false,
                              .depth_and_holes = true};
  EXPECT(MorphOptions{morphing.path, morphing.threshold, morphing.outline_blocks, morphing.size,
                      morphing.fill_holes, morphing.depth_and_holes}
             .depth_and_holes);
  const Morphed morphed{.color = Image(),
                        .depth = Image(),
                        .holes = Image(),
                        .blocks = 2,
                        .block_pixels = 3,
                        .samples = 4};
  EXPECT(Morphed{morphed.color, morphed.depth, morphed.holes, morphed.blocks, morphed.block_pixels,
                 morphed.samples}
             .samples == 4);
}

void loading_in_order() {
  const Limits limits{.pixels = 10'000'000'000,
                      .primitives = 20'000'000'000,
                      .instances = 30'000'000'000,
                      .node_depth = 4,
                      .json_depth = 5};
  EXPECT(Limits{limits.pixels, limits.primitives, limits.instances, limits.node_depth,
                limits.json_depth}
             .json_depth == 5);
  const LoadOptions loading{.warn = [](const std::string&) {},
                            .confine_to = std::filesystem::path("models"),
                            .allow_outside_buffers = true,
                            .exif_orientation = false,
                            .time = 0.5,
                            .animation = std::string("walk"),
                            .base_maps_only = true,
                            .limits = {100},
                            .execution = {2}};
  EXPECT(LoadOptions{loading.warn, loading.confine_to, loading.allow_outside_buffers,
                     loading.exif_orientation, loading.time, loading.animation,
                     loading.base_maps_only, loading.limits, loading.execution}
             .execution.threads == 2);
  const ViewObject object{.views = std::shared_ptr<Morpher>(), .placement = glm::dmat4(2)};
  EXPECT(ViewObject{object.views, object.placement}.placement == glm::dmat4(2));
  const SceneFile file{.scene = Scene{},
                       .options = RenderOptions{},
                       .outputs = {{"depth", "depth.npy"}},
                       .show_frame = [](Scene&, int) {},
                       .view_objects = {ViewObject{}}};
  EXPECT(SceneFile{file.scene, file.options, file.outputs, file.show_frame, file.view_objects}
             .view_objects.size() == 1);
}

}  // namespace

void use_aggregates() {
  images_in_order();
  mappings_in_order();
  warps_in_order();
  surfaces_in_order();
  scenes_in_order();
  frames_in_order();
  morphs_in_order();
  loading_in_order();
}

}  // namespace released
