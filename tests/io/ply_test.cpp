#include <algorithm>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

using namespace std::string_literals;

constexpr const char* kPlyXyz = "property float x\nproperty float y\nproperty float z\n";
constexpr const char* kPlyCorners = "property list uchar int vertex_indices\n";
constexpr const char* kPlySquare = "-1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n";

Loaded load_ply_bytes(const std::string& bytes, const LoadOptions& options = {}) {
  const Folder folder;
  save_image(folder / "red blue.png", make_image({2, 1}, {3}, [](int x, int) {
               return glm::vec4(x == 0 ? 255 : 0, 0, x == 0 ? 0 : 255, 255);
             }));
  return load(folder.write("A.PLY", bytes), options);
}

std::string text_ply(const std::string& header, const std::string& body) {
  return "ply\nformat ascii 1.0\n" + header + "end_header\n" + body;
}

/// The square from -1 to 1, seen from +z.
Image ply_picture(const Scene& scene) {
  return Renderer()
      .render(scene, {.eye = {0, 0, 5}, .ortho_height = 2},
              {.size = {16, 16}, .shading = Shading::unlit, .filter = Filter::point})
      .color;
}

template <class T>
std::string stored_as(double value, bool big_endian) {
  std::string bytes = bytes_of<T>({static_cast<T>(value)});
  if (big_endian) std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

TEST_CASE("PLY of every type, byte order and line end, whose data may start with a line feed") {
  using Store = std::string (*)(double, bool);
  const std::vector<std::pair<std::string, Store>> types{
      {"char", stored_as<std::int8_t>},   {"uint8", stored_as<std::uint8_t>},
      {"short", stored_as<std::int16_t>}, {"ushort", stored_as<std::uint16_t>},
      {"int32", stored_as<std::int32_t>}, {"uint", stored_as<std::uint32_t>},
      {"int64", stored_as<std::int64_t>}, {"float", stored_as<float>},
      {"float64", stored_as<double>}};
  for (const auto& entry : types) {
    const std::string& type = entry.first;
    for (const bool big : {false, true}) {
      for (const char* end : {"\n", "\r\n", "\r"}) {
        CAPTURE(type);
        std::string bytes;
        // The faces come first, among comments and an element of no use.
        for (const std::string& line :
             {"ply"s, "format binary_"s + (big ? "big" : "little") + "_endian 1.0",
              "element face 1"s, "property uchar flags"s, "comment end_header"s,
              std::string("property list ")
                  .append(type)
                  .append(" ")
                  .append(type)
                  .append(" vertex_index"),
              "element nothing 0"s, "element vertex 3"s, "property " + type + " z",
              "property " + type + " X", "property " + type + " y", "end_header"s})
          bytes += line + end;
        bytes += '\n';
        for (const double value : {3, 0, 1, 2, 7, 0, 0, 7, 2, 0, 7, 0, 1})
          bytes += entry.second(value, big);
        const Loaded loaded = load_ply_bytes(bytes);
        CHECK(loaded.warnings.empty());
        CHECK(loaded.scene.objects.at(0).mesh.data().indices ==
              std::vector<std::uint32_t>{0, 1, 2});
        CHECK(loaded.scene.bounds().min == glm::dvec3(0, 0, 7));
        CHECK(loaded.scene.bounds().max == glm::dvec3(2, 1, 7));
        bytes.pop_back();
        CHECK_ERROR(load_ply_bytes(bytes), "cut short");
      }
    }
  }
}

TEST_CASE("PLY text as people save it, and no cut of it is taken for the whole") {
  const std::string header = "element vertex 4\n"s + kPlyXyz + "element face 1\n" + kPlyCorners;
  const std::string text = text_ply(header, kPlySquare + "4 0 1 2 3"s);
  for (const std::string& saved :
       {text, "\xEF\xBB\xBF" + text, utf16(text), utf16(text, true),
        text_ply(header, "-1,0 -1 0 1 -1 0 1 1 0 -1 1 0 4 0 1 2 3"),
        text_ply(header, "\n-1 -1 0\n+1 -1 0\n1 1 0\n-1 1 0\n\n4\n0 1 2 3\n\n")}) {
    const Loaded loaded = load_ply_bytes(saved);
    CHECK(loaded.warnings.empty());
    CHECK(loaded.scene.objects.at(0).mesh.primitive_count() == 2);
    CHECK(loaded.scene.bounds().min == glm::dvec3(-1, -1, 0));
  }
  for (std::size_t size = 1; size + 1 < text.size(); ++size)
    CHECK(error_of([&] { load_ply_bytes(text.substr(0, size)); }) != "no error");
  CHECK_HAS(load_ply_bytes(text + "\n3 0 1 2\n").warnings, "more numbers than its header");
  CHECK_ERROR(load_ply_bytes(text_ply(header, kPlySquare + "3 0 1 4"s)), "vertex 4");
  CHECK_ERROR(load_ply_bytes(text, {.limits = {.primitives = 1}}), "--max-primitives");
  CHECK_ERROR(load_ply_bytes(text_ply("element vertex 4000000000\n"s + kPlyXyz, "0 0 0\n")),
              "1 of the 4000000000");
}

TEST_CASE("PLY strips keep their winding, and edges are lines") {
  const Scene scene =
      load_ply_bytes(text_ply("element vertex 4\n"s + kPlyXyz +
                                  "element tristrips 1\nproperty list int int vertex_indices\n"
                                  "element edge 1\nproperty int vertex1\nproperty int vertex2\n",
                              kPlySquare + "8 0 1 3 2 -1 0 1 2\n0 2\n"s))
          .scene;
  CHECK(scene.objects.at(0).mesh.data().indices ==
        std::vector<std::uint32_t>{0, 1, 3, 3, 1, 2, 0, 1, 2});
  CHECK(scene.objects.at(1).mesh.data().topology == Topology::lines);
  CHECK(scene.objects.at(1).mesh.data().positions ==
        std::vector<glm::vec3>{{-1, -1, 0}, {1, 1, 0}});
}

TEST_CASE("a cloud keeps its colours in every spelling, whichever way its normals point") {
  const auto three = [](const std::string& type, const char* r, const char* g, const char* b) {
    const std::string start = "property " + type + " ";
    return start + r + "\n" + start + g + "\n" + start + b + "\n";
  };
  const std::string normals =
      three("float", "nx", "ny", "nz") + three("uchar", "red", "green", "blue");
  for (const auto& [properties, values] : std::vector<std::pair<std::string, std::string>>{
           {three("uchar", "red", "green", "blue") + "property uchar alpha\n", "200 30 60 0"},
           {three("uchar", "diffuse_blue", "diffuse_green", "diffuse_red"), "60 30 200"},
           {three("float", "r", "g", "b"), "0.7843 0.1176 0.2353"},
           {three("float", "Red", "Green", "Blue"), "200 30 60"},
           {three("ushort", "red", "green", "blue"), "51400 7710 15420"},
           {three("float", "f_dc_0", "f_dc_1", "f_dc_2"), "1.008 -1.3554 -0.9384"},
           {"property uint rgb\n", "13114940"},
           {"property float rgb\n", "1.8377945e-38"},
           {normals, "0 0 0 200 30 60"},
           {normals, "0 0 -1 200 30 60"}}) {
    const Scene scene =
        load_ply_bytes(text_ply("element vertex 1\n"s + kPlyXyz + properties, "0 0 0 " + values))
            .scene;
    const Image image = Renderer().render(scene, {}, {.size = {1, 1}}).color;
    CHECK(pixel(image, 0, 0) == glm::vec4(200, 30, 60, 255));
  }
}

TEST_CASE("one colour that is brighter than white does not darken the others") {
  const Scene scene =
      load_ply_bytes(text_ply("element vertex 2\n"s + kPlyXyz +
                                  "property float red\nproperty float green\nproperty float blue\n",
                              "0 0 0 1 0 0\n1 0 0 2.5 0 0\n"))
          .scene;
  CHECK(scene.objects.at(0).mesh.data().colors.at(0) == glm::vec4(1, 0, 0, 1));
}

TEST_CASE("a point without colour is lit on the side that is seen") {
  const auto lit = [](const char* normal) {
    const Scene scene =
        load_ply_bytes(text_ply("element vertex 1\n"s + kPlyXyz +
                                    "property float nx\nproperty float ny\nproperty float nz\n",
                                "0 0 0 "s + normal))
            .scene;
    return pixel(Renderer().render(scene, {}, {.size = {1, 1}}).color, 0, 0);
  };
  CHECK(lit("0 -0.6 -0.8") == lit("0 0.6 0.8"));
  CHECK(lit("0 0.6 0.8").r > lit("0 -0.6 0.8").r + 50);
}

TEST_CASE("PLY faces have their own colours, or their own texture coordinates") {
  const std::string header = "element vertex 4\n"s + kPlyXyz + "element face 2\n" + kPlyCorners;
  for (const std::string& text :
       {text_ply(header + "property uchar red\nproperty uchar green\nproperty uchar blue\n",
                 kPlySquare + "3 0 1 2 255 0 0\n3 0 2 3 0 0 255\n"s),
        text_ply(header + "property list uchar float texcoord\ncomment TextureFile red blue.png \n",
                 kPlySquare + "3 0 1 2 6 .2 .5 .2 .5 .2 .5\n3 0 2 3 6 .7 .5 .7 .5 .7 .5\n"s)}) {
    const Loaded loaded = load_ply_bytes(text);
    CHECK(loaded.warnings.empty());
    CHECK(pixel(ply_picture(loaded.scene), 9, 8) == glm::vec4(255, 0, 0, 255));
    CHECK(pixel(ply_picture(loaded.scene), 6, 7) == glm::vec4(0, 0, 255, 255));
  }
}

TEST_CASE("a survey's points keep their centimetres, even beside one at the origin") {
  std::string body = "0 0 0\n";
  for (int i = 0; i < 99; ++i) body += "500000.25 " + std::to_string(4649776 + 0.01 * i) + " 100\n";
  const Scene scene =
      load_ply_bytes(
          text_ply("element vertex 100\nproperty double x\nproperty double y\nproperty double z\n",
                   body))
          .scene;
  const Object& object = scene.objects.at(0);
  for (int i = 0; i < 99; ++i) {
    const glm::dvec3 point = object.transform * glm::dvec4(object.mesh.data().positions[i + 1], 1);
    CHECK(glm::distance(point, glm::dvec3(500000.25, 4649776 + 0.01 * i, 100)) < 1e-5);
  }
}

TEST_CASE("with no flags a sparse cloud is plain to see, and strays do not shrink it") {
  Random random(3);
  std::string body = "900 0 0\n0 -5000 70\n";
  for (int i = 0; i < 300; ++i) {
    const glm::dvec3 p = random.in_cube(1);
    body += std::to_string(p.x) + " " + std::to_string(p.y) + " " + std::to_string(p.z) + "\n";
  }
  const Folder folder;
  folder.write("a.ply", text_ply("element vertex 302\n"s + kPlyXyz, body));
  const auto covered = [&](const std::string& flags) {
    CHECK(shell(folder, "weft render a.ply -o a.png --aa 1 " + flags).status == 0);
    return count_pixels(load_image(folder / "a.png"), [](glm::vec4 c) { return c.r > 128; });
  };
  CHECK(covered("") > 300 * 25);
  CHECK(covered("--point-size 1") > 290);
  CHECK(covered("--point-size 1") <= 302);
}

}  // namespace
}  // namespace weft::test
