// OBJ, FBX, COLLADA and glTF as programs really write them.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

using namespace std::string_literals;

/// The light at one point of the plane z = 0, under a white sun from the eye's side.
glm::vec3 light_at(Scene scene, double side = 1, glm::dvec2 at = {0.25, 0.25}) {
  scene.lights = {{.direction = {0, 0, -side}}};
  scene.ambient = glm::vec3(0);
  const Camera camera{.eye = {at, 5 * side}, .target = {at, 0}, .ortho_height = 0.01};
  return pixel(
      Renderer()
          .render(scene, camera, {.size = {1, 1}, .background = {0, 0, 9, 1}, .format = kFloatRgba})
          .color,
      0, 0);
}

void check_light(const glm::vec3& seen, const glm::vec3& expected) {
  CHECK_MESSAGE(glm::distance(seen, expected) < 2e-3, seen.r, ", ", seen.g, ", ", seen.b);
}

Image plain_image(glm::vec4 stored) {
  return make_image({1, 1}, {4}, [&](int, int) { return stored; });
}

Loaded load_obj_with(const std::string& mtl,
                     const std::string& faces = "usemtl m\nf 1/1 2/1 3/1 4/1\n") {
  const Folder folder;
  save_image(folder / "green.png", plain_image({0, 255, 0, 255}));
  // 32 bits a pixel, of which it declares none to be alpha.
  folder.write("red.tga", "\0\0\2\0\0\0\0\0\0\0\0\0\1\0\1\0\x20\x20\0\0\xFF\0"s);
  folder.write("a.mtl", "newmtl m\n" + mtl);
  return load(folder.write(
      "a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0.2\nvt 0 0\n" + faces));
}

TEST_CASE("MTL values that exporters do not mean leave the texture as it is") {
  for (const char* statements :
       {"Kd 1 1 1\nTr 1.000000", "Kd 1 1 1\nKs 1 1 1\nillum 2\nNs 0", "Kd 0 0 0", "d 1\nTr 0.9"})
    check_light(light_at(load_obj_with(statements + "\nmap_Kd green.png"s).scene), {0, 1, 0});
  check_light(light_at(load_obj_with("map_Kd red.tga").scene), {1, 0, 0});
  CHECK(load_obj_with("Tr 0.25").scene.materials.at(0).base_color.a == 0.75F);
  const Loaded hidden = load_obj_with("Kd 1 0 0\nd 0");
  CHECK_HAS(hidden.warnings, "fully transparent");
  check_light(light_at(hidden.scene), {1, 0, 0});
  const Material mirror = load_obj_with("Pr 0\nPm 1").scene.materials.at(0);
  CHECK(mirror.roughness == 0);
  CHECK(mirror.shading == Shading::pbr);
}

TEST_CASE("of two faces back to back, the one that faces the camera shows") {
  const Scene scene = load_obj_with("Kd 1 0 0\nnewmtl back\nKd 0 1 0",
                                    "usemtl back\nf 4 3 2 1\nf 2 5 3\nusemtl m\nf 1 2 3 4\n")
                          .scene;
  check_light(light_at(scene), {1, 0, 0});
  check_light(light_at(scene, -1), {0, 1, 0});
  const Scene cut_otherwise =
      load_obj_with("Kd 1 0 0\nnewmtl back\nKd 0 1 0",
                    "usemtl back\nf 4 3 2\nf 4 2 1\nusemtl m\nf 1 2 3\nf 1 3 4\n")
          .scene;
  check_light(light_at(cut_otherwise), {1, 0, 0});
  check_light(light_at(cut_otherwise, -1), {0, 1, 0});
  // The face without a twin still has two sides, and its number.
  for (const double side : {1, -1}) CHECK(light_at(scene, side, {1.25, 0.25}).g > 0.9);
  CHECK(scene.objects.at(1).first_face == 2);
}

