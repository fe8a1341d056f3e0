#include "io/gltf/animation.h"

#include <algorithm>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "io/text.h"

namespace weft::detail {
namespace {

const tinygltf::Animation& chosen_animation(const tinygltf::Model& model,
                                            const std::string& wanted) {
  std::string names;
  for (std::size_t i = 0; i < model.animations.size(); ++i) {
    const tinygltf::Animation& animation = model.animations[i];
    if (wanted.empty() || animation.name == wanted || std::to_string(i) == wanted) return animation;
    names += (i > 0 ? ", " : "") +
             (animation.name.empty() ? std::to_string(i) : in_quotes(animation.name));
  }
  throw Error("has no animation " + in_quotes(wanted) + "; it has " +
              (names.empty() ? "none" : names));
}

glm::dquat rotation_of(const std::vector<double>& xyzw) {
  const glm::dvec4 v = vector_or(xyzw, glm::dvec4(0, 0, 0, 1));
  return glm::normalize(glm::dquat(v.w, v.x, v.y, v.z));
}

std::vector<double> value_at(const GltfDocument& document,
                             const tinygltf::AnimationSampler& sampler, bool rotation,
                             double time) {
  const std::vector<float> times = read_elements(document, sampler.input).values;
  const std::vector<float> values = read_elements(document, sampler.output).values;
  // A spline's key is its tangent in, its value, and its tangent out.
  const std::size_t parts = sampler.interpolation == "CUBICSPLINE" ? 3 : 1;
  if (times.empty() || values.size() % (times.size() * parts) != 0)
    throw Error("has an animation whose times and values do not match");
  const std::size_t width = values.size() / (times.size() * parts);
  const auto part = [&](std::size_t key, std::size_t which) {
    const float* first = values.data() + (key * parts + which) * width;
    return std::vector<double>(first, first + width);
  };

  const std::size_t next =
      std::find_if(times.begin(), times.end(), [&](float t) { return t > time; }) - times.begin();
  std::vector<double> from = part(next > 0 ? next - 1 : 0, parts / 2);
  if (next == 0 || next == times.size() || sampler.interpolation == "STEP") return from;
  const std::vector<double> to = part(next, parts / 2);
  const double span = times[next] - times[next - 1];
  const double t = (time - times[next - 1]) / span;
  if (rotation && parts == 1) {
    const glm::dquat q = glm::slerp(rotation_of(from), rotation_of(to), t);
    return {q.x, q.y, q.z, q.w};
  }
  const std::vector<double> leaving = part(next - 1, parts - 1);
  const std::vector<double> arriving = part(next, 0);
  for (std::size_t k = 0; k < width; ++k) {
    const double chord = to[k] - from[k];
    from[k] += t * chord;
    if (parts == 3)
      from[k] +=
          t * (1 - t) * ((1 - t) * (leaving[k] * span - chord) - t * (arriving[k] * span - chord));
  }
  return from;
}

template <class Vector>
void add_weighted(const std::vector<glm::vec3>& changes, double weight,
                  std::vector<Vector>& values) {
  if (values.empty()) return;
  if (changes.size() != values.size())
    throw Error("has a morph target of another length than its mesh");
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (int k = 0; k < 3; ++k) values[i][k] += changes[i][k] * static_cast<float>(weight);
  }
}

}  // namespace

void animate(const GltfDocument& document, std::vector<NodePose>& poses) {
  const LoadOptions& options = document.file().options;
  if (options.animation.empty() && (!options.time || document.model().animations.empty())) return;
  const tinygltf::Animation& animation = chosen_animation(document.model(), options.animation);
  for (const tinygltf::AnimationChannel& channel : animation.channels) {
    if (channel.target_node < 0) continue;
    item(poses, channel.target_node, "node");
    NodePose& pose = poses[channel.target_node];
    const std::string& path = channel.target_path;
    const std::vector<double> value =
        value_at(document, item(animation.samplers, channel.sampler, "animation sampler"),
                 path == "rotation", options.time.value_or(0));
    if (path == "translation") pose.translation = vector_or(value, pose.translation);
    if (path == "rotation") pose.rotation = rotation_of(value);
    if (path == "scale") pose.scale = vector_or(value, pose.scale);
    if (path == "weights") pose.weights = value;
  }
}

