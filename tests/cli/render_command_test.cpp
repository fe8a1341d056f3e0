#include "scenes/builtin.h"
#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

TEST_CASE("the flags draw what the library draws") {
  const Folder folder;
  REQUIRE(shell(folder,
                "weft render builtin:showcase -o a.png --size=96x64 --eye -1,2,4 --target=0,1,0 "
                "--up 0.1,1,0 --fov 70 --near 3.5 --far=7 "
                "--shading gouraud --interp pp-corrected --filter bilinear --aa 4 --background "
                "255,0,0,0 --threads 3")
              .status == 0);
  const Camera camera{.eye = {-1, 2, 4},
                      .target = {0, 1, 0},
                      .up = {0.1, 1, 0},
                      .fov = 70,
                      .near_plane = 3.5,
                      .far_plane = 7};
  const RenderOptions options{.size = {96, 64},
                              .shading = Shading::gouraud,
                              .interpolator = Interpolator::pp_corrected,
                              .filter = Filter::bilinear,
                              .antialiasing = 4,
                              .background = {1, 0, 0, 0}};
  CHECK(same_bytes(load_image(folder / "a.png"),
                   Renderer().render(demos::showcase(), camera, options).color));
}

TEST_CASE("--frames and --orbit number every frame, or keep the last, and --stats times them") {
  const Folder folder;
  const std::string command = "weft render builtin:gouraud --size 40x30 --target 0,0,0 ";
  REQUIRE(
      shell(folder, command +
                        "--eye 0,2,3 --frames 4 --orbit 360 -o '100%_%04d.png' --stats s.json && " +
                        command + "--eye 0,2,3 --frames 2 --orbit 180 -o last.png && " + command +
                        "--eye 3,2,0 -o side.png")
          .status == 0);
  CHECK(largest_difference(load_image(folder / "100%_0001.png"), load_image(folder / "side.png")) <=
        1);
  CHECK(folder.read("last.png") == folder.read("100%_0001.png"));
  CHECK(folder.read("100%_0003.png") != folder.read("100%_0001.png"));
  CHECK(!std::filesystem::exists(folder / "100%_0004.png"));
  const Json stats = Json::parse(folder.read("s.json"));
  CHECK(stats["median_ms"].get<double>() > 0);
  CHECK(stats["frame_ms"].size() == 4);
}

TEST_CASE("with no camera, an orbit keeps a long model in the picture") {
  const Folder folder;
  folder.write("rod.obj", "v 0 0 0\nv 0.2 1 0\nv 1 0 20\nv 0 1 20\nf 1 2 3 4\n");
  for (const std::string flags : {"", "--up 0,0,1"}) {
    REQUIRE(shell(folder,
                  "weft render rod.obj --size 64x48 --frames 8 --orbit 360 --background 0,0,0,0 -o "
                  "%d.png " +
                      flags)
                .status == 0);
    for (int frame = 0; frame < 8; ++frame) {
      const Image image = load_image(folder / (std::to_string(frame) + ".png"));
      const auto drawn = [](const ImageView& view) {
        return count_pixels(view, [](glm::vec4 p) { return p.a > 0; });
      };
      CHECK(drawn(image) > 0);
      CHECK(drawn(image) == drawn({image.row(1) + 4, {62, 46}, {}, std::size_t{64} * 4}));
    }
  }
}

TEST_CASE("a missing or broken file gets one line and status 1") {
  const Folder folder;
  folder.write("cut.glb", Gltf().glb().substr(0, 60));
  folder.write("bad.gltf", "{\"asset\":\n oops");
  folder.write("old.png", "old");
  check_one_line(shell(folder, "weft render gone.obj -o old.png"), 1,
                 "gone.obj: cannot be read: No such file");
  check_one_line(shell(folder, "weft render cut.glb -o old.png"), 1,
                 "cut.glb: is a GLB that is cut short");
  check_one_line(shell(folder, "weft render bad.gltf -o old.png"), 1, "line 2");
  check_one_line(shell(folder, "weft render . -o old.png"), 1, "is a folder");
  check_one_line(shell(folder, "weft render builtin:nope -o old.png"), 1, "showcase");
  check_one_line(shell(folder, "weft render builtin:gouraud -o old.png/new/a.png"), 1,
                 "old.png is not a folder");
  CHECK(folder.read("old.png") == "old");
}

TEST_CASE("wrong usage gets one line and status 2") {
  const Folder folder;
  const std::string command = "weft render builtin:gouraud -o a.png ";
  check_one_line(shell(folder, "weft render builtin:gouraud"), 2, "--output");
  check_one_line(shell(folder, "weft paint"), 2, "paint");
  check_one_line(shell(folder, command + "--size 0x5"), 2, "--size");
  check_one_line(shell(folder, command + "--size 20000x5"), 2, "16384");
  check_one_line(shell(folder, command + "--eye 1,2"), 2, "--eye: expected three numbers");
  check_one_line(shell(folder, command + "--filter best"), 2, "bilinear");
  check_one_line(shell(folder, command + "--fov 200"), 2, "--fov");
  check_one_line(shell(folder, command + "--colour red"), 2, "--colour");
  CHECK(shell(folder, "weft render --help").status == 0);
}

}  // namespace
}  // namespace weft::test
