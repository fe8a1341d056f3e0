// STL, OFF and 3MF.

#include <zlib.h>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

using namespace std::string_literals;

Loaded load_as(const std::string& name, const std::string& bytes) {
  const Folder folder;
  return load(folder.write(name, bytes));
}

void check_box(const Scene& scene, const glm::dvec3& low, const glm::dvec3& high) {
  CHECK(glm::distance(scene.bounds().min, low) < 1e-6);
  CHECK(glm::distance(scene.bounds().max, high) < 1e-6);
}

std::string binary_stl(std::string header, std::uint32_t count, std::uint16_t spare = 0) {
  header.resize(80, ' ');
  return header + bytes_of<std::uint32_t>({count}) +
         bytes_of<float>({NAN, 0, 0, 0, 0, 0, 2, 0, 0, 0, 1, 0}) + bytes_of<std::uint16_t>({spare});
}

TEST_CASE("STL is read as text in any case, and as binary even if that starts with 'solid'") {
  const std::string text =
      "solid vertex 1\r\nFacet Normal -1.#IND nan\r\nOUTER LOOP\r\nVERTEX 0 0 0\r\nvertex 2,0 0 "
      "0\r\n"
      "Vertex 0 1E0 0\r\nendloop\r\nendfacet\r\nENDSOLID";
  for (
      const std::string& bytes :
      {text, utf16(text), binary_stl("solid a", 1), binary_stl("solid a", 1) + "\r\n",
       binary_stl("", 0),
       "solid facet normal 0 0 1 outer loop vertex 0 0 0 vertex 2 0 0 vertex 0 1 0 endloop endfacet endsolid"s}) {
    const Loaded loaded = load_as("A.STL", bytes);
    CHECK(loaded.warnings.empty());
    check_box(loaded.scene, {0, 0, 0}, {2, 1, 0});
    CHECK(loaded.scene.objects.at(0).mesh.data().normals.at(0) == glm::vec3(0, 0, 1));
  }
  CHECK(load_as("a.stl", text + "\n" + text).scene.objects.at(1).id == 1);
  CHECK_ERROR(load_as("a.stl", binary_stl("solid", 2)), "1 of the 2 triangles");
  CHECK_ERROR(load_as("a.stl", text.substr(0, text.find("Vertex"))), "cut short");
  check_box(load_as("a.stl",
                    "solid\nfacet\nvertex 5e6 4e6 0\nvertex 5000000.01 4e6 0\nvertex 5e6 "
                    "4000000.02 0\nendfacet\nendsolid")
                .scene,
            {5e6, 4e6, 0}, {5000000.01, 4000000.02, 0});
}

TEST_CASE("STL has colours in two ways") {
  const auto colors = [](const std::string& bytes) {
    return load_as("a.stl", bytes).scene.objects.at(0).mesh.data().colors;
  };
  CHECK(colors(binary_stl("", 1)).empty());
  CHECK(colors(binary_stl("", 1, 0x801F)).at(0) == glm::vec4(0, 0, 1, 1));
  CHECK(colors(binary_stl("COLOR=\0\xFF\0\xFF"s, 1, 0x001F)).at(0) == glm::vec4(1, 0, 0, 1));
  CHECK(colors(binary_stl("COLOR=\0\xFF\0\xFF"s, 1, 0x8000)).at(0) == glm::vec4(0, 1, 0, 1));
}

TEST_CASE("an STL stands with z up only where Weft places the camera") {
  const Folder folder;
  CHECK(Camera::framing(load_scene(folder.write("a.stl", binary_stl("", 1)))).up ==
        glm::dvec3(0, 0, 1));
  const auto picture = [&](const std::string& flags) {
    CHECK(shell(folder, "weft render a.stl -o a.png --size 32x32 " + flags).status == 0);
    return folder.read("a.png");
  };
  CHECK(picture("") == picture("--up 0,0,1"));
  CHECK(picture("") != picture("--up 0,1,0"));
  CHECK(picture("--eye 3,2,4") == picture("--eye 3,2,4 --up 0,1,0"));
}

TEST_CASE("a large mesh has its sphere's normals, whatever the threads") {
  constexpr int kSide = 200;
  std::string bytes = std::string(80, ' ') + bytes_of<std::uint32_t>({2 * kSide * kSide});
  for (int cell = 0; cell < kSide * kSide; ++cell) {
    for (const std::array<int, 3>& corners : {std::array{0, 1, 3}, std::array{0, 3, 2}}) {
      std::vector<glm::vec3> facet{glm::vec3(0)};
      for (const int k : corners)
        facet.push_back(glm::normalize(
            glm::vec3(cell % kSide + k % 2 - 100, cell / kSide + (k >> 1) - 100, 150)));
      bytes += bytes_of(facet) + "\0\0"s;
    }
  }
  const Folder folder;
  const Mesh mesh = load_scene(folder.write("a.stl", bytes)).objects.at(0).mesh;
  float worst = 0;
  for (const std::uint32_t i : mesh.data().indices) {
    const glm::vec3 p = mesh.data().positions[i];
    if (std::max(std::abs(p.x), std::abs(p.y)) < 0.66F * p.z)
      worst = std::max(worst, glm::distance(p, mesh.data().normals[i]));
  }
  CHECK(worst < 5e-4);
  CHECK(load_scene(folder / "a.stl", {.execution = {1}}).objects.at(0).mesh.data().normals ==
        mesh.data().normals);
}

