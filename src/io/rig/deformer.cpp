#include "io/rig/deformer.h"

#include <algorithm>
#include <atomic>
#include <glm/gtc/matrix_transform.hpp>

#include "core/workers.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

template <class Vector>
void add_weighted(const std::vector<glm::vec3>& changes, double weight,
                  std::vector<Vector>& values) {
  if (values.empty() || changes.empty()) return;
  if (changes.size() != values.size())
    throw Error("has a morph target of another length than its mesh");
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (int k = 0; k < 3; ++k) values[i][k] += changes[i][k] * static_cast<float>(weight);
  }
}

/// Returns whether the transform mirrors.
bool move_vertex(const glm::mat4& transform, std::size_t i, Shape& shape) {
  const glm::mat3 turn(transform);
  // Cofactors are the inverse transpose, up to the determinant.
  const glm::mat3 cofactors(glm::cross(turn[1], turn[2]), glm::cross(turn[2], turn[0]),
                            glm::cross(turn[0], turn[1]));
  const bool mirrors = glm::dot(cofactors[0], turn[0]) < 0;
  shape.positions[i] = transform * glm::vec4(shape.positions[i], 1);
  if (i < shape.normals.size())
    shape.normals[i] = glm::normalize(cofactors * shape.normals[i]) * (mirrors ? -1.0F : 1.0F);
  if (i < shape.tangents.size())
    shape.tangents[i] = {turn * glm::vec3(shape.tangents[i]), shape.tangents[i].w};
  return mirrors;
}

glm::dmat4 apply_skin(const Deformer& deformer, std::span<const glm::dmat4> places,
                      const Workers& workers, Shape& shape) {
  const auto to_world = [&](const Deformer::Joint& joint) {
    return joint.place ? places[*joint.place] : glm::dmat4(1);
  };
  // The result stays near the first joint, where floats are precise.
  const glm::dvec3 origin = to_world(deformer.joints.front())[3];
  std::vector<glm::mat4> joints;
  joints.reserve(deformer.joints.size());
  for (const Deformer::Joint& joint : deformer.joints)
    joints.emplace_back(glm::translate(glm::dmat4(1), -origin) * to_world(joint) * joint.bind);

  constexpr std::size_t kVerticesPerTask = 2048;
  const std::size_t count = shape.positions.size();
  std::atomic<std::size_t> mirrored = 0;
  workers.run_in_steps(count, kVerticesPerTask, [&](std::size_t first, std::size_t end) {
    std::size_t mirrored_here = 0;
    for (std::size_t i = first; i < end; ++i) {
      glm::mat4 blend = deformer.starts[i] < deformer.starts[i + 1] ? glm::mat4(0) : joints[0];
      for (std::size_t k = deformer.starts[i]; k < deformer.starts[i + 1]; ++k)
        blend += joints[deformer.influences[k].joint] * deformer.influences[k].weight;
      mirrored_here += move_vertex(blend, i, shape) ? 1 : 0;
    }
    mirrored += mirrored_here;
  });
  // Joints that mirror would turn the faces inside out, so the mirror is left to the transform.
  const glm::mat4 mirror = glm::scale(glm::mat4(1), {2 * mirrored > count ? -1 : 1, 1, 1});
  for (std::size_t i = 0; mirror[0].x < 0 && i < count; ++i) move_vertex(mirror, i, shape);
  return glm::translate(glm::dmat4(1), origin) * glm::dmat4(mirror);
}

}  // namespace

void Deformer::add_vertex(std::span<const Influence> its_influences) {
  // Rounding keeps their sum from being 1.
  float sum = 0;
  for (const Influence& influence : its_influences) sum += influence.weight;
  for (const Influence& influence : its_influences) {
    if (influence.weight != 0 && sum > 0)
      influences.push_back({influence.joint, influence.weight / sum});
  }
  starts.push_back(influences.size());
}

std::optional<glm::dmat4> Deformer::apply(std::span<const double> weights,
                                          std::span<const glm::dmat4> places,
                                          const Execution& execution, Mesh& mesh) const {
  Shape shape = rest;
  for (std::size_t t = 0; t < std::min(weights.size(), targets.size()); ++t) {
    if (weights[t] == 0) continue;
    if (!targets[t].fault.empty()) throw Error(targets[t].fault);
    add_weighted(targets[t].positions, weights[t], shape.positions);
    add_weighted(targets[t].normals, weights[t], shape.normals);
    add_weighted(targets[t].tangents, weights[t], shape.tangents);
  }
  std::optional<glm::dmat4> transform;
  if (!joints.empty()) transform = apply_skin(*this, places, Workers(execution), shape);
  mesh.update(shape.positions, shape.normals, shape.tangents, execution);
  return transform;
}

}  // namespace weft::detail
