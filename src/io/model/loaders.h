#pragma once

// One loader for each model format. Their errors give the cause alone.

#include <filesystem>
#include <functional>

#include "io/files.h"
#include "weft/io.h"

namespace weft::detail {

struct Rig;

/// The file being loaded.
struct ModelFile {
  std::filesystem::path path;
  const LoadOptions& options;
  /// If set, takes each decoded image, on any thread, and returns what the materials get in place
  /// of its texture. This lets another renderer load a model without paying for pyramids.
  std::function<Texture(Image, const TextureOptions&)> take_image{};
  /// Gets the names of the model's sets of materials.
  std::vector<std::string>* variants = nullptr;
  /// Gets what posing it needs, if it has animations.
  std::shared_ptr<const Rig>* rig = nullptr;

  [[nodiscard]] std::filesystem::path folder() const { return path.parent_path(); }
  void warn(const std::string& message) const { detail::warn(options, path, message); }
  /// Reads a file that this one names.
  [[nodiscard]] Bytes read_asset(std::string_view name) const;
  /// The same, for an image whose colour profile counts.
  [[nodiscard]] Image read_colors(std::string_view name) const;
};

Scene load_gltf(ByteSpan bytes, const ModelFile& file);
Scene load_obj(ByteSpan bytes, const ModelFile& file);
Scene load_ply(ByteSpan bytes, const ModelFile& file);
Scene load_stl(ByteSpan bytes, const ModelFile& file);
Scene load_off(ByteSpan bytes, const ModelFile& file);
Scene load_3mf(ByteSpan bytes, const ModelFile& file);
/// FBX and COLLADA.
Scene load_with_assimp(ByteSpan bytes, const ModelFile& file);

/// The file as Assimp reads it rightly. Throws for a cycle, or for more nodes than the limits
/// allow.
std::string prepared_collada(ByteSpan bytes, const Limits& limits);

/// Whether the name ends as a model's does.
bool is_model_name(const std::filesystem::path& path);

/// Chooses the loader by the content, or failing that by the extension.
Scene load_model(ByteSpan bytes, const ModelFile& file);

/// Numbers the primitives of the objects from `first` on as one run, for Frame::face_ids.
void number_faces(Scene& scene, std::size_t first = 0);

/// Each throws if the count is over its limit.
void check_primitives(double count, const Limits& limits);
void check_instances(double count, const Limits& limits);
void check_node_depth(int depth, const Limits& limits);

}  // namespace weft::detail
