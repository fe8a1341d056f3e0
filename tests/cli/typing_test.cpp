// The command takes what people type, and writes what they ask for.

#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

constexpr const char* kSmallRender = "weft render builtin:gouraud --size 33x21 ";

TEST_CASE("colours by name, square sizes and axes mean what their long forms do") {
  const Folder folder;
  const auto drawn = [&](const std::string& flags) {
    const Outcome outcome =
        shell(folder, "weft render " WEFT_RELEASED_DIR "/square.obj -o new/folder/a.png " + flags);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    return load_image(folder / "new/folder/a.png");
  };
  CHECK(same_bytes(drawn("--size 24 --background white --up z"),
                   drawn("--size 24x24 --background 255,255,255 --up 0,0,1")));
  CHECK(same_bytes(drawn("--size 9 --background '#1A2b3c80' --up -X"),
                   drawn("--size 9x9 --background 26,43,60,128 --up=-1,0,0")));
  folder.write("a.json", R"({"render": {"background": "#f80", "tone_curve": "none"}})");
  const RenderOptions options = load_scene_file(folder / "a.json").options;
  CHECK(options.background == glm::vec4(1, srgb_to_linear(136 / 255.0F), 0, 1));
  CHECK(options.tone_curve == false);
}

TEST_CASE("a slip gets the nearest right spelling") {
  const Folder folder;
  check_one_line(shell(folder, "weft rendr a.glb"), 2, "did you mean 'render'?");
  check_one_line(shell(folder, "weft model.glb"), 2, "weft render model.glb -o");
  check_one_line(shell(folder, "weft render a.glb --shadow"), 2, "did you mean --shadows?");
  check_one_line(shell(folder, "weft warp a.png -o b.png --rotat=3"), 2, "did you mean --rotate?");
  check_one_line(shell(folder, "weft render a.glb -o a.png --background whte"), 2, "#rrggbb");
  CHECK_HAS(shell(folder, "weft compare --help").out, "(640x360,");
}

TEST_CASE("a lower quality makes a smaller JPEG or WebP") {
  if (lacks({Library::libwebp})) return;
  const Folder folder;
  save_image(folder / "a.png", random_image({64, 64}, {3}, 1));
  for (const std::string name : {"b.jpg", "b.webp"}) {
    const auto bytes = [&](const char* flags) {
      REQUIRE(shell(folder, "weft warp a.png --scale 1 -o " + name + flags).status == 0);
      return folder.read(name).size();
    };
    CHECK(2 * bytes(" --quality 20") < bytes(""));
    CHECK(load_image(folder / name).size() == Size{64, 64});
  }
}

TEST_CASE("frames become a video whose name is only text, or the old file stays") {
  const Folder folder;
  folder.write("old.mp4", "old");
  check_one_line(
      shell(folder, "PATH=. '" WEFT_COMMAND "' render builtin:gouraud --size 8 -o old.mp4"), 1,
      "needs ffmpeg, which is not installed");
  CHECK(folder.read("old.mp4") == "old");
  if (shell(folder, "command -v ffmpeg").status != 0) {
    skip("needs ffmpeg");
    return;
  }
  for (const std::string name : {"a:b;$(c).mp4", "a.webm", "a.gif"}) {
    const std::string draw = "--frames 5 --orbit 40 --background '#c04020' -o '" + name + "'";
    const std::string split = " && ffmpeg -v error -y -i 'file:" + name + "' f%d.png && rm f5.png";
    const Outcome outcome = shell(folder, (kSmallRender + draw).append(split));
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    CHECK(!exists(folder / "f6.png"));
    CHECK(largest_difference(pixel(load_image(folder / "f1.png"), 1, 1), {192, 64, 32, 255}) < 10);
  }
  CHECK_HAS(shell(folder, "weft info a.webm").out, "5 frames of 34x22");
}

TEST_CASE("weft info knows the files that Weft writes") {
  const Folder folder;
  save_camera(folder / "camera.json", {.fov = 33});
  const Outcome outcome =
      shell(folder,
            kSmallRender +
                std::string("--frames 2 --orbit 5 -o v%d.png --depth v%d.npy --ids ids.npy --views "
                            "views.json --stats stats.json && weft info views.json stats.json "
                            "ids.npy camera.json"));
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  for (const char* part : {"views       2", "median_ms", "33x21", "fov         33"})
    CHECK_HAS(outcome.out, part);
}

TEST_CASE("the completions and the man page follow the flags") {
  const Folder folder;
  folder.write("try.sh", R"(source completions
for line in 'weft re' 'weft render --shadow' 'weft warp --filter b' 'weft info builtin : to'; do
  COMP_WORDS=($line); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _weft; echo "${COMPREPLY[*]}"
done)");
  CHECK(shell(folder, "weft --print-completions >completions && bash try.sh").out ==
        "render\n--shadows\nbilinear bicubic\ntown\n");
  CHECK_HAS(shell(folder, "weft --print-manual").out,
            "\\fB\\&\\-\\-key\\-every\\fR \\fI\\&N\\fR\n");
}

}  // namespace
}  // namespace weft::test
