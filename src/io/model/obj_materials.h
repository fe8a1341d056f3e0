#pragma once

#include <optional>
#include <vector>

#include "io/model/loaders.h"
#include "io/model/obj_text.h"

namespace weft::detail {

/// Adds the materials that the parts use to the scene, and returns each part's.
std::vector<std::optional<std::size_t>> add_obj_materials(const CleanObj& obj,
                                                          const ModelFile& file, Scene& scene);

}  // namespace weft::detail
