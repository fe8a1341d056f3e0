#include "module.h"

PYBIND11_MODULE(_core, module) {
  using namespace weft::python;
  import_numpy();
  module.attr("version") = WEFT_VERSION;
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 chooses the signature.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const weft::Error& error) {
      constexpr std::array kKinds{"invalid_argument", "invalid_data", "unsupported", "over_limit",
                                  "not_found",        "denied",       "io",          "cancelled"};
      const py::handle type = package_class("Error");
      const py::object raised = type(text_of(error.what()));
      raised.attr("kind") = kKinds.at(static_cast<std::size_t>(error.kind()));
      PyErr_SetObject(type.ptr(), raised.ptr());
    }
  });
  module.def("checked", checked_field);
  module.def("size", [](py::handle size) { return to_python(value_of<weft::Size>(size, "size")); });
  bind_assets(module);
  bind_cameras(module);
  bind_files(module);
  bind_rendering(module);
  bind_sources(module);
  bind_warping(module);
}
