#pragma once

// The parts of weft._core, which only the package calls.

#include "records.h"

namespace weft::python {

void bind_assets(py::module_& module);
void bind_cameras(py::module_& module);
void bind_files(py::module_& module);
void bind_rendering(py::module_& module);
void bind_sources(py::module_& module);
/// After bind_sources(), to whose class it adds.
void bind_warping(py::module_& module);

/// A copy that shares only meshes and textures, so Python may change its own while this is drawn.
Scene scene_of(py::handle from);
py::object write_scene(const Scene& scene);

/// An array says nothing of its colours, so they are sRGB's, and not premultiplied.
Image as_array_holds(Image image);

}  // namespace weft::python
