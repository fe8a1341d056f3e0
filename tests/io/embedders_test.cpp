// What a program that embeds Weft relies on: progress, cancelling, errors' kinds, files in memory,
// and forking.

#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <map>
#include <thread>

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr std::string_view kTexturedObj =
    "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";
constexpr std::string_view kTexturedMtl = "newmtl m\nmap_Kd maps/a.png\n";

std::vector<std::uint8_t> bytes_in(std::string_view text) {
  return {text.begin(), text.end()};
}

std::optional<ErrorKind> kind_thrown(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.kind();
  }
  return {};
}

TEST_CASE("one observer hears loading, drawing, warping and saving, and can cancel each") {
  const Folder folder;
  const Image noise = random_image({900, 700}, {3}, 1);
  save_image(folder / "maps/a.png", noise);
  folder.write("a.mtl", kTexturedMtl);
  const Scene scene = load_scene(folder.write("a.obj", kTexturedObj));
  const ImageSource turned = lazy_warp(ImageSource::viewing(noise), Affine::rotation(5));
  const std::function<void(const Execution&)> jobs[] = {
      // NOLINT(modernize-avoid-c-arrays)
      [&](const Execution& how) { load_image(folder / "maps/a.png", {.execution = how}); },
      [&](const Execution& how) { load_scene(folder / "a.obj", {.execution = how}); },
      [&](const Execution& how) { Renderer(how).render(scene, Camera::framing(scene)); },
      [&](const Execution& how) { warp(noise, Affine::rotation(5), {.execution = how}); },
      [&](const Execution& how) { mosaic(std::array{MosaicPiece{noise}}, {.execution = how}); },
      [&](const Execution& how) {
        save_image(folder / (WEFT_HAS_LIBTIFF ? "b.tif" : "b.jpg"), turned, {.execution = how});
      }};
  for (const auto& job : jobs) {
    CAPTURE(&job - jobs);
    for (const int threads : {1, 0}) {
      std::vector<double> heard;
      const Observer listening{[&, caller = std::this_thread::get_id()](double done) {
        heard.push_back(std::this_thread::get_id() == caller ? done : -1);
        return true;
      }};
      job({.threads = threads, .observer = &listening});
      REQUIRE(heard.size() >= (threads == 1 ? 3 : 2));
      CHECK(std::ranges::is_sorted(heard));
      CHECK((heard.front() == 0 && heard.back() == 1 && std::ranges::count(heard, 1) == 1));
    }
    std::string warnings;
    const Observer stopping{[](double done) { return done == 0; },
                            [&](const std::string& text) { warnings += text; }};
    CHECK_THROWS_AS(job({.threads = 1, .observer = &stopping}), Cancelled);
    CHECK(warnings.empty());
  }
}