TEST_CASE("OBJ's smoothing groups part a gentle bend") {
  const auto normal_at_fold = [](const char* first, const char* second) {
    const MeshData mesh = load_obj_with("", first + "\nf 1 2 3\n"s + second + "\nf 2 5 3\n")
                              .scene.objects.at(0)
                              .mesh.data();
    return mesh.normals.at(mesh.indices.at(1));
  };
  CHECK(normal_at_fold("", "").x < -0.05);
  CHECK(normal_at_fold("s 1", "s 1").x < -0.05);
  CHECK(normal_at_fold("s off", "") == glm::vec3(0, 0, 1));
  CHECK(normal_at_fold("s 1", "s 2") == glm::vec3(0, 0, 1));
}

TEST_CASE("an FBX file's axes and specular factor count") {
  if (lacks({Library::assimp})) return;
  const auto fbx = [](const std::string& axes, const std::string& factor) {
    const Folder folder;
    return load_scene(folder.write(
        "a.fbx",
        "FBXHeaderExtension: {\nFBXVersion: 7400\n}\nGlobalSettings: {\nProperties70: {\n" + axes +
            R"(}
}
Objects: {
Geometry: 1, "Geometry::g", "Mesh" {
Vertices: *9 {
a: 0,0,0,2,0,0,0,1,0
}
PolygonVertexIndex: *3 {
a: 0,1,-3
}
LayerElementMaterial: 0 {
MappingInformationType: "AllSame"
ReferenceInformationType: "IndexToDirect"
Materials: *1 {
a: 0
}
}
Layer: 0 {
LayerElement: {
Type: "LayerElementMaterial"
TypedIndex: 0
}
}
}
Model: 2, "Model::m", "Mesh" {
}
Material: 3, "Material::m", "" {
ShadingModel: "phong"
Properties70: {
P: "DiffuseColor", "Color", "", "A",1,0,0
P: "SpecularColor", "Color", "", "A",1,1,1
P: "ShininessExponent", "Number", "", "A",20
P: "SpecularFactor", "Number", "", "A",)" +
            factor +
            "\n}\n}\n}\nConnections: {\nC: \"OO\",2,0\nC: \"OO\",1,2\nC: \"OO\",3,2\n}\n"));
  };
  check_light(light_at(fbx("", "0")), {1, 0, 0});
  CHECK(light_at(fbx("", "0.5")).g == doctest::Approx(light_at(fbx("", "1")).g / 2));
  const Bounds turned = fbx(R"(P: "UpAxis", "int", "Integer", "",2
P: "FrontAxis", "int", "Integer", "",1
P: "FrontAxisSign", "int", "Integer", "",-1
P: "UnitScaleFactor", "double", "Number", "",2.54
)",
                            "0")
                            .bounds();
  CHECK(turned.min == glm::dvec3(0, 0, -1));
  CHECK(turned.max == glm::dvec3(2, 0, 0));
}

