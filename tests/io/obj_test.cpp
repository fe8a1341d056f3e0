#include <cmath>
#include <locale>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

const std::string kVertices = "v 0 0 0\nv 1.5 0 0\nv 0 2.5 0\n";
const std::string kObjTriangle = kVertices + "f 1 2 3\n";
const std::vector<glm::vec3> kPositions{{0, 0, 0}, {1.5, 0, 0}, {0, 2.5, 0}};

Loaded load_text(const std::string& obj, const std::string& mtl = "") {
  const Folder folder;
  folder.write("m.mtl", mtl);
  return load(folder.write("model.obj", obj));
}

MeshData first_mesh(const std::string& obj) {
  return load_text(obj).scene.objects.at(0).mesh.data();
}

Material first_material(const std::string& mtl) {
  return load_text("mtllib m.mtl\nusemtl a\n" + kObjTriangle, "newmtl a\n" + mtl)
      .scene.materials.at(0);
}

double area_of(const MeshData& mesh) {
  double area = 0;
  for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
    const auto at = [&](int k) { return mesh.positions[mesh.indices[i + k]]; };
    area += glm::length(glm::cross(at(1) - at(0), at(2) - at(0))) / 2;
  }
  return area;
}

TEST_CASE("text as people save it gives the same triangle") {
  for (const std::string& text :
       {"\xEF\xBB\xBF" + kObjTriangle, utf16(kObjTriangle), utf16(kObjTriangle, true),
        utf16(kObjTriangle).substr(2), std::string("v 0 0 0\r\nv 1.5 0 0\r\nv 0 2.5 0\r\nf 1 2 3"),
        std::string("v 0 0 0\rv 1.5 0 0\rv 0 2.5 0\rf 1 2 3\r"),
        std::string(
            "\tv\t0\t0\t0\n v  +1.5e0 0 0 1 # w\nv 0 \\\n 2.5 \\\r\n0\nf 1 2 \\\n 3 # a face\n"),
        std::string("v 0 0 0\nv 1,5 0,0 0,0\nv 0 2,5 0\nf 1 2 3\n"),
        kVertices + "f 1// 2// 3//\nf 1 2\n", kVertices + "f 1/0/0 2/0/0 3/0/0\n"}) {
    const MeshData mesh = first_mesh(text);
    CHECK(mesh.positions == kPositions);
    CHECK(mesh.indices.size() == 3);
  }
}

TEST_CASE("the program's locale does not matter") {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Comma));
  const MeshData mesh = first_mesh(kObjTriangle);
  std::locale::global(before);
  CHECK(mesh.positions == kPositions);
}

TEST_CASE("negative indices count back from where they stand") {
  const Scene scene =
      load_text(kVertices + "f -3 -2 -1\no second\nv 0 0 7\nv 1 0 7\nv 0 1 7\nf -3 -2 -1\n").scene;
  REQUIRE(scene.objects.size() == 2);
  CHECK(scene.objects[0].mesh.data().positions == kPositions);
  CHECK(scene.objects[1].mesh.data().positions[0].z == 7);
}

TEST_CASE("concave faces cover their own area, from whichever corner they start") {
  const std::vector<std::string> corners{"0 0", "4 0", "4 3", "3 3", "3 1", "1 1", "1 3", "0 3"};
  for (int start = 0; start < 8; ++start) {
    std::string text;
    for (int k = 0; k < 8; ++k) text += "v 5 " + corners[(start + k) % 8] + "\n";
    CHECK(area_of(first_mesh(text + "f 1 2 3 4 5 6 7 8")) == doctest::Approx(8));
    CHECK(area_of(first_mesh(text + "f 8 7 6 5 4 3 2 1")) == doctest::Approx(8));
  }
}

TEST_CASE("a face may have more than 255 corners") {
  std::string text;
  std::string face = "f";
  for (int k = 0; k < 600; ++k) {
    const double radius = 1 + k % 2;
    text += "v " + std::to_string(radius * std::cos(k * M_PI / 300)) + " " +
            std::to_string(radius * std::sin(k * M_PI / 300)) + " 0\n";
    face += " " + std::to_string(k + 1);
  }
  CHECK(area_of(first_mesh(text + face)) ==
        doctest::Approx(600 * std::sin(M_PI / 300)).epsilon(1e-4));
}

