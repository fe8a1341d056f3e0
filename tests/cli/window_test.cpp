// The real window, under Xvfb, driven by xdotool.

#include "compare/metrics.h"
#include "scenes/patterns.h"
#include "support/files.h"
#include "support/helpers.h"

#ifdef WEFT_HAS_VIEWER
#define SDL_MAIN_HANDLED
#include <SDL.h>

#include "viewer/viewer.h"
#endif

namespace weft::test {
namespace {

/// `shot` waits for the window's own screenshot, so each is of all that came before it.
constexpr const char* kDriver = R"sh(set -e
"$WEFT" view "$1" $3 --size 480x320 --screenshot last.png &
trap 'kill $! 2>/dev/null || true' EXIT
window=$(timeout 60 xdotool search --sync --onlyvisible --name 'Weft - ')
xdotool windowmove --sync "$window" 0 0 mousemove 400 300 windowfocus --sync "$window" key Tab sleep 0.5
n=0
shot() { n=$((n + 1)); xdotool key p; timeout 60 sh -c "until [ -e weft-$n.png ]; do sleep 0.05; done"; }
drag() { xdotool mousemove $1 $2 sleep 0.2 mousedown 1 sleep 0.1 mousemove $3 $4 sleep 0.1 mouseup 1; }
eval "$2"
xdotool key Escape
timeout 60 tail --pid=$! -s 0.05 -f /dev/null
wait $!
)sh";

/// Returns false if the tools are missing.
bool drive(const Folder& folder, const std::string& input, const std::string& steps,
           const std::string& flags = "") {
  if (shell(folder, "command -v xvfb-run && command -v xdotool && weft view --help").status != 0) {
    skip("needs the window, xvfb-run and xdotool");
    return false;
  }
  folder.write("drive.sh", kDriver);
  const Outcome outcome = shell(
      folder, "WEFT='" WEFT_COMMAND
              "' ASAN_OPTIONS=detect_leaks=0 xvfb-run -a -s '-screen 0 800x600x24' bash drive.sh " +
                  input + " '" + steps + "' '" + flags + "'");
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  return true;
}

Image shot(const Folder& folder, int n) {
  return load_image(folder / ("weft-" + std::to_string(n) + ".png"));
}

ImageView columns(const Image& image, int first, int count) {
  return {image.row(0) + 3 * first, {count, image.height()}, {3}, ImageView(image).row_bytes()};
}

TEST_CASE("keys, dragging and resizing change the picture as they should") {
  const Folder folder;
  if (!drive(folder, "builtin:checkerboard",
             "shot; xdotool key f; shot; xdotool key b; shot; drag 240 200 100 200; shot; xdotool "
             "key b b; drag 300 200 340 230; shot; "
             "xdotool key c windowsize --sync $window 600 400 sleep 0.5 key Tab",
             "--aa 1"))
    return;
  const auto rendered = [&](const std::string& flags) {
    REQUIRE(
        shell(folder, "weft render builtin:checkerboard --aa 1 --size 480x320 -o r.png " + flags)
            .status == 0);
    return load_image(folder / "r.png");
  };
  const Image point = rendered("--filter point");
  const Image ewa = rendered("--filter ewa");
  CHECK(same_bytes(shot(folder, 1), ewa));
  CHECK(same_bytes(shot(folder, 2), point));
  for (const auto& [n, divider] : {std::pair(3, 240), {4, 101}}) {
    CHECK(same_bytes(columns(shot(folder, n), 0, divider - 1), columns(point, 0, divider - 1)));
    CHECK(same_bytes(columns(shot(folder, n), divider, 480 - divider),
                     columns(ewa, divider, 480 - divider)));
  }
  CHECK(!same_bytes(shot(folder, 5), point));
  CHECK(same_bytes(shot(folder, 5), rendered("--filter point --camera weft-1.json")));

  // The panel is back, over the top left of a larger picture.
  const Image last = load_image(folder / "last.png");
  const Image larger = rendered("--filter point --camera weft-1.json --size 600x400");
  REQUIRE(last.size() == Size{600, 400});
  CHECK(same_bytes(columns(last, 400, 200), columns(larger, 400, 200)));
  CHECK(compare::Difference(columns(last, 0, 200), columns(larger, 0, 200)).within_4_levels < 60);
}

TEST_CASE("an image's corner follows the mouse, the wheel zooms, and the result can be saved") {
  const Folder folder;
  save_image(folder / "white.png", demos::paint({48, 32}, [](glm::vec2) { return glm::vec4(1); }));
  // The panel ends at 300, so the image is from 318 to 462, and from 112 to 208.
  if (!drive(folder, "white.png",
             "shot; drag 318 112 350 150; shot; xdotool mousemove 460 200 sleep 0.2 click --repeat "
             "6 4; shot; xdotool key s c sleep 0.5"))
    return;
  CHECK(pixel(shot(folder, 1), 315, 160).r < 60);
  CHECK(pixel(shot(folder, 1), 321, 115).r == 255);
  CHECK(pixel(shot(folder, 2), 346, 146).r < 60);
  CHECK(pixel(shot(folder, 2), 354, 154).r == 255);
  CHECK(pixel(shot(folder, 3), 250, 150).r == 255);
  REQUIRE(
      shell(folder, "weft warp white.png --fit --matrix @weft-1.json --background none -o w.png")
          .status == 0);
  CHECK(largest_difference(load_image(folder / "w.png"), shot(folder, 4)) <= 1);
}

TEST_CASE(
    "at rest the picture is refined, and Esc closes a list or the dialog, which opens files") {
  const Folder folder;
  save_image(folder / "a b.png", demos::paint({48, 32}, [](glm::vec2) { return glm::vec4(1); }));
  if (!drive(folder, "builtin:checkerboard",
             "shot; xdotool key Tab sleep 0.3 mousemove 60 54 sleep 0.2 mousedown 1 sleep 0.1 "
             "mouseup 1 sleep 0.3 key Escape sleep 0.3 key o sleep 0.3 key Escape sleep 0.3 key o "
             "sleep 0.5 type \"a b.png\"; xdotool sleep 0.3 keydown Return sleep 0.2 keyup Return "
             "sleep 0.5; shot"))
    return;
  REQUIRE(
      shell(folder, "weft render builtin:checkerboard --aa 8 --filter ewa --size 480x320 -o r.png")
          .status == 0);
  CHECK(same_bytes(shot(folder, 1), load_image(folder / "r.png")));
  CHECK(pixel(shot(folder, 2), 390, 160) == glm::vec4(255));
}

TEST_CASE("an animation plays and pauses, and flying suits the scene's size") {
  const Folder folder;
  if (!drive(
          folder, WEFT_RELEASED_DIR "/moving.gltf",
          "shot; xdotool key Return sleep 0.4 key Return sleep 0.5; shot; xdotool sleep 0.3; shot; "
          "xdotool key c keydown w sleep 1 keyup w sleep 0.2 key c sleep 0.3"))
    return;
  CHECK(!same_bytes(shot(folder, 1), shot(folder, 2)));
  CHECK(same_bytes(shot(folder, 2), shot(folder, 3)));
  const Camera before = load_cameras(folder / "weft-1.json").front();
  const double flown = glm::distance(before.eye, load_cameras(folder / "weft-2.json").front().eye);
  CHECK((flown > 0 && flown < glm::distance(before.eye, before.target) / 2));
}

TEST_CASE("the panel follows the display's density") {
  const Folder folder;
  if (!drive(folder, "builtin:gouraud", "true")) return;
  const auto panel_width = [&](const std::string& dots) {
    const std::string display =
        "env -u GDK_SCALE -u QT_SCALE_FACTOR xvfb-run -a -s '-screen 0 1200x900x24 -dpi " + dots;
    const std::string view =
        "view empty.json --background white --size 1000x800 --frames 2 --screenshot s.png";
    REQUIRE(shell(folder, display + "' '" WEFT_COMMAND "' " + view).status == 0);
    const Image picture = load_image(folder / "s.png");
    return count_pixels({picture.row(45), {1000, 1}, {3}}, [](glm::vec4 c) { return c.r < 255; });
  };
  folder.write("empty.json", "{}");
  CHECK(panel_width("192") == doctest::Approx(2 * panel_width("96")).epsilon(0.1));
}

#ifdef WEFT_HAS_VIEWER
TEST_CASE("a file that is dropped on the window opens, and a panorama lights the scene") {
  // sdl2-compat, whose patch numbers start at 50, loses the name of a drop that is only pushed.
  SDL_version version;
  SDL_GetVersion(&version);
  if (version.patch >= 50) return skip("needs SDL2 itself, not sdl2-compat");
  const Folder folder;
  SDL_setenv("SDL_VIDEODRIVER", "dummy", 1);
  const auto dropping = [&](const char* name) {
    viewer::Start start{
        .input = "first", .size = {600, 100}, .frames = 3, .screenshot = folder / "s.png"};
    const auto filled = [](glm::vec4 color) {
      return make_image({64, 64}, {3}, [=](int, int) { return color; });
    };
    start.load_image = [&](const std::string&) { return filled({0, 255, 0, 255}); };
    start.open = [&](const std::string& input) -> viewer::Content {
      if (input != "first") return filled({0, 0, 255, 255});
      SDL_Event event{
          .drop = {.type = SDL_DROPFILE, .timestamp = 0, .file = SDL_strdup(name), .windowID = 0}};
      SDL_PushEvent(&event);
      viewer::Model model{{}, {pixel_camera(start.size)}};
      add(model.file.scene, pixel_rectangle({0, 0}, {600, 100}));
      return model;
    };
    viewer::run(start);
    return pixel(load_image(folder / "s.png"), 450, 50);
  };
  CHECK(dropping("a.png") == glm::vec4(0, 0, 255, 255));
  CHECK(dropping("sky.hdr") == glm::vec4(0, 255, 0, 255));
  unsetenv("SDL_VIDEODRIVER");
}
#endif

TEST_CASE("a roamed image pans, zooms about the pointer, turns and fits again") {
  if (lacks({Library::libtiff})) return;
  const Folder folder;
  // Red and green say where in the image a pixel is.
  save_image(folder / "map.tif", make_image({1920, 1280}, {3}, [](int x, int y) {
               return glm::vec4(x / 8, y / 8, 0, 255);
             }));
  // Only an image that is roamed may pass the limit.
  if (!drive(folder, "map.tif",
             "look() { xdotool sleep 1; shot; }; look; xdotool mousemove 120 80 sleep 0.2 click "
             "--repeat 5 4; look; drag 120 80 300 200; look; xdotool key r mousemove 340 160 "
             "mousedown 3 sleep 0.1 mousemove 240 260 sleep 0.1 mouseup 3; look",
             "--max-pixels 2000000"))
    return;
  const auto shows = [&](int n, glm::ivec2 at, glm::vec2 place) {
    return glm::distance(glm::vec2(pixel(shot(folder, n), at.x, at.y)), place / 8.0F) < 2;
  };
  CHECK(shows(1, {120, 80}, {480, 320}));
  CHECK(shows(1, {420, 280}, {1680, 1120}));
  CHECK(shows(2, {120, 80}, {480, 320}));
  CHECK(shows(2, {425, 80}, {880, 320}));
  CHECK(shows(3, {300, 200}, {480, 320}));
  CHECK(shows(4, {240, 260}, {1360, 640}));
}

TEST_CASE("with no display, the viewer points to weft render") {
  const Folder folder;
  if (shell(folder, "weft view --help").status != 0) return;
  check_one_line(
      shell(folder,
            "unset DISPLAY WAYLAND_DISPLAY SDL_VIDEODRIVER; ASAN_OPTIONS=detect_leaks=0 weft view"),
      1, "weft render");
}

}  // namespace
}  // namespace weft::test
