#include "reference/ray_caster.h"

#include <algorithm>
#include <cmath>

namespace weft::test {
namespace {

struct Surface {
  int object;
  const Material* material;
  double depth;
};

/// All that the ray meets between the clipping planes, in the scene's order.
std::vector<Surface> surfaces_met(const Scene& scene, const glm::dmat4& to_clip, glm::dvec2 ndc) {
  const glm::dmat4 to_world = glm::inverse(to_clip);
  const auto at = [&](double z) {
    const glm::dvec4 p = to_world * glm::dvec4(ndc, z, 1);
    return glm::dvec3(p) / p.w;
  };
  const glm::dvec4 w_row = glm::transpose(to_clip)[3];
  const double w_scale = glm::length(glm::dvec3(w_row));
  Ray ray{at(-0.5), glm::normalize(at(-0.49) - at(-0.5))};
  if (glm::dot(glm::dvec3(w_row), ray.direction) < 0) ray.direction = -ray.direction;
  std::vector<Surface> met;
  for (int i = 0; i < std::ssize(scene.objects); ++i) {
    const Object& object = scene.objects[i];
    const MeshData& mesh = object.mesh.data();
    const Material& material = scene.materials[*object.material];
    for (std::size_t first = 0; first < mesh.indices.size(); first += 3) {
      std::array<glm::dvec3, 3> t{};
      for (int k = 0; k < 3; ++k)
        t[k] = object.transform * glm::dvec4(mesh.positions[mesh.indices[first + k]], 1);
      const Hit hit = intersect(ray, t);
      const glm::dvec3 point = ray.origin + ray.direction * hit.depth;
      const glm::dvec4 clip = to_clip * glm::dvec4(point, 1);
      const bool front = glm::dot(glm::cross(t[1] - t[0], t[2] - t[0]), ray.direction) < 0;
      if (Hit{hit.weights, 1}.inside() && std::abs(clip.z) <= clip.w &&
          (front || material.double_sided))
        met.push_back({i, &material, w_scale > 0 ? clip.w / w_scale : hit.depth + 100});
    }
  }
  return met;
}

bool passes(DepthTest test, double depth, double there) {
  switch (test) {
    case DepthTest::less: return depth < there;
    case DepthTest::less_equal: return depth <= there;
    case DepthTest::equal: return depth == there;
    case DepthTest::greater_equal: return depth >= there;
    case DepthTest::greater: return depth > there;
    default: return true;
  }
}

glm::dvec4 blended(const glm::dvec4& own, BlendMode mode, const glm::dvec4& old) {
  const glm::dvec3 color(own);
  const double alpha = own.a + old.a * (1 - own.a);
  switch (mode) {
    case BlendMode::none: return {color, 1};
    case BlendMode::over: return {glm::mix(glm::dvec3(old), color, own.a), alpha};
    case BlendMode::add: return {glm::dvec3(old) + color * own.a, alpha};
    default: return {glm::dvec3(old) * glm::mix(glm::dvec3(1), color, own.a), old.a};
  }
}

Traced trace_one(const Scene& scene, const glm::dmat4& to_clip, glm::dvec2 ndc,
                 const glm::dvec4& background) {
  std::vector<Surface> met = surfaces_met(scene, to_clip, ndc);
  // Sorted blends go after the last object that has no state, from far to near.
  int last_free = -1;
  for (int i = 0; i < std::ssize(scene.objects); ++i)
    last_free = scene.materials[*scene.objects[i].material].state ? last_free : i;
  const auto sorted = [](const Surface& surface) {
    return !surface.material->state && surface.material->alpha_mode == AlphaMode::blend;
  };
  const auto turn = [&](const Surface& surface) {
    return sorted(surface) ? std::pair(last_free + 0.5, -surface.depth)
                           : std::pair<double, double>(surface.object, 0);
  };
  std::stable_sort(met.begin(), met.end(),
                   [&](const Surface& a, const Surface& b) { return turn(a) < turn(b); });

  Traced traced{background};
  // Sorted blends count in the outputs, but hide nothing.
  double hiding = HUGE_VAL;
  double reported = HUGE_VAL;
  for (const Surface& surface : met) {
    const Material& material = *surface.material;
    if (material.alpha_mode == AlphaMode::cutout && material.base_color.a < 0.5F) continue;
    const DrawState state =
        material.state.value_or(sorted(surface) ? DrawState{BlendMode::over, DepthTest::less, false}
                                                : DrawState{.depth_test = DepthTest::less});
    if (passes(state.depth_test, surface.depth, hiding)) {
      traced.color = blended(material.base_color, state.blend, traced.color);
      if (state.depth_write) hiding = surface.depth;
    }
    if (passes(state.depth_test, surface.depth, reported) &&
        (state.depth_write || (sorted(surface) && material.base_color.a >= 0.5F))) {
      traced.depth = reported = surface.depth;
      traced.object = surface.object;
    }
  }
  return traced;
}

}  // namespace

Traced trace(const Scene& scene, const glm::dmat4& to_clip, Size size, glm::dvec2 pixel,
             const glm::dvec4& background) {
  const auto at = [&](glm::dvec2 p) {
    return trace_one(scene, to_clip,
                     {2 * (p.x + 0.5) / size.width - 1, 1 - 2 * (p.y + 0.5) / size.height},
                     background);
  };
  Traced traced = at(pixel);
  for (const glm::dvec2 step : {glm::dvec2(-1, -1), {1, -1}, {-1, 1}, {1, 1}}) {
    const Traced beside = at(pixel + 0.03 * step);
    traced.doubtful |= beside.color != traced.color || beside.object != traced.object ||
                       std::abs(beside.depth - traced.depth) > 5e-3 * traced.depth;
  }
  return traced;
}

Scene random_triangles(Random& random, int count) {
  Scene scene;
  for (int i = 0; i < count; ++i) {
    const glm::dvec3 center = random.in_cube(1.5);
    const double size = i % 4 == 0 ? 0.15 : 2;
    add(scene,
        {.positions = {center + random.in_cube(size), center + random.in_cube(size),
                       center + random.in_cube(size)}},
        {.base_color = {glm::vec3(random.color()), random.between(0.1, 1)},
         .double_sided = i % 3 > 0,
         .shading = Shading::unlit});
  }
  return scene;
}

int count_wrong(const Frame& frame, const Scene& scene, const glm::dmat4& to_clip,
                const glm::dvec4& background) {
  const Size size = frame.color.size();
  const bool perspective = glm::dvec3(glm::transpose(to_clip)[3]) != glm::dvec3(0);
  int wrong = 0;
  int covered = 0;
  for (int y = 0; y < size.height; y += 2) {
    for (int x = y / 2 % 3; x < size.width; x += 3) {
      const Traced traced = trace(scene, to_clip, size, {x, y}, background);
      if (traced.doubtful) continue;
      covered += traced.color != background ? 1 : 0;
      const glm::vec4 found = pixel(frame.color, x, y);
      bool right = largest_difference({glm::vec3(found) * found.a, found.a}, traced.color) < 1e-4F;
      if (!frame.object_ids.ids.empty()) right &= frame.object_ids.at(x, y) == traced.object;
      if (!frame.depth.empty() && perspective)
        right &= std::abs(pixel(frame.depth, x, y).r - traced.depth) <= 2e-3 * traced.depth;
      wrong += right ? 0 : 1;
    }
  }
  CHECK(covered > size.width * size.height / 60);
  return wrong;
}

}  // namespace weft::test
