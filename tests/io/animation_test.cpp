// Loading a model once, and posing it each frame.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

/// Its triangle hangs on a joint. "Rise" lifts that by 8 from 1 s to 3 s, and "Broken" has too few
/// values.
Gltf rising_triangle() {
  Gltf file;
  file.json["nodes"].push_back({{"camera", 0}});
  file.json["cameras"] = {
      {{"type", "perspective"}, {"perspective", {{"yfov", 0.5}, {"znear", 0.1}}}}};
  file.json["scenes"][0]["nodes"].push_back(1);
  file.json["nodes"][0]["skin"] = 0;
  file.json["skins"] = {{{"joints", {1}}}};
  const int joints = file.add_accessor(std::string(12, '\0'), Gltf::kUnsignedByte, "VEC4", 3);
  const int weights = file.add_floats({1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0}, "VEC4");
  file.primitive()["attributes"].update({{"JOINTS_0", joints}, {"WEIGHTS_0", weights}});
  const int times = file.add_floats({1, 3}, "SCALAR");
  for (const auto& [name, values] : {std::pair("Broken", file.add_floats({0, 0, 0}, "VEC3")),
                                     {"Rise", file.add_floats({0, 0, 0, 0, 8, 0}, "VEC3")}}) {
    file.json["animations"].push_back(
        {{"name", name},
         {"samplers", {{{"input", times}, {"output", values}}}},
         {"channels", {{{"sampler", 0}, {"target", {{"node", 1}, {"path", "translation"}}}}}}});
  }
  return file;
}

TEST_CASE("a model is posed after its file has gone, and copies keep their poses") {
  SceneFile file;
  {
    const Folder folder;
    file = load_scene_file(folder.write("a.glb", rising_triangle().glb()));
  }
  REQUIRE(file.clips.size() == 2);
  CHECK(file.clips[1].name == "Rise");
  CHECK(file.clips[1].start == 1);
  CHECK(file.clips[1].duration == 2);
  const double rest = file.scene.bounds().min.y;
  Scene scene = file.scene;
  for (const double time : {2.5, 0.0, 1.25, 9.0}) {
    file.pose(scene, 1, time);
    const double risen = 4 * std::clamp(time - 1, 0.0, 2.0);
    CHECK(scene.bounds().min.y == doctest::Approx(rest + risen));
    CHECK(scene.cameras[0].eye.y == doctest::Approx(risen));
  }
  CHECK(file.scene.bounds().min.y == rest);
  CHECK_ERROR(file.pose(scene, 0, 0),
              "a.glb: has an animation whose times and values do not match");
  CHECK_ERROR(file.pose(scene, 2, 0), "has no animation '2'; it has 'Broken', 'Rise'");
  scene.objects.clear();
  CHECK_ERROR(file.pose(scene, 1, 0), "lost some of its objects");
}

TEST_CASE("a scene file's models play where they stand, unless they have a time") {
  const Folder folder;
  folder.write("a.glb", rising_triangle().glb());
  SceneFile file = load_scene_file(folder.write("scene.json", R"({"objects": [
      {"model": "a.glb", "animation": "Rise", "time": 2},
      {"model": "a.glb", "animation": "Rise", "scale": 2, "casts_shadow": false}]})"));
  REQUIRE(file.clips.size() == 1);
  CHECK(file.clips[0].duration == 3);
  file.pose(file.scene, 0, 3);
  CHECK(file.scene.objects[0].transform[3].y == doctest::Approx(4));
  CHECK(file.scene.objects[1].transform[3].y == doctest::Approx(16));
  CHECK(!file.scene.objects[1].casts_shadow);
}

TEST_CASE("the command plays a clip over its frames, in the picture, and lists the clips") {
  const Folder folder;
  folder.write("a.glb", rising_triangle().glb());
  const Outcome outcome = shell(folder, R"(set -e
    weft info a.glb
    play="weft render a.glb --animation Rise --size 64x64 -o c.png"
    $play --camera auto --frames 4 --depth framed%d.npy
    $play --eye 0,4,20 --target 0,4,0 --frames 4 --range 3 --depth played.npy
    $play --eye 0,4,20 --target 0,4,0 --frames 4 --time 2.5 --depth posed.npy)");
  REQUIRE(outcome.status == 0);
  CHECK_HAS(outcome.out, "1: Rise, 2 s");
  CHECK(folder.read("played.npy") == folder.read("posed.npy"));
  for (const std::string frame : {"0", "3"})
    CHECK(count_pixels(load_image(folder / ("framed" + frame + ".npy")),
                       [](glm::vec4 p) { return p.r > 0; }) > 10);
  CHECK(folder.read("framed0.npy") != folder.read("framed1.npy"));
}

std::string collada_source(const std::string& id, const std::string& values, int count,
                           const std::string& params, int stride = 1,
                           const std::string& kind = "float") {
  return "<source id='" + id + "'><" + kind + "_array id='" + id + "-a' count='" +
         std::to_string(count * stride) + "'>" + values + "</" + kind +
         "_array><technique_common><accessor source='#" + id + "-a' count='" +
         std::to_string(count) + "' stride='" + std::to_string(stride) + "'>" + params +
         "</accessor></technique_common></source>";
}

