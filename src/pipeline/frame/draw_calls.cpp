// Drawing the caller's arrays: their vertex shaders make a scene, which is drawn like any other.

#include <algorithm>

#include "core/access.h"
#include "core/workers.h"
#include "pipeline/scene/clustered_mesh.h"
#include "pipeline/shading/fragments.h"
#include "weft/error.h"
#include "weft/renderer.h"

namespace weft {

Frame Renderer::draw(const ImageSpan& target, std::span<const DrawCall> calls, const Camera& camera,
                     const RenderOptions& options) {
  constexpr std::size_t kRun = 1024;
  const detail::Workers workers(execution());
  Scene scene;
  for (const DrawCall& call : calls) {
    if (!call.vertex_shader) throw Error("a draw call has no vertex shader");
    detail::check_varyings(call.fragment_shader);
    const std::size_t varyings = call.fragment_shader.varyings;
    MeshData mesh{.topology = call.topology, .indices = {call.indices.begin(), call.indices.end()}};
    mesh.positions.resize(call.vertex_count);
    mesh.varyings.resize(call.vertex_count * varyings);
    workers.run(detail::ceil_div(call.vertex_count, kRun), [&](std::size_t run, int) {
      const std::size_t first = run * kRun;
      const std::size_t count = std::min(kRun, call.vertex_count - first);
      call.vertex_shader({first, std::span(mesh.positions).subspan(first, count),
                          std::span(mesh.varyings).subspan(first * varyings, count * varyings)});
    });
    Object& object = scene.objects.emplace_back();
    object.material = scene.materials.size();
    detail::Access::set_clusters(
        object.mesh,
        std::make_shared<detail::ClusteredMesh>(std::move(mesh), detail::ClusteredMesh::Use::once));
    Material& material = scene.materials.emplace_back();
    material.alpha_mode = call.alpha_mode;
    material.double_sided = call.double_sided;
    material.shading = Shading::unlit;
    material.shader = call.fragment_shader;
  }
  return render_into(target, scene, camera, options);
}

}  // namespace weft
