// A build says what it has, and a file that needs what it lacks gets the package's name.

#include "support/gltf.h"
#include "support/helpers.h"

namespace weft::test {
namespace {

using namespace std::string_literals;

TEST_CASE("--version lists each optional library as in or out") {
  const std::string text = shell(Folder(), "weft --version").out;
  CHECK(text.starts_with("weft 0."));
  for (const detail::LibraryFacts& facts : detail::kLibraries) {
    CAPTURE(facts.name);
    const std::size_t place = text.find("\n  " + std::string(facts.name) + " ");
    REQUIRE(place != std::string::npos);
    CHECK((place < text.find("\nBuilt without:")) == facts.built_in);
  }
}

TEST_CASE("a file is refused by the name of its package just if the build lacks its library") {
  Gltf draco;
  draco.json["extensionsRequired"] = {"KHR_draco_mesh_compression"};
  draco.primitive()["extensions"]["KHR_draco_mesh_compression"]["bufferView"] = 0;
  Gltf meshopt;
  meshopt.json["extensionsRequired"] = {"EXT_meshopt_compression"};
  meshopt.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"] = {{"buffer", 0},
                                                                             {"byteLength", 4}};
  const Folder folder;
  const auto check = [&](Library library, const char* package, const std::string& name,
                         const std::string& bytes) {
    CAPTURE(name);
    folder.write(name, bytes);
    const Outcome outcome = shell(folder, "weft info " + name);
    check_one_line(outcome, 1, name.c_str());
    CHECK((outcome.err.find("apt install "s + package) == std::string::npos) ==
          detail::facts_of(library).built_in);
  };
  check(Library::libtiff, "libtiff-dev", "a.tif", "II*\0...."s);
  check(Library::libwebp, "libwebp-dev", "a.webp", "RIFF....WEBP....");
  check(Library::giflib, "libgif-dev", "a.gif", "GIF89a..");
  check(Library::libheif, "libheif-dev", "a.avif", "....ftypavif");
  check(Library::openexr, "libopenexr-dev", "a.exr", "\x76\x2F\x31\x01....");
  check(Library::assimp, "libassimp-dev", "a.fbx", "....");
  check(Library::libzip, "libzip-dev", "a.3mf", "....");
  check(Library::draco, "libdraco-dev", "draco.glb", draco.glb());
  check(Library::meshopt, "libmeshoptimizer-dev", "meshopt.glb", meshopt.glb());

  for (const auto& [library, name] :
       {std::pair(Library::libtiff, "b.tif"), std::pair(Library::libwebp, "b.webp"),
        std::pair(Library::openexr, "b.exr")}) {
    const Outcome outcome = shell(folder, "weft render builtin:gouraud --size 8 -o "s + name);
    CHECK(exists(folder / name) == detail::facts_of(library).built_in);
    if (!exists(folder / name)) check_one_line(outcome, 1, "conda install");
  }
}

TEST_CASE("without a library, a glTF file's fallback is drawn") {
  Gltf gltf;
  gltf.primitive()["extensions"]["KHR_draco_mesh_compression"]["bufferView"] = 0;
  if (WEFT_HAS_DRACO) {
    CHECK_ERROR(gltf.load(), "Draco data that cannot be decoded");
  } else {
    CHECK(gltf.load().scene.objects.at(0).mesh.primitive_count() == 1);
  }
}

}  // namespace
}  // namespace weft::test
