#include "support/gltf.h"

#include "support/helpers.h"

#if WEFT_HAS_DRACO
#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>
#endif

#if WEFT_HAS_MESHOPT
#include <meshoptimizer.h>
#endif

namespace weft::test {
namespace {

using Positions = std::vector<glm::vec3>;
using Indices = std::vector<std::uint32_t>;
const Positions kTriangle{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};

MeshData first_mesh(const Gltf& gltf) {
  return gltf.load().scene.objects.at(0).mesh.data();
}

/// Gives the triangle a material with this texture.
void use_texture(Gltf& gltf, int texture) {
  gltf.primitive()["material"] = 0;
  gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["index"] = texture;
}

glm::vec4 base_texel(const Scene& scene) {
  glm::vec4 color;
  scene.materials.at(0).base_map.texture.sample(std::array{Footprint{}}, {&color, 1},
                                                {.filter = Filter::point});
  return color;
}

TEST_CASE("a model loads from GLB, a data URI, an encoded Unicode name, and any text encoding") {
  const Folder folder;
  const Gltf gltf;
  folder.write("géo métrie+1.bin", gltf.buffer);
  for (const auto& path :
       {folder.write("A.GLB", gltf.glb()), folder.write("b.gltf", gltf.text()),
        folder.write("c.gltf", gltf.text("g%C3%A9o%20m%C3%A9trie+1.bin")),
        folder.write("d.gltf", gltf.text("géo métrie+1.bin")),
        folder.write("e.gltf", "\xEF\xBB\xBF" + gltf.text()),
        folder.write("f.gltf", utf16(gltf.text())), folder.write("renamed.gltf", gltf.glb())}) {
    CHECK(load_scene(path).objects.at(0).mesh.data().positions == kTriangle);
  }
}

TEST_CASE("nested nodes compose in double, and instances share their mesh") {
  Gltf gltf;
  gltf.json["nodes"] = Json::parse(
      R"([{"translation": [5000000, 0, 0], "rotation": [0, 0, 0.7071067811865476, 0.7071067811865476], "children": [1, 2]},
      {"mesh": 0, "translation": [0, 0.001, 0], "scale": [2, 2, 2]}, {"mesh": 0, "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,7,1]}])");
  const Scene scene = gltf.load().scene;
  REQUIRE(scene.objects.size() == 2);
  CHECK(glm::distance(scene.objects[0].transform * glm::dvec4(1, 0, 0, 1), {4999999.999, 2, 0, 1}) <
        1e-7);
  CHECK(scene.objects[1].transform[3].z == 7);
  CHECK(&scene.objects[0].mesh.data() == &scene.objects[1].mesh.data());
}

TEST_CASE("EXT_mesh_gpu_instancing places a copy for each transform") {
  Gltf gltf;
  gltf.json["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["TRANSLATION"] =
      gltf.add_floats({0, 0, 0, 0, 0, 4}, "VEC3");
  CHECK(gltf.load().scene.bounds().max == glm::dvec3(1, 1, 4));
}

TEST_CASE("interleaved, quantised and sparse accessors") {
  Gltf gltf;
  SUBCASE("interleaved") {
    gltf.json["accessors"][0]["bufferView"] =
        gltf.add_view(bytes_of<float>({9, 0, 0, 0, 9, 1, 0, 0, 9, 0, 1, 0}), 16);
    gltf.json["accessors"][0]["byteOffset"] = 4;
  }
  SUBCASE("quantised") {
    gltf.primitive()["attributes"]["POSITION"] = gltf.add_accessor(
        bytes_of<std::int16_t>({0, 0, 0, 32767, 0, 0, 0, 32767, 0}), Gltf::kShort, "VEC3", 3);
    gltf.json["accessors"][1]["normalized"] = true;
  }
  SUBCASE("sparse, over zeros") {
    gltf.json["accessors"][0].erase("bufferView");
    const int places = gltf.add_view("\1\2");
    const int values = gltf.add_view(bytes_of<float>({1, 0, 0, 0, 1, 0}));
    gltf.json["accessors"][0]["sparse"] = {
        {"count", 2},
        {"indices", {{"bufferView", places}, {"componentType", Gltf::kUnsignedByte}}},
        {"values", {{"bufferView", values}}}};
  }
  CHECK(first_mesh(gltf).positions == kTriangle);
}

TEST_CASE("strips, fans and loops are unrolled") {
  Gltf gltf;
  gltf.primitive()["attributes"]["POSITION"] = gltf.add_floats(std::vector<float>(12), "VEC3");
  const std::vector<Indices> expected{{0, 1, 2, 3},       {0, 1, 2, 3}, {0, 1, 1, 2, 2, 3, 3, 0},
                                      {0, 1, 1, 2, 2, 3}, {0, 1, 2},    {0, 1, 2, 1, 3, 2},
                                      {1, 2, 0, 2, 3, 0}};
  for (int mode = 0; mode < 7; ++mode) {
    gltf.primitive()["mode"] = mode;
    CHECK(first_mesh(gltf).indices == expected[mode]);
  }
}

#if WEFT_HAS_DRACO
TEST_CASE("Draco geometry is decoded") {
  draco::TriangleSoupMeshBuilder builder;
  builder.Start(1);
  const int attribute =
      builder.AddAttribute(draco::GeometryAttribute::POSITION, 3, draco::DT_FLOAT32);
  builder.SetAttributeValuesForFace(attribute, draco::FaceIndex(0), &kTriangle[0], &kTriangle[1],
                                    &kTriangle[2]);
  draco::EncoderBuffer packed;
  REQUIRE(draco::Encoder().EncodeMeshToBuffer(*builder.Finalize(), &packed).ok());

  Gltf gltf;
  gltf.json["extensionsRequired"] = {"KHR_draco_mesh_compression"};
  gltf.json["accessors"][0].erase("bufferView");
  gltf.json["accessors"][1] = {
      {"componentType", Gltf::kUnsignedShort}, {"type", "SCALAR"}, {"count", 3}};
  gltf.primitive()["indices"] = 1;
  gltf.primitive()["extensions"]["KHR_draco_mesh_compression"] = {
      {"bufferView", gltf.add_view({packed.data(), packed.size()})},
      {"attributes", {{"POSITION", 0}}}};
  const MeshData mesh = first_mesh(gltf);
  const auto corner = [&](int k) { return mesh.positions.at(mesh.indices.at(k)); };
  CHECK(glm::cross(corner(1) - corner(0), corner(2) - corner(0)) == glm::vec3(0, 0, 1));
}
#else
SKIPPED_CASE("Draco geometry is decoded", draco)
#endif

#if WEFT_HAS_MESHOPT
TEST_CASE("meshopt buffer views are decoded") {
  std::vector<unsigned char> packed(meshopt_encodeVertexBufferBound(3, 12));
  packed.resize(meshopt_encodeVertexBuffer(packed.data(), packed.size(), kTriangle.data(), 3, 12));
  Gltf gltf;
  Json settings = gltf.json["bufferViews"][gltf.add_view(bytes_of(packed))];
  settings.update({{"mode", "ATTRIBUTES"}, {"count", 3}, {"byteStride", 12}});
  gltf.json["bufferViews"][0] = {
      {"buffer", 1}, {"byteLength", 36}, {"extensions", {{"EXT_meshopt_compression", settings}}}};
  gltf.json["buffers"][1] = {{"byteLength", 36},
                             {"extensions", {{"EXT_meshopt_compression", {{"fallback", true}}}}}};
  CHECK(first_mesh(gltf).positions == kTriangle);
  gltf.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["byteStride"] = 5;
  CHECK_ERROR(gltf.load(), "meshopt");
}
#else
SKIPPED_CASE("meshopt buffer views are decoded", meshopt)
#endif

TEST_CASE("materials keep their alpha mode, sides, samplers and texture transform") {
  Gltf gltf;
  use_texture(gltf, gltf.add_texture(
                        make_image({1, 1}, {}, [](int, int) { return glm::vec4(255, 0, 0, 0); })));
  gltf.json["textures"][0]["sampler"] = 0;
  gltf.json["samplers"][0] = {{"wrapS", 33648}, {"wrapT", 33071}, {"magFilter", 9728}};
  gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"]
           ["KHR_texture_transform"] = {
      {"offset", {0.5, 0}}, {"rotation", M_PI / 2}, {"scale", {2, 3}}, {"texCoord", 1}};
  Scene scene = gltf.load().scene;
  const TextureMap& map = scene.materials[0].base_map;
  CHECK(!scene.materials[0].double_sided);
  CHECK((map.texture.options().wrap_u == Wrap::mirror &&
         map.texture.options().wrap_v == Wrap::clamp));
  CHECK((map.sampling.pixelated && map.use_second_uvs));
  CHECK(glm::distance(map.transform * glm::vec3(1, 1, 1), {3.5, -2}) < 1e-6);
  // An opaque material shows the colour under alpha 0.
  CHECK(base_texel(scene) == glm::vec4(1, 0, 0, 1));

  gltf.json["materials"][0].update({{"alphaMode", "MASK"}, {"alphaCutoff", 0.25}});
  scene = gltf.load().scene;
  CHECK((scene.materials[0].alpha_mode == AlphaMode::cutout &&
         scene.materials[0].alpha_cutoff == 0.25F));
  CHECK(base_texel(scene).a == 0);
}

TEST_CASE("WebP textures are read") {
  if (lacks({Library::libwebp})) return;
  Gltf gltf;
  use_texture(gltf, gltf.add_texture(
                        make_image({2, 2}, {3}, [](int, int) { return glm::vec4(0, 255, 0, 0); }),
                        ".webp"));
  gltf.json["textures"][0] = {{"extensions", {{"EXT_texture_webp", {{"source", 0}}}}}};
  gltf.json["extensionsRequired"] = {"EXT_texture_webp"};
  CHECK(base_texel(gltf.load().scene) == glm::vec4(0, 1, 0, 1));
}

TEST_CASE("an unsupported required extension is refused by name, and an optional one is not") {
  Gltf gltf;
  gltf.json["extensionsUsed"] = {"EXT_future_geometry"};
  CHECK(gltf.load().scene.objects.size() == 1);
  gltf.json["extensionsRequired"] = {"EXT_future_geometry"};
  CHECK_ERROR(gltf.load(), "'EXT_future_geometry'");
}

TEST_CASE("every index and offset is checked") {
  const auto error_with = [](const char* pointer, const Json& value) {
    Gltf gltf;
    gltf.add_accessor("\1\2\7", Gltf::kUnsignedByte, "SCALAR", 3);
    gltf.json[Json::json_pointer(pointer)] = value;
    return error_of([&] { (void)gltf.load(); });
  };
  CHECK_HAS(error_with("/scene", 3), "scene 3");
  CHECK_HAS(error_with("/scenes/0/nodes/0", 5), "node 5");
  CHECK_HAS(error_with("/nodes/0/children", {-1}), "node -1");
  CHECK_HAS(error_with("/nodes/0/mesh", 1), "mesh 1");
  CHECK_HAS(error_with("/meshes/0/primitives/0/material", 0), "material 0");
  CHECK_HAS(error_with("/meshes/0/primitives/0/indices", 1), "index 7");
  CHECK_HAS(error_with("/meshes/0/primitives/0/indices", 0), "component type");
  CHECK_HAS(error_with("/meshes/0/primitives/0/attributes/NORMAL", 9), "accessor 9");
  CHECK_HAS(error_with("/accessors/0/count", 4), "accessor 0 runs past");
  CHECK_HAS(error_with("/accessors/0/byteOffset", 0xFFFFFFFFFFFFFFF0), "accessor 0 runs past");
  CHECK_HAS(error_with("/accessors/0/bufferView", 2), "buffer view 2");
  CHECK_HAS(error_with("/bufferViews/0/byteOffset", 8), "runs past");
  CHECK_HAS(error_with("/bufferViews/0/buffer", 1), "buffer 1");
  CHECK_HAS(error_with("/asset/version", "1.0"), "version");
  CHECK_HAS(error_with("/accessors/0/count", "3"), "accessor 0 lacks 'count'");
  CHECK_HAS(error_with("/accessors/0/type", "VEC9"), "accessor 0 has elements of the unknown type");
  CHECK_HAS(error_with("/bufferViews/0/byteLength", -1), "buffer view 0 lacks 'byteLength'");
  Gltf gltf;
  gltf.json["cameras"] = {{{"type", "perspective"}, {"perspective", {{"znear", 1}}}}};
  gltf.json["nodes"][0]["camera"] = 0;
  CHECK_ERROR(gltf.load(), "camera that lacks 'yfov'");
}

TEST_CASE("null counts as left out, and 1.0 as 1") {
  Gltf gltf;
  gltf.json["materials"] = {{{"pbrMetallicRoughness", nullptr}, {"extensions", Json::array()}}};
  gltf.json["nodes"][0].update({{"matrix", nullptr}, {"scale", {2, 2, 2}}, {"children", nullptr}});
  gltf.json["scenes"][0]["nodes"] = {0, nullptr};
  gltf.json["accessors"][0]["count"] = 3.0;
  gltf.primitive().update({{"material", 0.0}, {"indices", nullptr}, {"mode", 4.0}});
  const Scene scene = gltf.load().scene;
  CHECK(scene.bounds().max == glm::dvec3(2, 2, 0));
  CHECK(scene.materials.at(0).metallic == 1);
}

TEST_CASE("textures may be outside the model's folder, but raw buffers need leave") {
  const Folder folder;
  Gltf gltf;
  use_texture(gltf, 0);
  gltf.json["textures"][0]["source"] = 0;
  gltf.json["images"][0]["uri"] = "../textures/a.png";
  save_image(folder / "textures/a.png", random_image({2, 2}, {3}, 1));
  const auto inside = folder.write("model/inside.gltf", gltf.text());
  CHECK(!load_scene(inside).materials[0].base_map.texture.empty());

  folder.write("private.bin", gltf.buffer);
  std::filesystem::create_symlink("../private.bin", folder / "model/link.bin");
  for (const std::string& uri : {std::string("../private.bin"), (folder / "private.bin").string(),
                                 std::string("link.bin")}) {
    const auto path = folder.write("model/outside.gltf", gltf.text(uri));
    CHECK_ERROR(load_scene(path), "--allow-outside-buffers");
    CHECK(load_scene(path, {.allow_outside_buffers = true}).objects.size() == 1);
    CHECK_ERROR(load_scene(path, {.confine_to = folder / "model", .allow_outside_buffers = true}),
                "confined");
  }
  const Loaded confined = load(inside, {.confine_to = folder / "model"});
  CHECK(confined.scene.materials[0].base_map.texture.empty());
  CHECK_HAS(confined.warnings, "confined");
}

TEST_CASE("cycles, deep nesting and exponential instances are refused before they are expanded") {
  Gltf gltf;
  const auto chain = [&](int length, int copies) {
    for (int i = 0; i < length; ++i)
      gltf.json["nodes"][i] = {{"children", std::vector<int>(copies, i + 1)}};
    gltf.json["nodes"][length] = {{"mesh", 0}};
  };
  chain(60, 2);
  CHECK_ERROR(gltf.load(), "--max-instances");
  chain(3000, 1);
  CHECK_ERROR(gltf.load(), "--max-node-depth");
  CHECK(gltf.load({.limits = {.node_depth = 3001}}).scene.objects.size() == 1);
  gltf.json["nodes"][2]["children"] = {0};
  CHECK_ERROR(gltf.load(), "cycle");

  Gltf huge;
  huge.json["accessors"][0] = {
      {"componentType", Gltf::kFloat}, {"type", "VEC3"}, {"count", 2'000'000'000}};
  CHECK_ERROR(huge.load(), "claims 2000000000");
  CHECK_ERROR(huge.load({.limits = {.primitives = 1000}}), "--max-primitives");
  const Folder folder;
  CHECK_ERROR(
      load_scene(folder.write("deep.gltf", std::string(100000, '[') + std::string(100000, ']'))),
      "--max-json-depth");
}

}  // namespace
}  // namespace weft::test
