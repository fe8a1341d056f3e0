// Files that other people made. These tests skip where the data is not at hand.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

namespace fs = std::filesystem;

TEST_CASE("all of PngSuite gives its expected pixels, and its corrupt files are refused") {
  const std::optional data = public_data();
  if (!data) return;
  int files = 0;
  for (const fs::path& path : fs::recursive_directory_iterator(*data / "images/pngsuite")) {
    const std::string name = path.stem();
    if (path.extension() != ".png" || name == "PngSuite") continue;
    CAPTURE(name);
    ++files;
    if (name[0] == 'x') {
      CHECK_ERROR(load_image(path), name.c_str());
      continue;
    }
    const Image image = load_image(path, {.exif_orientation = false});
    const std::vector<float> values =
        Json::parse(read_bytes(*data / "images/pngsuite/json" / (name + ".json")));
    const Image expected = make_image(image.size(), kFloatRgba, [&](int x, int y) {
      const std::size_t i = std::size_t{4} * (y * image.width() + x);
      return glm::vec4(values.at(i), values.at(i + 1), values.at(i + 2), values.at(i + 3));
    });
    CHECK(largest_difference(image, expected) == 0);
  }
  CHECK(files >= 174);
}

TEST_CASE("every public model loads without a warning, and shows in the default view") {
  if (lacks({Library::draco, Library::meshopt, Library::libzip, Library::pugixml})) return;
  const std::optional data = public_data();
  if (!data) return;
  int models = 0;
  for (const fs::path& path : fs::recursive_directory_iterator(*data)) {
    constexpr std::array kModels{".gltf", ".glb", ".obj", ".ply", ".off", ".3mf"};
    if (std::find(kModels.begin(), kModels.end(), path.extension()) == kModels.end()) continue;
    CAPTURE(path.string());
    ++models;
    const Loaded loaded = load(path);
    const Image image = Renderer()
                            .render(loaded.scene, Camera::framing(loaded.scene),
                                    {.size = {64, 64}, .background = kClear})
                            .color;
    CHECK(loaded.warnings == "");
    CHECK(count_pixels(image, [](glm::vec4 p) { return p.a > 0; }) > 100);
  }
  CHECK(models > 20);
}

}  // namespace
}  // namespace weft::test
