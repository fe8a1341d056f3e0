#include "scenes/builtin.h"

#include <array>
#include <string>

#include "weft/error.h"

namespace weft::demos {

std::span<const Builtin> builtins() {
  static constexpr std::array kAll{
      Builtin{"showcase", showcase},       Builtin{"checkerboard", checkerboard},
      Builtin{"gouraud", gouraud_quad},    Builtin{"slides", slide_show},
      Builtin{"searchlight", searchlight}, Builtin{"town", rebuilt_town},
      Builtin{"orthophoto", orthophoto},   Builtin{"area-light", area_light},
      Builtin{"walkthrough", walkthrough}, Builtin{"volume", solid_textures},
      Builtin{"village", model_town},
  };
  return kAll;
}

Scene make_builtin(std::string_view name) {
  std::string names;
  for (const Builtin& builtin : builtins()) {
    if (builtin.name == name) return builtin.make();
    names.append(names.empty() ? "" : ", ").append(builtin.name);
  }
  throw Error("there is no built-in scene '" + std::string(name) + "'; there are " + names);
}

}  // namespace weft::demos
