#include "io/gltf/animation.h"

#include <glm/gtc/type_ptr.hpp>

#include "io/names.h"

namespace weft::detail {
namespace {

constexpr Names<Track::Property, 4> kProperties{{{"translation", Track::Property::translation},
                                                 {"rotation", Track::Property::rotation},
                                                 {"scale", Track::Property::scale},
                                                 {"weights", Track::Property::weights}}};
constexpr Names<Track::Curve, 2> kCurves{
    {{"STEP", Track::Curve::step}, {"CUBICSPLINE", Track::Curve::spline}}};

std::vector<Track> read_tracks(const GltfDocument& document, const tinygltf::Animation& animation) {
  std::vector<Track> tracks;
  for (const tinygltf::AnimationChannel& channel : animation.channels) {
    const std::optional property = find_named(kProperties, channel.target_path);
    if (channel.target_node < 0 || !property) continue;
    const tinygltf::Node& node = item(document.model().nodes, channel.target_node, "node");
    // The format forbids moving a node that has a matrix.
    if (node.matrix.size() == 16 && property != Track::Property::weights) continue;
    const tinygltf::AnimationSampler& sampler =
        item(animation.samplers, channel.sampler, "animation sampler");
    tracks.push_back({static_cast<std::size_t>(channel.target_node), *property,
                      find_named(kCurves, sampler.interpolation).value_or(Track::Curve::linear),
                      read_elements(document, sampler.input).values,
                      read_elements(document, sampler.output).values});
    tracks.back().check();
  }
  return tracks;
}

}  // namespace

std::vector<Rig::Clip> read_clips(const GltfDocument& document) {
  std::vector<Rig::Clip> clips;
  for (const tinygltf::Animation& animation : document.model().animations) {
    Rig::Clip& clip = clips.emplace_back(Rig::Clip{animation.name});
    try {
      clip.tracks = read_tracks(document, animation);
    } catch (const Error& error) {
      clip.fault = error.what();
    }
  }
  return clips;
}

std::vector<Deformer::Target> read_targets(const GltfDocument& document,
                                           const tinygltf::Primitive& primitive) {
  std::vector<Deformer::Target> targets;
  for (const std::map<std::string, int>& accessors : primitive.targets) {
    const auto read = [&](const char* name) {
      const auto found = accessors.find(name);
      if (found == accessors.end()) return std::vector<glm::vec3>();
      return read_elements(document, found->second).as<glm::vec3>();
    };
    try {
      targets.push_back({read("POSITION"), read("NORMAL"), read("TANGENT")});
    } catch (const Error& error) {
      targets.push_back({.fault = error.what()});
    }
  }
  return targets;
}

void read_skin(const GltfDocument& document, const GltfPrimitive& primitive, int skin,
               const std::vector<std::optional<std::size_t>>& places, Deformer& deformer) {
  const tinygltf::Skin& source = item(document.model().skins, skin, "skin");
  item(source.joints, 0, "joint");
  const std::vector<float> binds = source.inverseBindMatrices >= 0
                                       ? read_elements(document, source.inverseBindMatrices).values
                                       : std::vector<float>();
  for (std::size_t j = 0; j < source.joints.size(); ++j) {
    deformer.joints.push_back(
        {item(places, source.joints[j], "node"), binds.size() >= 16 * (j + 1)
                                                     ? glm::dmat4(glm::make_mat4(&binds[16 * j]))
                                                     : glm::dmat4(1)});
  }

  const std::size_t count = deformer.rest.positions.size();
  std::vector<std::vector<glm::vec4>> indices;
  std::vector<std::vector<glm::vec4>> weights;
  for (int set = 0; count > 0; ++set) {
    auto joints = primitive.attribute("JOINTS_" + std::to_string(set)).as<glm::vec4>();
    if (joints.empty()) break;
    indices.push_back(std::move(joints));
    weights.push_back(primitive.attribute("WEIGHTS_" + std::to_string(set)).as<glm::vec4>());
    if (indices.back().size() != count || weights.back().size() != count)
      throw Error("has joints or weights of another length than their mesh");
  }
  std::vector<Deformer::Influence> influences;
  for (std::size_t i = 0; i < count; ++i) {
    influences.clear();
    for (int k = 0; k < 4 * std::ssize(indices); ++k) {
      const float weight = weights[k / 4][i][k % 4];
      const float index = indices[k / 4][i][k % 4];
      if (weight == 0) continue;
      item(source.joints, index >= 0 && index < 1e9F ? static_cast<int>(index) : -1, "joint");
      influences.push_back({static_cast<std::uint32_t>(index), weight});
    }
    deformer.add_vertex(influences);
  }
}

}  // namespace weft::detail
