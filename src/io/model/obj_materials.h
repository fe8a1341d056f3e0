#pragma once

#include <optional>
#include <vector>

#include "io/model/model_builder.h"
#include "io/model/obj_file.h"

namespace weft::detail {

/// Adds the materials that the parts use to the scene, and returns each part's.
std::vector<std::optional<std::size_t>> add_obj_materials(const ObjFile& obj,
                                                          ModelBuilder& builder);

}  // namespace weft::detail
