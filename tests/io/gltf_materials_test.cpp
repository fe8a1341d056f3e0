// glTF's material extensions, from files.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

Gltf with_materials(const char* materials) {
  Gltf gltf;
  gltf.json["materials"] = Json::parse(materials);
  gltf.primitive()["material"] = 0;
  return gltf;
}

TEST_CASE("occlusion joins the roughness map where it fits, and the picture is the same") {
  for (const Size size : {Size{8, 8}, Size{4, 8}}) {
    Gltf gltf = with_materials(R"([{"occlusionTexture": {"index": 0},
      "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 1}}}])");
    const PixelFormat linear{3, ComponentType::u8, Encoding::linear};
    const Image occlusion = random_image(size, linear, 1);
    const Image roughness = random_image({8, 8}, linear, 2);
    gltf.add_texture(occlusion);
    gltf.add_texture(roughness);
    gltf.primitive()["attributes"]["TEXCOORD_0"] = gltf.add_floats({0, 0, 1, 0, 0, 1}, "VEC2");
    const Scene scene = gltf.load().scene;
    Scene apart = scene;
    apart.materials.at(0).occlusion_map.texture = Texture(occlusion);
    apart.materials.at(0).metallic_roughness_map.texture = Texture(roughness);
    const auto drawn = [&](const Scene& which) {
      return Renderer().render(which, Camera().framed(scene), {.size = {48, 48}}).color;
    };
    CHECK(same_bytes(drawn(scene), drawn(apart)));
    apart.materials.at(0).occlusion_map = {};
    CHECK(largest_difference(drawn(scene), drawn(apart)) > 20);
  }
}

TEST_CASE("each material extension's factors and maps are read") {
  Gltf gltf = with_materials(R"([{"extensions": {
    "KHR_materials_ior": {"ior": 1.25},
    "KHR_materials_specular": {"specularFactor": 0.5, "specularTexture": {"index": 0},
      "specularColorFactor": [2, 1, 0], "specularColorTexture": {"index": 0}},
    "KHR_materials_clearcoat": {"clearcoatFactor": 0.75, "clearcoatTexture": {"index": 0},
      "clearcoatRoughnessFactor": 0.25, "clearcoatRoughnessTexture": {"index": 0},
      "clearcoatNormalTexture": {"index": 0, "scale": 3}},
    "KHR_materials_sheen": {"sheenColorFactor": [0, 0.5, 1], "sheenColorTexture": {"index": 0},
      "sheenRoughnessFactor": 0.125, "sheenRoughnessTexture": {"index": 0}},
    "KHR_materials_transmission": {"transmissionFactor": 1, "transmissionTexture": {"index": 0}},
    "KHR_materials_volume": {"thicknessFactor": 4, "thicknessTexture": {"index": 0},
      "attenuationColor": [1, 0, 1], "attenuationDistance": 8}}}])");
  gltf.add_texture(make_image({1, 1}, {}, [](int, int) { return glm::vec4(188, 188, 188, 51); }));
  gltf.json["extensionsRequired"] = {"KHR_materials_volume"};
  const Loaded loaded = gltf.load();
  CHECK(loaded.warnings == "");
  const Material& m = loaded.scene.materials.at(0);
  CHECK(glm::vec4(m.ior, m.specular_weight, m.clearcoat, m.clearcoat_roughness) ==
        glm::vec4(1.25, 0.5, 0.75, 0.25));
  CHECK(glm::vec4(m.clearcoat_normal_scale, m.sheen_roughness, m.transmission, m.thickness) ==
        glm::vec4(3, 0.125, 1, 4));
  CHECK(glm::mat3(m.specular_color, m.sheen_color, m.attenuation_color) ==
        glm::mat3(2, 1, 0, 0, 0.5, 1, 1, 0, 1));
  CHECK(m.attenuation_distance == 8);
  const auto texel_of = [](const TextureMap& map) {
    glm::vec4 color;
    map.texture.sample(std::array<Footprint, 1>{}, {&color, 1});
    return color;
  };
  for (const TextureMap* map : {&m.specular_weight_map, &m.sheen_roughness_map})
    CHECK(texel_of(*map).a == doctest::Approx(0.2));
  for (const TextureMap* map : {&m.specular_color_map, &m.sheen_color_map})
    CHECK(texel_of(*map).r == doctest::Approx(0.503).epsilon(1e-3));
  for (const TextureMap* map : {&m.clearcoat_map, &m.clearcoat_roughness_map,
                                &m.clearcoat_normal_map, &m.transmission_map, &m.thickness_map})
    CHECK(texel_of(*map).g == doctest::Approx(188 / 255.0));
}