TEST_CASE("OFF, with comments, colours, and ModelNet's first line") {
  const std::string vertices = "0 0 0\n2 0 0 # a comment\n\n0 1 0\n";
  for (const char* start : {"OFF\n3 1 0\n", "OFF3 1 0\n", "# made by\nOFF 3 1\n", "3 1 3\n"})
    check_box(load_as("a.off", start + vertices + "3 0 1 2\n").scene, {0, 0, 0}, {2, 1, 0});
  for (const std::string& text :
       {"OFF\n3 1 0\n" + vertices + "3 0 1 2 255 0 0\n",
        "COFF\n3 1 0\n0 0 0 1 0 0 1\n2 0 0 1 0 0 1\n0 1 0 1 0 0 1\n3 0 1 2\n"s})
    CHECK(load_as("a.off", text).scene.objects.at(0).mesh.data().colors.at(2) ==
          glm::vec4(1, 0, 0, 1));
  CHECK_ERROR(load_as("a.off", "OFF\n3 2 0\n" + vertices + "3 0 1 2\n"), "cut short");
}

/// Uncompressed, with its sizes in ZIP64's fields as slicers have them.
std::string zip_of(const std::vector<std::pair<std::string, std::string>>& entries) {
  const auto shorts = [](std::initializer_list<std::size_t> values) {
    return bytes_of(std::vector<std::uint16_t>(values.begin(), values.end()));
  };
  const auto words = [](std::initializer_list<std::size_t> values) {
    return bytes_of(std::vector<std::uint32_t>(values.begin(), values.end()));
  };
  std::string files;
  std::string directory;
  for (const auto& [name, data] : entries) {
    const std::string fields =
        shorts({45, 0, 0, 0, 33}) +
        words({crc32(0, reinterpret_cast<const Bytef*>(data.data()), data.size()), ~0U, ~0U}) +
        shorts({name.size(), 20});
    const std::string tail = name + shorts({1, 16}) + words({data.size(), 0, data.size(), 0});
    directory.append("PK\1\2")
        .append(shorts({45}))
        .append(fields)
        .append(shorts({0, 0, 0}))
        .append(words({0, files.size()}))
        .append(tail);
    files.append("PK\3\4").append(fields).append(tail).append(data);
  }
  return files + directory + "PK\5\6" + shorts({0, 0, entries.size(), entries.size()}) +
         words({directory.size(), files.size()}) + shorts({0});
}

TEST_CASE("3MF places its components, from other files too, with their colours") {
  if (lacks({Library::libzip, Library::pugixml})) return;
  const std::string part =
      R"(<model><resources><m:colorgroup id="7"><m:color color="#FF0000"/><m:color color="#0000FFFF"/></m:colorgroup>
      <object id="1" pid="7" pindex="0"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="2" y="0" z="0"/><vertex x="0" y="1" z="0"/></vertices>
      <triangles><triangle v1="0" v2="1" v3="2" p1="0" p2="1" p3="0"/></triangles></mesh></object></resources></model>)";
  const auto archive = [&](const std::string& component) {
    return zip_of(
        {{"_rels/.rels",
          R"(<Relationships><Relationship Target="/3D/my%20main.model" Type="x/3dmodel"/></Relationships>)"},
         {"3D/my main.model",
          R"(<model><resources><object id="1"><components><component )" + component +
              R"(/></components></object></resources><build><item objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 5"/></build></model>)"},
         {"3D/Objects/a.model", part}});
  };
  // A quarter turn about z.
  const std::string whole =
      archive(R"(p:path="/3D/Objects/a.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 10 0 0")");
  const Loaded loaded = load_as("a.3mf", whole);
  CHECK(loaded.warnings.empty());
  check_box(loaded.scene, {9, 0, 5}, {10, 2, 5});
  CHECK(loaded.scene.up == glm::dvec3(0, 0, 1));
  CHECK(loaded.scene.objects.at(0).mesh.data().colors ==
        std::vector<glm::vec4>{{1, 0, 0, 1}, {0, 0, 1, 1}, {1, 0, 0, 1}});
  CHECK_ERROR(load_as("a.3mf", archive(R"(objectid="1")")), "nested deeper");
  CHECK_ERROR(load_as("a.3mf", archive(R"(objectid="4")")), "object '4'");
  CHECK_ERROR(load_as("a.3mf", whole.substr(0, whole.size() / 2)), "cut short");
}

}  // namespace
}  // namespace weft::test
