#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

struct Fixture {
  Fixture() { save_image(folder / "in.png", source); }

  Image warped(const std::string& flags) const {
    const Outcome outcome = shell(folder, "weft warp in.png -o out.png " + flags);
    REQUIRE(outcome.err == "");
    return load_image(folder / "out.png");
  }

  Folder folder;
  Image source = random_image({40, 30}, {3, ComponentType::u16}, 1);
};

TEST_CASE_FIXTURE(Fixture,
                  "a matrix, its inverse, a file and point pairs give the library's picture") {
  if (lacks({Library::yaml_cpp, Library::pugixml})) return;
  const Image expected =
      warp(source, Projective::from_rows({2, 0, -3, 0, 1, 5, 0, 0, 1}),
           {.size = Size{50, 40}, .kernel = Kernel::lanczos, .background = glm::vec4(1, 0, 0, 0)});
  folder.write("h.xml", "<H13><rows>3</rows><data>\n2. 0 -3e0\n0 1 5\n0 0 1</data></H13>");
  folder.write("h.txt", utf16("# a matrix\r\n2 0 -3\r\n0 1 5\r\n"));
  for (const std::string flags :
       {"--matrix 2,0,-3,0,1,5,0,0,1", "--matrix=-2,0,3,0,-1,-5,0,0,-1",
        "--matrix 0.5,0,1.5,0,1,-5 --inverse", "--matrix @h.xml", "--matrix @h.txt",
        "--from 0,0,1,0,0,1 --to -3,5,-1,5,-3,6", "--to -3,5,75,5,75,34,-3,34"}) {
    CHECK(largest_difference(
              warped(flags + " --size 50x40 --kernel lanczos --background 255,0,0,0"), expected) <=
          1);
  }
}

TEST_CASE_FIXTURE(Fixture, "turning, scaling and fitting size the output") {
  CHECK(pixel(warped("--rotate 90 --filter point"), 0, 0) == pixel(source, 39, 0));
  CHECK(pixel(warped("--scale -1,1 --filter bicubic"), 0, 7) == pixel(source, 39, 7));
  CHECK(same_bytes(warped("--scale 0.5"), warped("--size 20x15")));
  CHECK(warped("--rotate 45").size() == Size{40, 30});
  CHECK(warped("--rotate 45 --fit").size() == Size{50, 50});
}

TEST_CASE_FIXTURE(Fixture, "maps, meshes, lenses and patches") {
  save_image(folder / "map.npy", make_image({7, 5}, {2, ComponentType::f32}, [](int x, int y) {
               return glm::vec4(x + 3, 0, 0, y + 2);
             }));
  CHECK(pixel(warped("--map map.npy --filter bilinear"), 6, 4) == pixel(source, 9, 6));
  CHECK(pixel(warped("--mesh 2x2 --to 1,0,40,0,1,29,40,29 --filter bilinear"), 6, 4) ==
        pixel(source, 5, 4));
  CHECK(pixel(warped("--undistort 0.25 --intrinsics 10,10,0,0 --filter bilinear"), 12, 16) ==
        glm::vec4(0, 0, 0, 65535));
  CHECK(pixel(warped("--undistort 1 --intrinsics 10,10,0,0 --filter bilinear"), 6, 8) ==
        pixel(source, 12, 16));
  CHECK(warped(
            "--patch 0,1,0,1,1,1,0,0,1,1,0,0 --light 0,0,1 --size 32x24 --intermediate between.png")
            .size() == Size{32, 24});
  CHECK(!load_image(folder / "between.png").empty());
}

TEST_CASE_FIXTURE(Fixture, "--stats times the warp, and faults get one line") {
  warped("--scale 2 --repeat 3 --stats s.json");
  CHECK(Json::parse(folder.read("s.json"))["median_ms"].get<double>() > 0);
  const std::string command = "weft warp in.png -o out.png ";
  check_one_line(shell(folder, command + "--matrix 1,2,3,2,4,6,0,0,1"), 1, "singular");
  check_one_line(shell(folder, command + "--matrix nan,0,0,0,1,0,0,0,1"), 1, "NaN");
  check_one_line(shell(folder, command + "--from 0,0,1,1,2,2 --to 0,0,1,0,0,1"), 1, "collinear");
  check_one_line(shell(folder, command + "--scale 1e6"), 1, "over the limit");
  check_one_line(shell(folder, command + "--matrix 1,2,3"), 2, "9 numbers");
  check_one_line(shell(folder, command + "--rotate 5 --matrix 1,0,0,0,1,0"), 2, "only one");
  check_one_line(shell(folder, command), 2, "give a mapping");
}

TEST_CASE_FIXTURE(Fixture, "weft mosaic places images by pairs or by matrices") {
  REQUIRE(shell(folder,
                "weft mosaic in.png in.png in.png -o a.png --chain --from 0,0 --to 25,-4 --from "
                "0,0 --to 25,-4 && "
                "weft mosaic in.png in.png in.png -o b.png --inverse --matrix 1,0,-25,0,1,4 "
                "--matrix 1,0,-50,0,1,8")
              .status == 0);
  CHECK(load_image(folder / "a.png").size() == Size{90, 38});
  CHECK(folder.read("a.png") == folder.read("b.png"));
  check_one_line(shell(folder, "weft mosaic in.png in.png -o c.png"), 2, "2 images need 1");
}

}  // namespace
}  // namespace weft::test
