#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "commands.h"

namespace weft::cli {
namespace {

/// The window is a program of its own, so that the rest neither needs SDL nor waits for it to load.
int run_viewer(char** arguments) {
  std::error_code ignored;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path() / "weft-view";
  execvp(beside.c_str(), arguments);
  print_error("the viewer, " + beside.string() + ", is not there; build with WEFT_BUILD_VIEWER");
  return 1;
}

}  // namespace
}  // namespace weft::cli

int main(int argc, char** argv) {
  using namespace weft::cli;
  // A limit on file size is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  if (argc > 1 && std::string_view(argv[1]) == "view") return run_viewer(argv);
  const Program program{
      "weft",
      "A CPU renderer and image warper.",
      WEFT_VERSION,
      {
          {"render", "Draw a model or a scene", render_command},
          {"view", "Open one, or an image, in a window", nullptr},
          {"warp", "Warp an image", warp_command},
          {"mosaic", "Join photographs", mosaic_command},
          {"morph", "Make new views from images with depth", morph_command},
          {"compare", "Measure methods against a reference, in a report", compare_command},
          {"diff", "Give the PSNR and SSIM of two images", diff_command},
          {"info", "Tell what a file holds", info_command},
      }};
  return run_program(program, {argv, argv + argc});
}