TEST_CASE("missing normals are smooth over gentle bends and sharp at creases") {
  const auto normal_at_fold = [](const std::string& height) {
    return first_mesh("v 0 0 0\nv 0 1 0\nv -1 0 0\nv 1 0 " + height + "\nf 1 2 3\nf 1 4 2\n")
        .normals[0];
  };
  CHECK(normal_at_fold("0.2").x == doctest::Approx(-std::sin(std::atan(0.2) / 2)).epsilon(1e-3));
  CHECK(normal_at_fold("3") == glm::vec3(0, 0, 1));
}

TEST_CASE("vertex colours, lines, points and point clouds") {
  CHECK(first_mesh("v 0 0 0 1 0 0\nv 1 0 0 0 0.5 0\nv 0 1 0 0 0 1\nf 1 2 3").colors[1].g ==
        doctest::Approx(0.21404).epsilon(1e-4));
  CHECK(first_mesh("v 0 0 0 255 0 0\n").colors[0] == glm::vec4(1, 0, 0, 1));
  CHECK(first_mesh(kVertices + "g wire\nl 1 2 3\ng other\n").indices ==
        std::vector<std::uint32_t>{0, 1, 1, 2});
  CHECK(first_mesh(kVertices + "p 1 3\n").positions.size() == 2);
  CHECK(first_mesh(kVertices).topology == Topology::points);
}

TEST_CASE("a small model far from the origin keeps its shape") {
  const Scene scene =
      load_text("v 0 5000000 0\nv 0.1 5000000 0\nv 0 5000000.1 0.1\nf 1 2 3\n").scene;
  CHECK(glm::distance(scene.bounds().max - scene.bounds().min, glm::dvec3(0.1)) < 1e-7);
  CHECK(scene.bounds().min.y == doctest::Approx(5e6).epsilon(1e-12));
}

TEST_CASE("a NaN vertex drops only its own faces") {
  CHECK(load_text(kObjTriangle + "v nan 1.#QNAN -inf\nf 1 2 4\n").scene.bounds().max ==
        glm::dvec3(1.5, 2.5, 0));
}

TEST_CASE("materials and textures are found by names from other machines") {
  const Folder folder;
  save_image(folder / "tex/a.png", random_image({3, 2}, {3}, 1));
  save_image(folder / "café b.png", random_image({3, 2}, {3}, 1));
  const auto obj =
      folder.write("CUBE.OBJ", "mtllib my cube.mtl\nusemtl caf\xE9 cr\xE8me\n" + kObjTriangle);
  for (const char* map : {"map_Kd Tex\\A.PNG", "map_Kd C:\\Users\\someone\\tex\\a.png",
                          "map_kd /home/else/café b.png",
                          "map_Kd -bm 0.5 -s 1 1 -blendu on tex/a.png", "map_Kd \"café b.png\""}) {
    folder.write("my cube.mtl", std::string("newmtl café crème\r\n") + map);
    const Loaded loaded = load(obj);
    CHECK(loaded.warnings.empty());
    CHECK(loaded.scene.materials.at(0).base_map.texture.size() == Size{3, 2});
    CHECK(loaded.scene.materials.at(0).base_color == glm::vec4(1));
  }
}

TEST_CASE("a texture is upright, and -s and -o move it as in OBJ's own coordinates") {
  const Folder folder;
  const Image image = random_image({4, 4}, {3}, 1);
  save_image(folder / "a.png", image);
  const auto obj = folder.write("quad.obj",
                                "mtllib m.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 "
                                "0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4");
  const auto draw = [&](const std::string& options, int side) {
    folder.write("m.mtl", "newmtl a\nmap_Kd " + options + " a.png");
    return Renderer()
        .render(load_scene(obj), {.ortho_height = 2},
                {.size = {side, side}, .shading = Shading::unlit, .filter = Filter::point})
        .color;
  };
  CHECK(largest_difference(draw("", 4), image) == 0);
  CHECK(largest_difference(draw("-s 0.5 0.5 -o 0.25", 2),
                           ImageView{image.row(2) + 3, {2, 2}, {3}, 12}) == 0);
}

