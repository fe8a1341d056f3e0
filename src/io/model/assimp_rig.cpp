#include "io/model/assimp_rig.h"

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "io/model/loaders.h"
#include "io/text.h"

namespace weft::detail {
namespace {

glm::dmat4 matrix_of(const aiMatrix4x4& rows) {
  return glm::transpose(glm::make_mat4(&rows.a1));
}

glm::vec3 value_of(const aiVector3D& v) {
  return {v.x, v.y, v.z};
}
glm::vec4 value_of(const aiQuaternion& q) {
  return {q.x, q.y, q.z, q.w};
}

NodePose pose_of(const aiNode& node) {
  aiVector3D scale;
  aiQuaternion turn;
  aiVector3D position;
  node.mTransformation.Decompose(scale, turn, position);
  return {value_of(position), glm::dquat(turn.w, turn.x, turn.y, turn.z), value_of(scale),
          matrix_of(node.mTransformation)};
}

template <class Key>
void add_track(Track track, std::span<Key> keys, double ticks_a_second, Rig::Clip& clip) {
  for (const Key& key : keys) {
    track.times.push_back(static_cast<float>(key.mTime / ticks_a_second));
    const auto value = value_of(key.mValue);
    for (int k = 0; k < value.length(); ++k) track.values.push_back(value[k]);
  }
  if (!keys.empty()) clip.tracks.push_back(std::move(track));
}

/// A key names only the targets that it moves, so each gets a track of its own.
void add_weights(std::size_t node, std::span<const aiMeshMorphKey> keys, double ticks_a_second,
                 Rig::Clip& clip) {
  constexpr std::size_t kMostTargets = 1 << 16;
  std::map<std::size_t, Track> tracks;
  for (const aiMeshMorphKey& key : keys) {
    for (unsigned k = 0; k < key.mNumValuesAndWeights; ++k) {
      const std::size_t target = key.mValues[k];
      if (target >= kMostTargets) continue;
      Track& track = tracks
                         .try_emplace(target, Track{.node = node,
                                                    .property = Track::Property::weights,
                                                    .first_target = target})
                         .first->second;
      track.times.push_back(static_cast<float>(key.mTime / ticks_a_second));
      track.values.push_back(static_cast<float>(key.mWeights[k]));
    }
  }
  for (auto& [target, track] : tracks) clip.tracks.push_back(std::move(track));
}

}  // namespace

AssimpRig::AssimpRig(const aiScene& source, const glm::dmat4& axes, const Limits& limits) {
  rig.rest.push_back({.matrix = axes});
  rig.places.push_back({0, {}});
  place(*source.mRootNode, 0, 1, limits);
  for (const aiAnimation* animation : std::span(source.mAnimations, source.mNumAnimations))
    rig.clips.push_back(clip_of(*animation));
}

// Assimp can flatten the nodes itself, but does so in floats.
void AssimpRig::place(const aiNode& node, std::size_t parent, int depth, const Limits& limits) {
  check_node_depth(depth, limits);
  const std::size_t own = nodes_.size();
  nodes_.push_back(&node);
  by_name_.try_emplace(node.mName.C_Str(), own);
  rig.rest.push_back(pose_of(node));
  rig.places.push_back({own, parent});
  for (const aiNode* child : std::span(node.mChildren, node.mNumChildren))
    place(*child, own, depth + 1, limits);
}

Rig::Clip AssimpRig::clip_of(const aiAnimation& animation) const {
  // Assimp's own rate for a file that gives none.
  const double rate = animation.mTicksPerSecond > 0 ? animation.mTicksPerSecond : 25;
  Rig::Clip clip{decode_text(animation.mName.C_Str())};
  for (const aiNodeAnim* keys : std::span(animation.mChannels, animation.mNumChannels)) {
    const auto found = by_name_.find(keys->mNodeName.C_Str());
    if (found == by_name_.end()) continue;
    using enum Track::Property;
    const std::size_t node = found->second;
    // Assimp 5.2 moves the transform of an FBX node that has a pre-rotation, as Mixamo's joints do,
    // to made-up parents. Yet the node's keys hold all of it.
    for (std::size_t above = *rig.places[node].parent;
         above > 0 &&
         std::string_view(nodes_[above]->mName.C_Str()).starts_with(found->first + "_$AssimpFbx$_");
         above = *rig.places[above].parent) {
      clip.cleared.push_back(above);
    }
    add_track({node, translation}, std::span(keys->mPositionKeys, keys->mNumPositionKeys), rate,
              clip);
    add_track({node, rotation}, std::span(keys->mRotationKeys, keys->mNumRotationKeys), rate, clip);
    add_track({node, scale}, std::span(keys->mScalingKeys, keys->mNumScalingKeys), rate, clip);
  }
  for (const aiMeshMorphAnim* keys :
       std::span(animation.mMorphMeshChannels, animation.mNumMorphMeshChannels)) {
    // In FBX, the node's name is followed by a star and the number of its geometry.
    const std::string_view name = keys->mName.C_Str();
    const auto found = by_name_.find(name.substr(0, name.rfind('*')));
    if (found != by_name_.end())
      add_weights(found->second, {keys->mKeys, keys->mNumKeys}, rate, clip);
  }
  return clip;
}

Deformer AssimpRig::deformer_of(const aiMesh& source, const MeshData& mesh,
                                std::span<const std::uint32_t> originals) const {
  Deformer deformer(mesh);
  for (const aiAnimMesh* shape : std::span(source.mAnimMeshes, source.mNumAnimMeshes)) {
    const auto changes = [&](const aiVector3D* to, const aiVector3D* from) {
      std::vector<glm::vec3> found;
      if (to == nullptr || from == nullptr || shape->mNumVertices != source.mNumVertices)
        return found;
      const bool relative = source.mMethod == aiMorphingMethod_MORPH_RELATIVE;
      for (const std::uint32_t i : originals)
        found.push_back(value_of(relative ? to[i] : to[i] - from[i]));
      return found;
    };
    deformer.targets.push_back(
        {changes(shape->mVertices, source.mVertices), changes(shape->mNormals, source.mNormals)});
  }

  std::vector<Deformer::Joint> joints;
  std::vector<std::vector<Deformer::Influence>> influences(source.mNumVertices);
  for (const aiBone* bone : std::span(source.mBones, source.mNumBones)) {
    const auto found = by_name_.find(bone->mName.C_Str());
    if (found == by_name_.end()) return deformer;
    for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights)) {
      if (weight.mVertexId < influences.size())
        influences[weight.mVertexId].push_back(
            {static_cast<std::uint32_t>(joints.size()), weight.mWeight});
    }
    joints.push_back({found->second, matrix_of(bone->mOffsetMatrix)});
  }
  deformer.joints = std::move(joints);
  for (const std::uint32_t i : originals) deformer.add_vertex(influences[i]);
  return deformer;
}

}  // namespace weft::detail
