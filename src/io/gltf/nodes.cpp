#include "io/gltf/nodes.h"

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "io/gltf/primitive.h"

namespace weft::detail {
namespace {

glm::dquat quaternion(const glm::dvec4& xyzw) {
  return {xyzw.w, xyzw.x, xyzw.y, xyzw.z};
}

const tinygltf::Value& instancing(const tinygltf::Node& node) {
  return member(extension(node.extensions, "EXT_mesh_gpu_instancing"), "attributes");
}

std::size_t instance_count(const tinygltf::Model& model, const tinygltf::Node& node) {
  std::size_t count = 1;
  for (const auto& [name, accessor] : instancing(node).Get<tinygltf::Value::Object>()) {
    count = std::max(count, item(model.accessors, index_in(accessor), "accessor").count);
  }
  return count;
}

std::vector<int> roots_of(const tinygltf::Model& model) {
  if (!model.scenes.empty())
    return item(model.scenes, std::max(model.defaultScene, 0), "scene").nodes;
  std::vector<bool> is_child(model.nodes.size());
  for (const tinygltf::Node& node : model.nodes) {
    for (const int child : node.children) {
      item(model.nodes, child, "node");
      is_child[child] = true;
    }
  }
  std::vector<int> roots;
  for (int i = 0; i < std::ssize(is_child); ++i) {
    if (!is_child[i]) roots.push_back(i);
  }
  // Nodes without a root are a cycle, which walking from any of them finds.
  if (roots.empty() && !is_child.empty()) roots.push_back(0);
  return roots;
}

/// Adds up what each subtree would expand to, looking at every node once.
class Census {
 public:
  struct Totals {
    double instances = 0;
    double primitives = 0;
    int depth = 0;
  };

  Census(const tinygltf::Model& model, const Limits& limits)
      : model_(model), limits_(limits), totals_(model.nodes.size()), entered_(model.nodes.size()) {}

  Totals of(const std::vector<int>& nodes, int depth) {
    Totals sum;
    for (const int index : nodes) {
      const Totals& totals = of_node(index, depth + 1);
      sum = {sum.instances + totals.instances, sum.primitives + totals.primitives,
             std::max(sum.depth, totals.depth)};
    }
    check_instances(sum.instances, limits_);
    check_primitives(sum.primitives, limits_);
    check_node_depth(depth + sum.depth, limits_);
    return sum;
  }

 private:
  const Totals& of_node(int index, int depth) {
    const tinygltf::Node& node = item(model_.nodes, index, "node");
    if (totals_[index].depth > 0) return totals_[index];
    if (entered_[index])
      throw Error("has a cycle: node " + std::to_string(index) + " is its own ancestor");
    entered_[index] = true;
    check_node_depth(depth, limits_);
    Totals totals = of(node.children, depth);
    ++totals.depth;
    ++totals.instances;
    if (node.mesh >= 0) {
      const auto copies = static_cast<double>(instance_count(model_, node));
      for (const tinygltf::Primitive& primitive :
           item(model_.meshes, node.mesh, "mesh").primitives) {
        totals.primitives += copies * claimed_primitives(model_, primitive);
        totals.instances += copies;
      }
      if (!model_.meshes[node.mesh].primitives.empty()) --totals.instances;
    }
    return totals_[index] = totals;
  }

  const tinygltf::Model& model_;
  const Limits& limits_;
  std::vector<Totals> totals_;
  std::vector<bool> entered_;
};

void place(const tinygltf::Model& model, const std::vector<int>& nodes,
           std::optional<std::size_t> parent, std::vector<Rig::Place>& places) {
  for (const int index : nodes) {
    places.push_back({static_cast<std::size_t>(index), parent});
    place(model, model.nodes[index].children, places.size() - 1, places);
  }
}

}  // namespace

std::vector<NodePose> rest_poses(const tinygltf::Model& model) {
  std::vector<NodePose> poses;
  for (const tinygltf::Node& node : model.nodes) {
    NodePose& pose = poses.emplace_back();
    pose.translation = vector_or(node.translation, pose.translation);
    pose.rotation = quaternion(vector_or(node.rotation, glm::dvec4(0, 0, 0, 1)));
    pose.scale = vector_or(node.scale, pose.scale);
    if (node.matrix.size() == 16) pose.matrix = glm::make_mat4(node.matrix.data());
    pose.weights = node.weights.empty() && node.mesh >= 0
                       ? item(model.meshes, node.mesh, "mesh").weights
                       : node.weights;
  }
  return poses;
}

std::vector<Rig::Place> place_nodes(const GltfDocument& document) {
  const std::vector<int> roots = roots_of(document.model());
  Census(document.model(), document.file().options.limits).of(roots, 0);
  std::vector<Rig::Place> places;
  place(document.model(), roots, {}, places);
  return places;
}

std::vector<glm::dmat4> instance_transforms(const GltfDocument& document,
                                            const tinygltf::Node& node) {
  const auto read = [&](const char* name, const glm::dvec4& fallback) {
    const int accessor = index_in(member(instancing(node), name));
    std::vector<glm::dvec4> values;
    if (accessor >= 0) values = read_elements(document, accessor).as(fallback);
    values.resize(instance_count(document.model(), node), fallback);
    return values;
  };
  const std::vector<glm::dvec4> translations = read("TRANSLATION", glm::dvec4(0));
  const std::vector<glm::dvec4> rotations = read("ROTATION", {0, 0, 0, 1});
  const std::vector<glm::dvec4> scales = read("SCALE", glm::dvec4(1));
  std::vector<glm::dmat4> transforms;
  for (std::size_t i = 0; i < translations.size(); ++i) {
    transforms.push_back(
        NodePose{translations[i], quaternion(rotations[i]), scales[i]}.transform());
  }
  return transforms;
}

}  // namespace weft::detail
