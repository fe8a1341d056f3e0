#pragma once

#include "io/scene/field.h"

namespace weft::detail {

/// Adds a scene file's "objects" to the scene. Each has its place in the list as its id. `painted`
/// says that some projector paints.
void read_objects(const Field& objects, bool painted, const std::filesystem::path& folder,
                  const LoadOptions& options, SceneFile& file);

/// The image that a field names.
Image read_image(const Field& field, const std::filesystem::path& folder,
                 const LoadOptions& options);

}  // namespace weft::detail