TEST_CASE("a cancel is heard while one pixel waits for all of a large source") {
  std::atomic<int> reads = 0;
  const ImageSource endless{
      .size = {1 << 18, 1 << 18}, .format = {1}, .read = [&](int, const Region& part) {
        ++reads;
        return make_image(part.size, {1}, [](int, int) { return glm::vec4(9); });
      }};
  const Observer observer{[&](double) { return reads < 20; }};
  const ImageSource dot = lazy_warp(endless, Affine::scaling({1e-5, 1e-5}), {.size = Size{3, 3}});
  CHECK_THROWS_AS(read_image(dot, {}, {.observer = &observer}), Cancelled);
  // There are a million.
  CHECK(reads < 100'000);
}

TEST_CASE("an error's kind says what to do about it") {
  const Folder folder;
  const Image dot = random_image({8, 8}, {3}, 1);
  save_image(folder / "a.png", dot);
  folder.write("short.png", folder.read("a.png").substr(0, 60));
  CHECK(kind_thrown([&] { load_image(folder / "none.png"); }) == ErrorKind::not_found);
  CHECK(kind_thrown([&] { load_image(folder / "short.png"); }) == ErrorKind::invalid_data);
  CHECK(kind_thrown([&] { load_image(folder.write("a.txt", "words, and no picture")); }) ==
        ErrorKind::unsupported);
  CHECK(kind_thrown([&] { load_image(folder / "a.png", {.limits = {.pixels = 9}}); }) ==
        ErrorKind::over_limit);
  CHECK(kind_thrown([&] { load_image(folder / "a.png", {.confine_to = folder / "in"}); }) ==
        ErrorKind::denied);
  CHECK(kind_thrown([&] { save_image(folder / "b.jpg", dot, {.quality = 0}); }) ==
        ErrorKind::invalid_argument);
  CHECK(kind_thrown([&] { save_image(folder / "b.xyz", dot); }) == ErrorKind::unsupported);
  CHECK(kind_thrown([&] { warp(dot, Affine::scaling({0, 0})); }) == ErrorKind::invalid_argument);
  // They come through the files that name others.
  const auto scene_with = [&](const std::string& image) {
    load_scene(folder.write("a.json", R"({"objects": [{"terrain": ")" + image + R"("}]})"),
               {.limits = {.pixels = 9}});
  };
  CHECK(kind_thrown([&] { scene_with("none.png"); }) == ErrorKind::not_found);
  CHECK(kind_thrown([&] { scene_with("a.png"); }) == ErrorKind::over_limit);
  if (!std::filesystem::exists("/dev/full")) return;
  std::filesystem::create_symlink("/dev/full", folder / "full.png");
  CHECK(kind_thrown([&] { save_image(folder / "full.png", dot); }) == ErrorKind::io);
}

TEST_CASE("images and models come from memory, and then nothing comes from the disk") {
  const Folder folder;
  const Image noise = random_image({31, 17}, {4}, 1);
  const std::vector<std::uint8_t> png = encode_image(".PNG", noise);
  save_image(folder / "maps/a.png", noise);
  CHECK(png == bytes_in(folder.read("maps/a.png")));
  CHECK(same_bytes(decode_image(png), noise));
  CHECK_ERROR(decode_image({}), "the image: is not an image");

  const std::map<std::filesystem::path, std::vector<std::uint8_t>> archive{
      {"in/a.obj", bytes_in(kTexturedObj)},
      {"in/a.mtl", bytes_in(kTexturedMtl)},
      {"in/maps/a.png", png}};
  const LoadOptions archived{.read_file = [&](const std::filesystem::path& name) {
    return archive.contains(name) ? std::optional(archive.at(name)) : std::nullopt;
  }};
  CHECK(load_scene("in/a.obj", archived).materials.at(0).base_map.texture.size() == noise.size());
  CHECK(decode_scene(bytes_in(kTexturedObj), "in/b.obj", archived)
            .scene.materials.at(0)
            .base_map.texture.size() == noise.size());

  folder.write("a.mtl", kTexturedMtl);
  std::string said;
  const SceneFile alone = decode_scene(bytes_in(kTexturedObj), folder / "a.obj",
                                       {.warn = [&](const std::string& text) { said += text; }});
  CHECK(alone.scene.objects.size() == 1);
  CHECK_HAS(said, "'a.mtl' is not found");
}

TEST_CASE("a loaded scene keeps none of the caller's functions") {
  const Folder folder;
  for (const char* name : {"0.png", "1.png"})
    save_image(folder / name, random_image({8, 8}, {3}, 1));
  const auto alive = std::make_shared<int>();
  SceneFile file;
  {
    const Observer observer{[alive](double) { return true; }};
    file = load_scene_file(
        folder.write(
            "a.json",
            R"({"projectors": [{"image": "%d.png", "camera": {"eye": [0, 0, 1], "target": [0, 0, 0]}}]})"),
        {.warn = [alive](const std::string&) {}, .execution = {.observer = &observer}});
  }
  CHECK(alive.use_count() == 1);
  file.show_frame(file.scene, 1);
  CHECK(file.scene.projectors.at(0).image.size() == Size{8, 8});
}

TEST_CASE("a process that is forked while a tile is being read reads it for itself") {
  std::atomic<bool> reading = false;
  std::atomic<bool> forked = false;
  const pid_t parent = getpid();
  const Texture texture = Texture::on_demand(
      {.size = {64, 64}, .format = {1}, .read = [&](int, const Region& part) {
         reading = true;
         while (getpid() == parent && !forked) std::this_thread::yield();
         return make_image(part.size, {1}, [](int, int) { return glm::vec4(255); });
       }});
  const auto is_white = [&] {
    glm::vec4 color;
    texture.sample(std::array{Footprint{{0.5, 0.5}}}, {&color, 1});
    return color.r > 0.99;
  };
  std::thread reader(is_white);
  while (!reading) std::this_thread::yield();
  const pid_t child = fork();
  if (child == 0) {
    alarm(20);
    _exit(is_white() ? 0 : 1);
  }
  forked = true;
  reader.join();
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

}  // namespace
}  // namespace weft::test
