// Damaged files, interruptions, and memory.

#include <sys/resource.h>

#include "fuzz/read_any.h"
#include "scenes/builtin.h"
#include "support/files.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

std::string mutated(std::string bytes, Random& random) {
  constexpr std::array kNumbers{"-1",   "0",     "3",     "65536", "2147483647", "4294967297",
                                "1e38", "1e308", "1e-40", "null",  "[]"};
  for (int edits = 1 + random.below(2); edits > 0 && !bytes.empty(); --edits) {
    const std::size_t at = random.below(static_cast<int>(bytes.size()));
    const std::size_t digit = bytes.find_first_of("0123456789", at);
    const int kind = random.below(8);
    if (kind == 0) {
      bytes[at] = static_cast<char>(random.below(256));
    } else if (kind == 1 || digit == std::string::npos) {
      bytes.erase(at, 1 + random.below(12));
    } else {
      bytes.replace(digit, 1, kNumbers[random.below(kNumbers.size())]);
    }
  }
  return bytes;
}

TEST_CASE("a damaged file is read or refused, and nothing worse") {
  const Folder folder;
  std::filesystem::copy(WEFT_SEEDS_DIR, folder.path());
  Random random(11);
  for (const std::filesystem::path name :
       {"a.json", "a.gltf", "a.obj", "a.ply", "binary.ply", "a.stl", "binary.stl", "a.off", "a.npy",
        "a.tga", "a.hdr", "a.pfm", "a.bmp"}) {
    const std::string extension = name.extension();
    const std::string seed = folder.read(name);
    REQUIRE(read_any(folder / name));
    int refused = 0;
    for (int i = 0; i < 400; ++i) {
      const std::string bytes = mutated(seed, random);
      CAPTURE(bytes);
      refused += read_any(folder.write("b" + extension, bytes)) ? 0 : 1;
    }
    CHECK(refused > 20);
    CHECK(refused < 400);
  }
}

TEST_CASE("a full disk or an interruption leaves the old output, and no other file") {
  const Folder folder;
  folder.write("out/a.png", "old");
  check_one_line(shell(folder, "ulimit -f 1; weft render builtin:gouraud -o out/a.png"), 1,
                 "cannot be written");
  CHECK(shell(folder, "timeout -s INT 0.5 '" WEFT_COMMAND
                      "' render builtin:gouraud --frames 1000000 -o out/a.png")
            .status == 124);
  CHECK(folder.read("out/a.png") == "old");
  CHECK(shell(folder, "ls -A out").out == "a.png\n");
}

#ifndef WEFT_SANITIZED

TEST_CASE("200,000 small frames leave memory flat") {
  const Scene scene = demos::gouraud_quad();
  Renderer renderer;
  const auto peak_after = [&](int frames) {
    for (int i = 0; i < frames; ++i)
      renderer.render(scene, scene.cameras[0].orbited(i), {.size = {8, 8}});
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
  };
  const auto kilobytes = peak_after(1000);
  CHECK(peak_after(200'000) - kilobytes < 1000);
}

TEST_CASE("running out of memory is an error, not a crash") {
  const Folder folder;
  check_one_line(
      shell(
          folder,
          "ulimit -v 2000000; weft render builtin:gouraud --size 16000x16000 --threads 1 -o a.pfm"),
      1, "out of memory");
}

#endif

}  // namespace
}  // namespace weft::test