TEST_CASE("any other material extension is named in a warning, required or not") {
  Gltf gltf =
      with_materials(R"([{"extensions": {"KHR_materials_iridescence": {}, "ACME_flakes": {}}}])");
  for (int required = 0; required < 2; ++required) {
    if (required == 1)
      gltf.json["extensionsRequired"] = {"KHR_materials_iridescence", "ACME_flakes"};
    const Loaded loaded = gltf.load();
    CHECK(loaded.scene.objects.size() == 1);
    CHECK_HAS(loaded.warnings, "KHR_materials_iridescence");
    CHECK_HAS(loaded.warnings, "ACME_flakes");
  }
}

TEST_CASE("variants are listed, and chosen by name or number") {
  Gltf gltf = with_materials(R"([{"emissiveFactor": [1, 0, 0]}, {"emissiveFactor": [0, 1, 0]}])");
  gltf.json["extensions"]["KHR_materials_variants"] =
      Json::parse(R"({"variants": [{"name": "Plain"}, {"name": "Pale Green"}]})");
  gltf.primitive()["extensions"]["KHR_materials_variants"] =
      Json::parse(R"({"mappings": [{"material": 1, "variants": [1]}]})");
  const auto green = [&](const char* variant) {
    return gltf.load({.variant = variant}).scene.materials.at(0).emissive.g;
  };
  CHECK(glm::vec4(green(""), green("Plain"), green("Pale Green"), green("1")) ==
        glm::vec4(0, 0, 1, 1));
  CHECK_ERROR(green("Blue"), "'Plain', 'Pale Green'");
  const Folder folder;
  folder.write("a.glb", gltf.glb());
  CHECK_HAS(shell(folder, "weft info a.glb").out, "1: Pale Green");
  check_one_line(shell(folder, "weft render a.glb -o a.png --variant Blue"), 1,
                 "no variant 'Blue'");
}

/// The middle of each object whose material matches, and its colour there, seen squarely in even
/// light.
std::vector<std::pair<glm::dvec3, glm::vec4>> swatches(
    Scene scene, const std::function<bool(const Material&)>& matches) {
  scene.ambient = glm::vec3(1);
  std::vector<std::pair<glm::dvec3, glm::vec4>> found;
  for (const Object& object : scene.objects) {
    if (!matches(scene.materials.at(object.material.value()))) continue;
    const glm::dvec3 center = Scene{.objects = {object}}.bounds().center();
    const Camera camera{
        .eye = center + glm::dvec3(0, 0, 20), .target = center, .ortho_height = 1e-3};
    found.emplace_back(
        center,
        pixel(Renderer().render(scene, camera, {.size = {1, 1}, .format = kFloatRgba}).color, 0,
              0));
  }
  return found;
}

TEST_CASE("AttenuationTest has one shade of blue in each column") {
  const std::optional data = public_data();
  if (!data) return;
  Scene scene = load(*data / "gltf-materials/AttenuationTest/AttenuationTest.glb").scene;
  // The grid behind the cubes would show through some and not others.
  for (Material& material : scene.materials) material.base_map = {};
  const auto cubes = swatches(scene, [](const Material& m) {
    return m.transmission > 0 && m.thickness_map.texture.empty();
  });
  int pairs = 0;
  for (const auto& [place, color] : cubes) {
    for (const auto& [other_place, other] : cubes) {
      if (std::abs(place.x - other_place.x) > 0.1 || place.y <= other_place.y) continue;
      ++pairs;
      CHECK(largest_difference(color, other) < 0.02);
      CHECK(color.b > 1.3 * color.r);
    }
  }
  CHECK(pairs == 5 * 6);
}

TEST_CASE("GlamVelvetSofa is blue, or pink in that variant") {
  const std::optional data = public_data();
  if (!data) return;
  const auto pixels_where = [&](const char* variant,
                                const std::function<bool(glm::vec4)>& matches) {
    const Scene scene =
        load(*data / "gltf-materials/GlamVelvetSofa/GlamVelvetSofa.glb", {.variant = variant})
            .scene;
    return count_pixels(
        Renderer()
            .render(scene, Camera::framing(scene), {.size = {64, 64}, .background = kClear})
            .color,
        matches);
  };
  CHECK(pixels_where("", [](glm::vec4 p) { return p.b > p.r + 40; }) > 250);
  CHECK(pixels_where("Pale Pink", [](glm::vec4 p) { return p.r > 100 && p.r > p.b + 5; }) > 250);
}

}  // namespace
}  // namespace weft::test