Scene collada_with(const std::string& shading, bool skinned = false) {
  const auto source = [](const std::string& id, const std::string& array, int count, int stride,
                         const std::string& params) {
    return "<source id='" + id + "'>" + array + "<technique_common><accessor source='#" + id +
           "a' count='" + std::to_string(count) + "' stride='" + std::to_string(stride) + "'>" +
           params + "</accessor></technique_common></source>";
  };
  const std::string bound =
      "<bind_material><technique_common><instance_material symbol='m' "
      "target='#m'/></technique_common></bind_material>";
  const Folder folder;
  save_image(folder / "green.png", plain_image({0, 255, 0, 255}));
  return load_scene(folder.write(
      "a.dae",
      "<COLLADA version='1.4.1'><library_images><image "
      "id='i'><init_from>green.png</init_from></image></library_images>"
      "<library_effects><effect id='e'><profile_COMMON><technique>" +
          shading +
          "</technique></profile_COMMON></effect></library_effects>"
          "<library_materials><material id='m'><instance_effect "
          "url='#e'/></material></library_materials><library_geometries><geometry id='g'><mesh>" +
          source("p", "<float_array id='pa' count='9'>0 0 0 2 0 0 0 1 0</float_array>", 3, 3,
                 "<param name='X' type='float'/><param name='Y' type='float'/><param name='Z' "
                 "type='float'/>") +
          "<vertices id='v'><input semantic='POSITION' source='#p'/></vertices><triangles "
          "material='m' count='1'>"
          "<input semantic='VERTEX' source='#v' offset='0'/><p>0 1 "
          "2</p></triangles></mesh></geometry></library_geometries>"
          "<library_controllers><controller id='c'><skin source='#g'><bind_shape_matrix>3 0 0 0 0 "
          "1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>" +
          source("j", "<Name_array id='ja' count='1'>bone</Name_array>", 1, 1,
                 "<param name='JOINT' type='name'/>") +
          source("b",
                 "<float_array id='ba' count='16'>1 0 0 0 0 1 0 -1 0 0 1 0 0 0 0 1</float_array>",
                 1, 16, "<param name='TRANSFORM' type='float4x4'/>") +
          source("w", "<float_array id='wa' count='1'>1</float_array>", 1, 1,
                 "<param name='WEIGHT' type='float'/>") +
          "<joints><input semantic='JOINT' source='#j'/><input semantic='INV_BIND_MATRIX' "
          "source='#b'/></joints><vertex_weights count='3'>"
          "<input semantic='JOINT' source='#j' offset='0'/><input semantic='WEIGHT' source='#w' "
          "offset='1'/><vcount>1 1 1</vcount>"
          "<v>0 0 0 0 0 "
          "0</v></vertex_weights></skin></controller></"
          "library_controllers><library_visual_scenes><visual_scene id='s'>"
          "<node id='n' sid='bone' type='JOINT'><translate>0 5 0</translate></node><node id='o'>" +
          (skinned ? "<instance_controller url='#c'>" + bound + "</instance_controller>"
                   : "<instance_geometry url='#g'>" + bound + "</instance_geometry>") +
          "</node></visual_scene></library_visual_scenes><scene><instance_visual_scene "
          "url='#s'/></scene></COLLADA>"));
}

TEST_CASE("COLLADA's shading has only the terms that it names, and a skin stands by its joints") {
  if (lacks({Library::assimp, Library::pugixml})) return;
  const std::string lambert = "<lambert><diffuse><color> 1 0 0 1 </color></diffuse></lambert>";
  check_light(light_at(collada_with(lambert)), {1, 0, 0});
  check_light(
      light_at(collada_with("<constant><emission><color>0 0.5 0 1</color></emission></constant>")),
      {0, 0.5, 0});
  check_light(
      light_at(collada_with("<lambert><emission><texture texture='i' texcoord='UV'/></emission>"
                            "<diffuse><color>1 0 0 1</color></diffuse></lambert>")),
      {1, 1, 0});
  const Bounds posed = collada_with(lambert, true).bounds();
  CHECK(posed.min == glm::dvec3(0, 4, 0));
  CHECK(posed.max == glm::dvec3(6, 5, 0));
}

/// Unlit, with a texture that is red on the left and green on the right.
Gltf textured_triangle() {
  Gltf file;
  const int texture = file.add_texture(
      make_image({2, 1}, {4}, [](int x, int) { return glm::vec4(255 - 255 * x, 255 * x, 0, 0); }));
  file.json["materials"] = {{{"pbrMetallicRoughness", {{"baseColorTexture", {{"index", texture}}}}},
                             {"extensions", {{"KHR_materials_unlit", Json::object()}}}}};
  file.primitive()["material"] = 0;
  for (int set = 0; set < 3; ++set)
    file.primitive()["attributes"]["TEXCOORD_" + std::to_string(set)] =
        file.add_floats(std::vector(6, set == 2 ? 0.75F : 0.25F), "VEC2");
  return file;
}

