// The real window, under Xvfb, driven by xdotool.

#include <iostream>

#include "compare/metrics.h"
#include "scenes/patterns.h"
#include "support/files.h"
#include "support/helpers.h"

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
    std::cout << "SKIPPED: the viewer, xvfb-run or xdotool is missing\n";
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
             "xdotool key c windowsize --sync $window 600 400 sleep 0.5 key Tab"))
    return;
  const auto rendered = [&](const std::string& flags) {
    REQUIRE(
        shell(folder, "weft render builtin:checkerboard --aa 1 --size 480x320 -o r.png " + flags)
            .status == 0);
    return load_image(folder / "r.png");
  };
  const Image point = rendered("--filter point");
  const Image ewa = rendered("--filter ewa");
  CHECK(same_bytes(shot(folder, 1), rendered("")));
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

TEST_CASE("an image's corner follows the mouse") {
  const Folder folder;
  save_image(folder / "white.png", demos::paint({48, 32}, [](glm::vec2) { return glm::vec4(1); }));
  if (!drive(folder, "white.png", "shot; drag 48 32 200 100; shot")) return;
  CHECK(pixel(shot(folder, 1), 196, 96).r == 255);
  CHECK(pixel(shot(folder, 2), 196, 96).r < 60);
  CHECK(pixel(shot(folder, 2), 204, 104).r == 255);
}

TEST_CASE("a roamed image pans, zooms about the pointer, turns and fits again") {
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
