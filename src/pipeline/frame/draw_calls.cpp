#include "pipeline/frame/draw_calls.h"

#include <vector>

#include "core/access.h"
#include "pipeline/scene/clustered_mesh.h"
#include "pipeline/shading/fragments.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

Mesh shaded_vertices(const DrawCall& call, const Workers& workers) {
  constexpr std::size_t kVerticesPerTask = 1024;
  const std::size_t varyings = call.fragment_shader.varyings;
  MeshData data{.topology = call.topology, .indices = {call.indices.begin(), call.indices.end()}};
  data.positions.resize(call.vertex_count);
  data.varyings.resize(call.vertex_count * varyings);
  std::vector<float> ws(call.clip_space ? call.vertex_count : 0);
  workers.run_in_steps(
      call.vertex_count, kVerticesPerTask, [&](std::size_t first, std::size_t end) {
        const std::size_t count = end - first;
        std::vector<glm::vec4> in_clip_space(call.clip_space ? count : 0);
        call.vertex_shader(
            {first, std::span(data.positions).subspan(first, call.clip_space ? 0 : count),
             std::span(data.varyings).subspan(first * varyings, count * varyings), in_clip_space});
        for (std::size_t i = 0; i < in_clip_space.size(); ++i) {
          data.positions[first + i] = in_clip_space[i];
          ws[first + i] = in_clip_space[i].w;
        }
      });
  Mesh mesh;
  Access::set_clusters(mesh, std::make_shared<ClusteredMesh>(
                                 std::move(data), ClusteredMesh::Use::once, std::move(ws)));
  return mesh;
}

}  // namespace

void add_draw_calls(std::span<const DrawCall> calls, const Workers& workers, Scene& scene) {
  for (const DrawCall& call : calls) {
    if (!call.vertex_shader) throw Error("a draw call has no vertex shader");
    check_varyings(call.fragment_shader);
    scene.objects.push_back({shaded_vertices(call, workers), scene.materials.size()});
    Material& material = scene.materials.emplace_back();
    material.alpha_mode = call.alpha_mode;
    material.double_sided = call.double_sided;
    material.shading = Shading::unlit;
    material.shader = call.fragment_shader;
    material.state = call.state;
  }
}

}  // namespace weft::detail
