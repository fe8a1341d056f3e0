#pragma once

// The parts of weft._core, which only the package calls.

#include "records.h"

namespace weft::python {

void bind_assets(py::module_& module);
void bind_cameras(py::module_& module);
void bind_files(py::module_& module);
void bind_rendering(py::module_& module);
void bind_warping(py::module_& module);

/// A copy that shares only meshes and textures, so Python may change its own while this is drawn.
Scene scene_of(py::handle from);
py::object write_scene(const Scene& scene);

}  // namespace weft::python
