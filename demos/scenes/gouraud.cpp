// A quad with coloured corners, in steep perspective. The diagonal between its two yellow corners
// is straight only if colours are interpolated in perspective too (Chen et al., figure 6).

#include "scenes/builtin.h"
#include "scenes/shapes.h"

namespace weft::demos {

Scene gouraud_quad() {
  MeshData quad = rectangle({-1, 0, -1}, {2, 0, 0}, {0, 0, 2});
  quad.colors = {{1, 0, 0, 1}, {0.5, 0.5, 0, 1}, {0.5, 0.5, 0, 1}, {0, 1, 0, 1}};
  Scene scene;
  scene.objects.push_back({Mesh(quad), add_material(scene, {.shading = Shading::unlit})});
  scene.cameras.push_back({.eye = {0, 0.95, 1.6}, .target = {0, 0, 0.4}, .fov = 62});
  return scene;
}

}  // namespace weft::demos