TEST_CASE("a COLLADA skin follows its joints by their weights") {
  if (lacks({Library::assimp, Library::pugixml})) return;
  const std::string same = "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 ";
  const std::string matrix = "<param name='TRANSFORM' type='float4x4'/>";
  const std::string text =
      "<COLLADA version='1.4.1'><library_geometries><geometry id='g'><mesh>" +
      collada_source("p", "0 0 0 1 0 0 0 1 0", 3,
                     "<param name='X' type='float'/><param name='Y' type='float'/><param name='Z' "
                     "type='float'/>",
                     3) +
      R"(<vertices id='v'><input semantic='POSITION' source='#p'/></vertices><triangles count='1'>
      <input semantic='VERTEX' source='#v' offset='0'/><p>2 0 1</p></triangles></mesh></geometry>
      </library_geometries><library_controllers><controller id='c'><skin source='#g'>)" +
      collada_source("j", "still moving", 2, "<param name='JOINT' type='name'/>", 1, "Name") +
      collada_source("b", same + same, 2, matrix, 16) +
      collada_source("w", "1 0.75 0.25", 3, "<param name='WEIGHT' type='float'/>") +
      R"(<joints><input semantic='JOINT' source='#j'/><input semantic='INV_BIND_MATRIX' source='#b'/></joints>
      <vertex_weights count='3'><input semantic='JOINT' source='#j' offset='0'/>
      <input semantic='WEIGHT' source='#w' offset='1'/><vcount>1 2 1</vcount><v>0 0 0 1 1 2 1 0</v>
      </vertex_weights></skin></controller></library_controllers><library_animations><animation id='a'>)" +
      collada_source("t", "0 2", 2, "<param name='TIME' type='float'/>") +
      collada_source("o", same + "1 0 0 0 0 1 0 0 0 0 1 8 0 0 0 1", 2, matrix, 16) +
      R"(<sampler id='s'><input semantic='INPUT' source='#t'/><input semantic='OUTPUT' source='#o'/></sampler>
      <channel source='#s' target='moving/m'/></animation></library_animations><library_visual_scenes>
      <visual_scene id='all'><node id='still' sid='still' type='JOINT'/><node id='moving' sid='moving' type='JOINT'>
      <matrix sid='m'>)" +
      same + R"(</matrix></node><node id='n'><instance_controller url='#c'/></node></visual_scene>
      </library_visual_scenes><scene><instance_visual_scene url='#all'/></scene></COLLADA>)";
  const Folder folder;
  SceneFile file = load_scene_file(folder.write("a.dae", text));
  REQUIRE(file.clips.size() == 1);
  CHECK(file.clips[0].duration == doctest::Approx(2));
  file.pose(file.scene, 0, 1);
  for (const Scene& scene : {file.scene, load_scene(folder / "a.dae", {.time = 1})}) {
    const Object& object = scene.objects.at(0);
    CHECK(object.mesh.data().second_uvs.empty());
    REQUIRE(object.mesh.data().positions.size() == 3);
    for (const glm::vec3& position : object.mesh.data().positions) {
      const glm::dvec3 p = object.transform * glm::dvec4(position, 1);
      CHECK(p.z == doctest::Approx(p.x + 4 * p.y));
    }
  }
}

TEST_CASE("an FBX node follows its curve, and takes its pre-rotation once") {
  if (lacks({Library::assimp})) return;
  const Folder folder;
  SceneFile file = load_scene_file(folder.write("a.fbx", R"(; FBX 7.4.0 project file
FBXHeaderExtension: {
 FBXVersion: 7400
}
Objects: {
 Geometry: 1, "Geometry::g", "Mesh" {
  Vertices: *9 {
   a: 0,0,0,1,0,0,0,1,0
  }
  PolygonVertexIndex: *3 {
   a: 0,1,-3
  }
 }
 Model: 2, "Model::m", "Mesh" {
  Properties70: {
   P: "PreRotation", "Vector3D", "Vector", "",0,0,90
   P: "Lcl Translation", "Lcl Translation", "", "A",0,0,5
  }
 }
 AnimationStack: 3, "AnimStack::Slide", "" {
 }
 AnimationLayer: 4, "AnimLayer::l", "" {
 }
 AnimationCurveNode: 5, "AnimCurveNode::T", "" {
 }
 AnimationCurve: 6, "AnimCurve::", "" {
  KeyTime: *2 {
   a: 0,92372316000
  }
  KeyValueFloat: *2 {
   a: 0,8
  }
 }
}
Connections: {
 C: "OO",2,0
 C: "OO",1,2
 C: "OO",4,3
 C: "OO",5,4
 C: "OP",5,2, "Lcl Translation"
 C: "OP",6,5, "d|Z"
}
)"));
  REQUIRE(file.clips.size() == 1);
  CHECK(file.clips[0].name == "Slide");
  CHECK(file.clips[0].duration == doctest::Approx(2));
  file.pose(file.scene, 0, 0.5);
  CHECK(glm::distance(file.scene.bounds().min, {-1, 0, 2}) < 1e-5);
}

TEST_CASE("a camera's file keeps its projection") {
  const Folder folder;
  const Camera camera = Camera::from_matrices(
      glm::scale(glm::lookAt(glm::dvec3(1, 2, 3), {0, 0, 0}, {0, 1, 0}), {-1, 1, 1}),
      glm::frustum(-1.0, 2.0, -1.0, 0.5, 1.0, 9.0));
  save_camera(folder / "a.json", camera);
  CHECK(load_cameras(folder / "a.json").at(0).project({0.1, 0.2, 0.3}, {64, 48}) ==
        camera.project({0.1, 0.2, 0.3}, {64, 48}));
}

}  // namespace
}  // namespace weft::test
