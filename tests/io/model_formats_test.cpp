// FBX and COLLADA, and what glTF has beyond meshes.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

void check_triangle(const Scene& scene, const glm::dvec3& corner) {
  REQUIRE(scene.objects.size() == 1);
  CHECK(scene.objects[0].mesh.primitive_count() == 1);
  CHECK(glm::distance(scene.bounds().min, corner) < 1e-6);
  CHECK(glm::distance(scene.bounds().max, corner + glm::dvec3(2, 1, 0)) < 1e-6);
}

std::string collada(const std::string& nodes, const std::string& library = "") {
  return R"(<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_geometries><geometry id="g"><mesh><source id="p"><float_array id="a" count="9">0 0 0 2 0 0 0 1 0</float_array>
<technique_common><accessor source="#a" count="3" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>
<param name="Z" type="float"/></accessor></technique_common></source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry></library_geometries>)" +
         library + R"(<library_visual_scenes><visual_scene id="s">)" + nodes +
         R"(</visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>)";
}

TEST_CASE("FBX and COLLADA nodes are placed, and a cycle of them is refused") {
  if (lacks({Library::assimp, Library::pugixml})) return;
  const Folder folder;
  check_triangle(load_scene(folder.write("a.fbx", R"(; FBX 7.4.0 project file
FBXHeaderExtension:  {
  FBXHeaderVersion: 1003
  FBXVersion: 7400
}
Objects:  {
  Geometry: 1, "Geometry::g", "Mesh" {
    Vertices: *9 {
      a: 0,0,0,2,0,0,0,1,0
    }
    PolygonVertexIndex: *3 {
      a: 0,1,-3
    }
  }
  Model: 2, "Model::m", "Mesh" {
    Version: 232
    Properties70:  {
      P: "Lcl Translation", "Lcl Translation", "", "A",5,0,0
    }
  }
}
Connections:  {
  C: "OO",2,0
  C: "OO",1,2
}
)")),
                 {5, 0, 0});
  check_triangle(
      load_scene(folder.write(
          "a.dae",
          collada(
              R"(<node id="n"><translate>5 0 0</translate><instance_geometry url="#g"/></node>)"))),
      {5, 0, 0});
  const std::string cycle =
      collada(R"(<node id="n"><instance_node url="#l"/></node>)",
              R"(<library_nodes><node id="l"><instance_node url="#l"/></node></library_nodes>)");
  CHECK_ERROR(load_scene(folder.write("b.dae", cycle)), "b.dae");
}

TEST_CASE("an animated glTF node, a joint and a morph target are posed at the time") {
  Gltf file;
  const Bounds rest = file.load().scene.bounds();
  const int times = file.add_floats({0, 2}, "SCALAR");
  const auto animate = [&](int node, const char* path, int values) {
    file.json["animations"] = {
        {{"samplers", {{{"input", times}, {"output", values}}}},
         {"channels", {{{"sampler", 0}, {"target", {{"node", node}, {"path", path}}}}}}}};
  };
  SUBCASE("node") {
    animate(0, "translation", file.add_floats({0, 0, 0, 0, 0, 8}, "VEC3"));
  }
  SUBCASE("joint") {
    file.json["nodes"].push_back(Json::object());
    file.json["scenes"][0]["nodes"].push_back(1);
    file.json["nodes"][0]["skin"] = 0;
    file.json["skins"] = {{{"joints", {1}}}};
    const int joints = file.add_accessor(std::string(12, '\0'), Gltf::kUnsignedByte, "VEC4", 3);
    const int weights = file.add_floats({1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0}, "VEC4");
    file.primitive()["attributes"].update({{"JOINTS_0", joints}, {"WEIGHTS_0", weights}});
    animate(1, "translation", file.add_floats({0, 0, 0, 0, 0, 8}, "VEC3"));
  }
  SUBCASE("morph target") {
    const int moves = file.add_floats({0, 0, 8, 0, 0, 8, 0, 0, 8}, "VEC3");
    file.primitive()["targets"] = {{{"POSITION", moves}}};
    animate(0, "weights", file.add_floats({0, 1}, "SCALAR"));
  }
  CHECK(glm::distance(file.load({.time = 0.5}).scene.bounds().min, rest.min + glm::dvec3(0, 0, 2)) <
        1e-6);
  CHECK(file.load().scene.bounds().min == rest.min);
}

TEST_CASE("a glTF file's lights and cameras are placed by their nodes") {
  Gltf file;
  file.json["extensions"]["KHR_lights_punctual"]["lights"] = {
      {{"type", "point"}, {"color", {1, 0, 0}}}};
  file.json["cameras"] = {
      {{"type", "perspective"}, {"perspective", {{"yfov", 0.5}, {"znear", 0.1}}}}};
  file.json["nodes"][0].update({{"camera", 0}, {"translation", {1, 2, 3}}});
  file.json["nodes"][0]["extensions"]["KHR_lights_punctual"]["light"] = 0;
  const Scene scene = file.load().scene;
  CHECK(scene.lights.at(0).position == glm::dvec3(1, 2, 3));
  CHECK(scene.lights.at(0).color.g == 0);
  CHECK(scene.cameras.at(0).eye == glm::dvec3(1, 2, 3));
  CHECK(scene.cameras.at(0).fov == doctest::Approx(glm::degrees(0.5)));
}

}  // namespace
}  // namespace weft::test