TEST_CASE("glTF's smaller rules") {
  Gltf file = textured_triangle();
  Json& material = file.json["materials"][0];
  glm::vec3 expected(1, 0, 0);
  SUBCASE("whole numbers may have a point") {
    file.primitive()["material"] = file.json["nodes"][0]["mesh"] = 0.0;
    file.json["accessors"][0]["count"] = 3.0;
  }
  SUBCASE("a third set of coordinates") {
    material["pbrMetallicRoughness"]["baseColorTexture"]["texCoord"] = 2;
    expected = {0, 1, 0};
  }
  SUBCASE("a cutoff of 0 keeps the colour under clear texels") {
    material.update({{"alphaMode", "MASK"}, {"alphaCutoff", 0}});
  }
  SUBCASE("KTX2 with a fallback") {
    file.json["textures"][0]["extensions"]["KHR_texture_basisu"]["source"] = 9;
  }
  SUBCASE("a skin that mirrors keeps its front") {
    file.json["nodes"].push_back({{"scale", {-1, 1, 1}}, {"translation", {1, 0, 0}}});
    file.json["scenes"][0]["nodes"].push_back(1);
    file.json["nodes"][0]["skin"] = 0;
    file.json["skins"] = {{{"joints", {1}}}};
    const int joints = file.add_accessor(std::string(12, '\0'), Gltf::kUnsignedByte, "VEC4", 3);
    const int weights = file.add_floats({1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0}, "VEC4");
    file.primitive()["attributes"].update({{"JOINTS_0", joints}, {"WEIGHTS_0", weights}});
  }
  const Loaded loaded = file.load();
  CHECK(loaded.warnings.empty());
  check_light(light_at(loaded.scene, 1, {0.5, 0.25}), expected);
}

TEST_CASE(
    "glTF's lines glow, zero tangents do no harm, and glossiness maps lie by their own "
    "coordinates") {
  Gltf file = textured_triangle();
  Json& material = file.json["materials"][0];
  SUBCASE("lines") {
    material = {{"emissiveFactor", {0, 1, 0}},
                {"pbrMetallicRoughness", {{"baseColorFactor", {0.5, 0, 0, 1}}}}};
    file.primitive()["mode"] = 1;
    check_light(light_at(file.load().scene, 1, {0.5, 0}), {0.5, 1, 0});
  }
  SUBCASE("tangents") {
    material = {
        {"normalTexture", {{"index", file.add_texture(plain_image({128, 128, 255, 255}))}}}};
    const int normals = file.add_floats({0, 0, 1, 0, 0, 1, 0, 0, 1}, "VEC3");
    file.primitive()["attributes"]["NORMAL"] = normals;
    const glm::vec3 without = light_at(file.load().scene);
    const int zeros = file.add_floats(std::vector(12, 0.0F), "VEC4");
    file.primitive()["attributes"]["TANGENT"] = zeros;
    check_light(light_at(file.load().scene), without);
  }
  SUBCASE("specular and glossiness") {
    material = {{"extensions",
                 {{"KHR_materials_pbrSpecularGlossiness",
                   {{"diffuseFactor", {0, 0, 0, 1}},
                    {"diffuseTexture", {{"index", 0}}},
                    {"specularGlossinessTexture", {{"index", 0}, {"texCoord", 2}}}}}}}};
    const glm::vec3 light = light_at(file.load().scene);
    CHECK(light.g > 0.2);
    CHECK(light.r < 0.01);
  }
}

TEST_CASE("KTX2 without a fallback says how to convert it") {
  Gltf file = textured_triangle();
  file.json["textures"][0] = {{"extensions", {{"KHR_texture_basisu", {{"source", 0}}}}}};
  file.json["extensionsRequired"] = {"KHR_texture_basisu"};
  CHECK_HAS(file.load().warnings, "ktxdecompress");
}

TEST_CASE("a glTF camera's whole view fits in a picture of any shape") {
  for (const Json& source :
       {Json{{"type", "perspective"},
             {"perspective", {{"yfov", 2 * std::atan(0.5)}, {"aspectRatio", 2}, {"znear", 0.1}}}},
        Json{{"type", "orthographic"},
             {"orthographic", {{"xmag", 1}, {"ymag", 0.5}, {"znear", 0}, {"zfar", 9}}}}}) {
    Gltf file;
    file.json["cameras"] = Json::array({source});
    file.json["nodes"][0]["camera"] = 0;
    const Folder folder;
    save_camera(folder / "a.json", file.load().scene.cameras.at(0));
    const Camera camera = load_cameras(folder / "a.json").at(0);
    CHECK(glm::distance(camera.project({1, 0.5, -1}, {100, 100}).value(),
                        glm::dvec3(99.5, 24.5, 1)) < 1e-9);
    CHECK(glm::distance(camera.project({1, 0.5, -1}, {400, 100}).value(),
                        glm::dvec3(299.5, -0.5, 1)) < 1e-9);
  }
}

}  // namespace
}  // namespace weft::test