void apply_morph_targets(const GltfDocument& document, const tinygltf::Primitive& primitive,
                         const std::vector<double>& weights, MeshData& mesh) {
  for (std::size_t t = 0; t < std::min(weights.size(), primitive.targets.size()); ++t) {
    if (weights[t] == 0) continue;
    for (const auto& [name, accessor] : primitive.targets[t]) {
      const std::vector<glm::vec3> changes = read_elements(document, accessor).as<glm::vec3>();
      if (name == "POSITION") add_weighted(changes, weights[t], mesh.positions);
      if (name == "NORMAL") add_weighted(changes, weights[t], mesh.normals);
      if (name == "TANGENT") add_weighted(changes, weights[t], mesh.tangents);
    }
  }
}

glm::dmat4 apply_skin(const GltfDocument& document, const GltfPrimitive& primitive, int skin,
                      const std::vector<glm::dmat4>& node_to_world, MeshData& mesh) {
  const tinygltf::Skin& source = item(document.model().skins, skin, "skin");
  const std::vector<float> binds = source.inverseBindMatrices >= 0
                                       ? read_elements(document, source.inverseBindMatrices).values
                                       : std::vector<float>();
  // The result stays near the first joint, where floats are precise.
  const glm::dvec3 origin = item(node_to_world, item(source.joints, 0, "joint"), "node")[3];
  std::vector<glm::mat4> joints;
  for (std::size_t j = 0; j < source.joints.size(); ++j) {
    const glm::dmat4 bind =
        binds.size() >= 16 * (j + 1) ? glm::dmat4(glm::make_mat4(&binds[16 * j])) : glm::dmat4(1);
    joints.emplace_back(glm::translate(glm::dmat4(1), -origin) *
                        item(node_to_world, source.joints[j], "node") * bind);
  }

  std::vector<glm::mat4> blends(mesh.positions.size(), glm::mat4(0));
  for (int set = 0;; ++set) {
    const auto indices = primitive.attribute("JOINTS_" + std::to_string(set)).as<glm::vec4>();
    const auto weights = primitive.attribute("WEIGHTS_" + std::to_string(set)).as<glm::vec4>();
    if (indices.empty() || blends.empty()) break;
    if (indices.size() != blends.size() || weights.size() != blends.size())
      throw Error("has joints or weights of another length than their mesh");
    for (std::size_t i = 0; i < 4 * blends.size(); ++i) {
      const float weight = weights[i / 4][static_cast<int>(i % 4)];
      const float index = indices[i / 4][static_cast<int>(i % 4)];
      if (weight != 0)
        blends[i / 4] +=
            item(joints, index >= 0 && index < 1e9F ? static_cast<int>(index) : -1, "joint") *
            weight;
    }
  }
  // Its last element is the sum of the weights, which rounding keeps from being 1.
  for (glm::mat4& blend : blends) blend = blend[3][3] > 0 ? blend / blend[3][3] : joints[0];
  // Joints that mirror would turn the faces inside out, so the mirror is left to the transform.
  const auto mirrored = std::count_if(blends.begin(), blends.end(), [](const glm::mat4& blend) {
    return glm::determinant(glm::mat3(blend)) < 0;
  });
  const glm::mat4 mirror =
      glm::scale(glm::mat4(1), {2 * mirrored > std::ssize(blends) ? -1 : 1, 1, 1});
  for (std::size_t i = 0; i < blends.size(); ++i) {
    const glm::mat4 blend = mirror * blends[i];
    mesh.positions[i] = blend * glm::vec4(mesh.positions[i], 1);
    if (i < mesh.normals.size())
      mesh.normals[i] = glm::normalize(mesh.normals[i] * glm::inverse(glm::mat3(blend)));
    if (i < mesh.tangents.size())
      mesh.tangents[i] = {glm::mat3(blend) * glm::vec3(mesh.tangents[i]), mesh.tangents[i].w};
  }
  return glm::translate(glm::dmat4(1), origin) * glm::dmat4(mirror);
}

}  // namespace weft::detail
