#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "commands.h"
#include "io/libraries.h"

namespace weft::cli {
namespace {

/// The window is a program of its own, so that the rest neither needs SDL nor waits for it to load.
int hand_over(char** arguments, std::initializer_list<detail::Library> libraries) {
  for (const detail::Library library : libraries) {
    if (detail::facts_of(library).built_in) continue;
    print_error(std::string(arguments[1]) + " " + detail::needs(library));
    return 1;
  }
  std::error_code ignored;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() /
      (std::string("weft-") + arguments[1]);
  execvp(beside.c_str(), arguments);
  print_error("the program for this, " + beside.string() + ", is not there");
  return 1;
}

/// A survey or a mosaic may have thousands of images, and each may stay open.
void allow_many_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace
}  // namespace weft::cli

int main(int argc, char** argv) {
  using namespace weft::cli;
  // A limit on file size is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  const std::string_view command = argc > 1 ? argv[1] : "";
  using weft::detail::Library;
  if (command == "view") return hand_over(argv, {Library::sdl2, Library::imgui});
  if (command == "ortho" || command == "mosaic") allow_many_files();
  const Program program{
      "weft",
      "A CPU renderer and image warper.",
      WEFT_VERSION,
      {
          {"render", "Draw a model or a scene", render_command},
          {"view", "Open one, or an image, in a window", nullptr},
          {"warp", "Warp an image", warp_command},
          {"mosaic", "Join photographs", mosaic_command},
          {"ortho", "Make a true orthophoto from photos, poses and heights", ortho_command},
          {"morph", "Make new views from images with depth", morph_command},
          {"compare", "Measure methods against a reference, in a report", compare_command},
          {"diff", "Give the PSNR and SSIM of two images", diff_command},
          {"info", "Tell what a file holds", info_command},
      }};
  return run_program(program, {argv, argv + argc});
}
