#include "commands.h"

int main(int argc, char** argv) {
  using namespace weft::cli;
  const Program program{"weft",
                        "A CPU renderer and image warper.",
                        WEFT_VERSION,
                        {
                            {"render", "Draw a model or a scene", render_command},
                            {"warp", "Warp an image", warp_command},
                            {"mosaic", "Join photographs", mosaic_command},
                            {"info", "Tell what a file holds", info_command},
                        }};
  return run_program(program, {argv, argv + argc});
}
