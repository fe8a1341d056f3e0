#pragma once

#include "io/scene/field.h"

namespace weft::detail {

/// An object with "terrain", as a scene of one mesh and its material. `painted` says that some
/// projector paints.
Scene read_terrain(const Field& field, bool painted, const std::filesystem::path& folder,
                   const LoadOptions& options);

}  // namespace weft::detail