TEST_CASE("MTL values") {
  CHECK(first_material("Kd 0,5 0,25 1\n").base_color == glm::vec4(0.5, 0.25, 1, 1));
  CHECK(first_material("Kd 0.5\n").base_color == glm::vec4(0.5, 0.5, 0.5, 1));
  CHECK(first_material("d 0.25\n").alpha_mode == AlphaMode::blend);
  CHECK(first_material("Tr 0.25\n").base_color.a == 0.75F);
  CHECK(first_material("Ks 1 0 0\nNs 50\n").specular.r == 1);
  CHECK(first_material("Ke 0 2 0\n").emissive.g == 2);
}

TEST_CASE("map_d cuts out") {
  const Folder folder;
  save_image(folder / "mask.png", make_image({2, 1}, {1}, [](int x, int) {
               return glm::vec4(255.0F * static_cast<float>(x));
             }));
  folder.write("m.mtl", "newmtl a\nmap_d mask.png");
  const Material material =
      load_scene(folder.write("a.obj", "mtllib m.mtl\nusemtl a\n" + kObjTriangle)).materials.at(0);
  std::array<glm::vec4, 2> colors{};
  material.base_map.texture.sample(std::array{Footprint{{0.25, 0.5}}, Footprint{{0.75, 0.5}}},
                                   colors);
  CHECK(material.alpha_mode == AlphaMode::cutout);
  CHECK((colors[0] == kClear && colors[1] == glm::vec4(1)));
}

TEST_CASE("a missing library or texture is a warning, and the rest is drawn") {
  const Loaded no_library = load_text("mtllib gone.mtl\nusemtl a\n" + kObjTriangle);
  CHECK_HAS(no_library.warnings, "'gone.mtl' is not found");
  CHECK(no_library.scene.objects.size() == 1);
  const Loaded no_texture =
      load_text("mtllib m.mtl\nusemtl a\n" + kObjTriangle, "newmtl a\nKd 1 0 0\nmap_Kd gone.png");
  CHECK_HAS(no_texture.warnings, "'gone.png' is not found");
  CHECK(no_texture.scene.materials.at(0).base_color == glm::vec4(1, 0, 0, 1));
}

TEST_CASE("a large surface has no false twins, and keeps its vertices in order" *
          doctest::test_suite("long")) {
  constexpr int kCells = 700;
  std::string text;
  for (int i = 0; i < kCells * kCells; ++i)
    text += "v " + std::to_string(i % kCells) + " 0 " + std::to_string(i / kCells) + "\n";
  for (int i = 1; i < kCells * (kCells - 1); ++i) {
    const auto at = [&](int offset) { return " " + std::to_string(i + offset); };
    if (i % kCells != 0)
      text += "f" + at(0) + at(kCells) + at(1) + "\nf" + at(1) + at(kCells) + at(kCells + 1) + "\n";
  }
  const Scene scene = load_text(text).scene;
  REQUIRE(scene.objects.size() == 1);
  CHECK(scene.objects[0].mesh.data().positions[kCells + 2] == glm::vec3(2, 0, 1));
}

TEST_CASE("a file large enough for two threads counts backward, and names its first fault") {
  const std::string padding = "#" + std::string(1 << 20, '.') + "\n";
  const Scene scene = load_text(kVertices + padding + "v 7 7 7\nf -1 -2 -3\nv 9 9 9\n").scene;
  const MeshData& mesh = scene.objects.at(0).mesh.data();
  CHECK(mesh.positions.at(mesh.indices.at(0)) == glm::vec3(7));
  CHECK_ERROR(load_text(kVertices + padding + "f 0 1 2\nv 1 two 3\n"), "line 5");
  CHECK_ERROR(load_text(kVertices + padding + "v 1 two 3\nf 0 1 2\n"), "line 5");
}

TEST_CASE("broken files are refused with the cause") {
  CHECK_ERROR(load_text(kVertices + "f 1 2 4"),
              "model.obj: a face uses vertex 4, but the file has 3");
  CHECK_ERROR(load_text(kVertices + "f 0 1 2"), "line 4: '0' is not a vertex");
  CHECK_ERROR(load_text(kVertices + "f 1 2 -4"), "line 4");
  CHECK_ERROR(load_text("v 0 0 0\nv 1 two 3\n"), "line 2: 'two' is not a number");
  CHECK_ERROR(load_text("v 1 2"), "line 1");
  CHECK_ERROR(load_text("<html>Not Found</html>"), "no vertices");
  CHECK_ERROR(load_text(""), "is empty");
}

}  // namespace
}  // namespace weft::test
