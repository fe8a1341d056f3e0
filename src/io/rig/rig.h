#pragma once

// All that posing a model needs of its file, in a form that every format fills.

#include <string>
#include <vector>

#include "io/rig/deformer.h"
#include "io/rig/tracks.h"
#include "weft/io.h"

namespace weft::detail {

/// Where a model is in a scene that may hold more.
struct Mount {
  std::size_t first_object = 0;
  std::size_t first_light = 0;
  bool has_cameras = true;
  glm::dmat4 placement{1.0};
};

struct Rig {
  struct Clip {
    std::string name;
    std::vector<Track> tracks{};
    /// Nodes that have no transform of their own while it plays.
    std::vector<std::size_t> cleared{};
    /// Why it could not be read, which matters only once it is played.
    std::string fault{};

    [[nodiscard]] AnimationClip summary() const;
  };

  /// A node at one of its places in the scene.
  struct Place {
    std::size_t node;
    std::optional<std::size_t> parent;
  };

  /// A mesh at a place, with an object for each of its instances there.
  struct Part {
    std::size_t place;
    std::vector<glm::dmat4> instances{glm::dmat4(1)};
    std::optional<Deformer> deformer{};
  };

  /// By name or number, or if that is empty the first. Throws Error, listing those there are.
  [[nodiscard]] std::size_t find_clip(const std::string& wanted) const;
  /// The one that the options ask for, if any.
  [[nodiscard]] std::optional<std::size_t> chosen_clip(const LoadOptions& options) const;

  /// Without a clip, it is at rest.
  void pose(std::optional<std::size_t> clip, double time, const Mount& mount,
            const Execution& execution, Scene& scene) const;

  /// For each node.
  std::vector<NodePose> rest;
  /// Parents first.
  std::vector<Place> places;
  /// In the order of the model's objects.
  std::vector<Part> parts;
  /// The place of each of its lights and cameras.
  std::vector<std::size_t> lights, cameras;
  std::vector<Clip> clips;
};

}  // namespace weft::detail
