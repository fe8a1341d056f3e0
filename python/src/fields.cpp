// The fields of each record, by the names that Python has for them.

#include "records.h"

namespace weft::python {

const Record& record_of(const Calibration* /*any*/) {
  static const Calibration v{};
  static const Record record = Record("Calibration", &v).add("size", v.size).add("lens", v.lens);
  return record;
}

const Record& record_of(const Camera* /*any*/) {
  static const Camera v{};
  static const Record record = Record("Camera", &v)
                                   .add("eye", v.eye)
                                   .add("target", v.target)
                                   .add("up", v.up)
                                   .add("fov", v.fov)
                                   .add("ortho_height", v.ortho_height)
                                   .add("near", v.near_plane)
                                   .add("far", v.far_plane)
                                   .add("calibration", v.calibration)
                                   .add("aspect", v.aspect)
                                   .add("projection", v.projection);
  return record;
}

const Record& record_of(const DrawState* /*any*/) {
  static const DrawState v{};
  static const Record record = Record("DrawState", &v)
                                   .add("blend", v.blend)
                                   .add("depth_test", v.depth_test)
                                   .add("depth_write", v.depth_write)
                                   .add("depth_offset", v.depth_offset);
  return record;
}

const Record& record_of(const Fog* /*any*/) {
  static const Fog v{};
  static const Record record =
      Record("Fog", &v).add("color", v.color).add("distance", v.distance).add("start", v.start);
  return record;
}

const Record& record_of(const Ground* /*any*/) {
  static const Ground v{};
  static const Record record = Record("Ground", &v).add("point", v.point).add("up", v.up);
  return record;
}

const Record& record_of(const Instance* /*any*/) {
  static const Instance v{};
  static const Record record = Record("Object", &v)
                                   .add("mesh", v.mesh)
                                   .add("material", v.material)
                                   .add("transform", v.placed.transform)
                                   .add("id", v.placed.id)
                                   .add("first_face", v.placed.first_face)
                                   .add("casts_shadow", v.placed.casts_shadow);
  return record;
}

const Record& record_of(const Light* /*any*/) {
  static const Light v{};
  static const Record record = Record("Light", &v)
                                   .add("type", v.type)
                                   .add("direction", v.direction)
                                   .add("position", v.position)
                                   .add("color", v.color)
                                   .add("inner_angle", v.inner_angle)
                                   .add("outer_angle", v.outer_angle)
                                   .add("range", v.range)
                                   .add("shadows", v.shadows)
                                   .add("maps", v.maps)
                                   .add("side", v.area.side)
                                   .add("breadth", v.area.breadth)
                                   .add("samples", v.area.samples)
                                   .add("interpolate", v.area.interpolate);
  return record;
}

const Record& record_of(const ListedLens* /*any*/) {
  static const ListedLens v{};
  static const Record record = Record("Lens", &v)
                                   .add("focal", v.lens.focal)
                                   .add("center", v.lens.center)
                                   .add("distortion", v.distortion)
                                   .add("fisheye", v.lens.fisheye)
                                   .add("skew", v.lens.skew);
  return record;
}

const Record& record_of(const Material* /*any*/) {
  static const Material v{};
  static const Record record = Record("Material", &v)
                                   .add("base_color", v.base_color)
                                   .add("base_map", v.base_map)
                                   .add("shading", v.shading)
                                   .add("alpha_mode", v.alpha_mode)
                                   .add("alpha_cutoff", v.alpha_cutoff)
                                   .add("double_sided", v.double_sided)
                                   .add("only_projected", v.only_projected)
                                   .add("state", v.state)
                                   .add("specular", v.specular)
                                   .add("specular_map", v.specular_map)
                                   .add("shininess", v.shininess)
                                   .add("shininess_map", v.shininess_map)
                                   .add("metallic", v.metallic)
                                   .add("roughness", v.roughness)
                                   .add("metallic_roughness_map", v.metallic_roughness_map)
                                   .add("emissive", v.emissive)
                                   .add("emissive_map", v.emissive_map)
                                   .add("normal_map", v.normal_map)
                                   .add("normal_scale", v.normal_scale)
                                   .add("occlusion_map", v.occlusion_map)
                                   .add("occlusion_strength", v.occlusion_strength)
                                   .add("ior", v.ior)
                                   .add("specular_weight", v.specular_weight)
                                   .add("specular_weight_map", v.specular_weight_map)
                                   .add("specular_color", v.specular_color)
                                   .add("specular_color_map", v.specular_color_map)
                                   .add("clearcoat", v.clearcoat)
                                   .add("clearcoat_map", v.clearcoat_map)
                                   .add("clearcoat_roughness", v.clearcoat_roughness)
                                   .add("clearcoat_roughness_map", v.clearcoat_roughness_map)
                                   .add("clearcoat_normal_map", v.clearcoat_normal_map)
                                   .add("clearcoat_normal_scale", v.clearcoat_normal_scale)
                                   .add("sheen_color", v.sheen_color)
                                   .add("sheen_color_map", v.sheen_color_map)
                                   .add("sheen_roughness", v.sheen_roughness)
                                   .add("sheen_roughness_map", v.sheen_roughness_map)
                                   .add("transmission", v.transmission)
                                   .add("transmission_map", v.transmission_map)
                                   .add("thickness", v.thickness)
                                   .add("thickness_map", v.thickness_map)
                                   .add("attenuation_color", v.attenuation_color)
                                   .add("attenuation_distance", v.attenuation_distance);
  return record;
}

const Record& record_of(const Projector* /*any*/) {
  static const Projector v{};
  static const Record record = Record("Projector", &v)
                                   .add("image", v.image)
                                   .add("camera", v.camera)
                                   .add("mode", v.mode)
                                   .add("filter", v.sampling.filter)
                                   .add("kernel", v.sampling.kernel)
                                   .add("pixelated", v.sampling.pixelated)
                                   .add("color", v.color)
                                   .add("occlusion", v.occlusion)
                                   .add("maps", v.maps)
                                   .add("best_only", v.best_only);
  return record;
}

const Record& record_of(const ShadowMaps* /*any*/) {
  static const ShadowMaps v{};
  static const Record record =
      Record("ShadowMaps", &v).add("size", v.size).add("count", v.count).add("exact", v.exact);
  return record;
}

const Record& record_of(const Surroundings* /*any*/) {
  static const Surroundings v{};
  static const Record record = Record("Environment", &v)
                                   .add("panorama", v.panorama)
                                   .add("intensity", v.intensity)
                                   .add("rotation", v.rotation)
                                   .add("visible", v.visible);
  return record;
}

const Record& record_of(const TextureMap* /*any*/) {
  static const TextureMap v{};
  static const Record record = Record("TextureMap", &v)
                                   .add("texture", v.texture)
                                   .add("filter", v.sampling.filter)
                                   .add("kernel", v.sampling.kernel)
                                   .add("pixelated", v.sampling.pixelated)
                                   .add("transform", v.transform)
                                   .add("use_second_uvs", v.use_second_uvs);
  return record;
}

const Record& record_of(const Scene* /*any*/) {
  static const Scene v{};
  static const Record record = Record("Scene", &v)
                                   .add("lights", v.lights)
                                   .add("ambient", v.ambient)
                                   .add("environment", v.environment)
                                   .add("projectors", v.projectors)
                                   .add("fog", v.fog)
                                   .add("cameras", v.cameras)
                                   .add("key_shadows", v.key_shadows)
                                   .add("ground", v.ground)
                                   .add("up", v.up);
  return record;
}

const Record& record_of(const Execution* /*any*/) {
  static const Execution v{};
  static const Record record = Record("Execution", &v).add("threads", v.threads).add("isa", v.isa);
  return record;
}

const Record& record_of(const LoadOptions* /*any*/) {
  static const LoadOptions v{};
  static const Record record = Record("LoadOptions", &v)
                                   .add("time", v.time)
                                   .add("animation", v.animation)
                                   .add("variant", v.variant)
                                   .add("layer", v.layer)
                                   .add("interior", v.interior)
                                   .add("confine_to", v.confine_to)
                                   .add("allow_outside_buffers", v.allow_outside_buffers)
                                   .add("exif_orientation", v.exif_orientation)
                                   .add("data", v.as_data)
                                   .add("overviews", v.use_overviews)
                                   .add("axes", v.axes)
                                   .add("max_pixels", v.limits.pixels)
                                   .add("max_primitives", v.limits.primitives)
                                   .add("threads", v.execution.threads);
  return record;
}

const Record& record_of(const MorphOptions* /*any*/) {
  static const MorphOptions v{};
  static const Record record = Record("MorphOptions", &v)
                                   .add("path", v.path)
                                   .add("threshold", v.threshold)
                                   .add("size", v.size)
                                   .add("fill_holes", v.fill_holes);
  return record;
}

const Record& record_of(const MosaicOptions* /*any*/) {
  static const MosaicOptions v{};
  static const Record record = Record("MosaicOptions", &v)
                                   .add("size", v.size)
                                   .add("feather", v.feather)
                                   .add("filter", v.sampling.filter)
                                   .add("kernel", v.sampling.kernel)
                                   .add("threads", v.execution.threads);
  return record;
}

const Record& record_of(const RenderOptions* /*any*/) {
  static const RenderOptions v{};
  static const Record record = Record("RenderOptions", &v)
                                   .add("shading", v.shading)
                                   .add("interpolator", v.interpolator)
                                   .add("filter", v.filter)
                                   .add("kernel", v.kernel)
                                   .add("antialiasing", v.antialiasing)
                                   .add("supersampling", v.supersampling)
                                   .add("background", v.background)
                                   .add("exposure", v.exposure)
                                   .add("tone_curve", v.tone_curve)
                                   .add("ambient_occlusion", v.ambient_occlusion)
                                   .add("line_width", v.line_width)
                                   .add("point_size", v.point_size)
                                   .add("depth_alpha", v.depth_alpha);
  return record;
}

const Record& record_of(const Sampling* /*any*/) {
  static const Sampling v{};
  static const Record record =
      Record("Sampling", &v).add("filter", v.filter).add("kernel", v.kernel);
  return record;
}

const Record& record_of(const TextureOptions* /*any*/) {
  static const TextureOptions v{};
  static const Record record = Record("TextureOptions", &v)
                                   .add("wrap_u", v.wrap_u)
                                   .add("wrap_v", v.wrap_v)
                                   .add("border", v.border)
                                   .add("ignore_alpha", v.ignore_alpha);
  return record;
}

const Record& record_of(const SaveOptions* /*any*/) {
  static const SaveOptions v{};
  static const Record record = Record("SaveOptions", &v)
                                   .add("quality", v.quality)
                                   .add("compress", v.compress)
                                   .add("overviews", v.overviews)
                                   .add("threads", v.execution.threads);
  return record;
}

const Record& record_of(const WarpOptions* /*any*/) {
  static const WarpOptions v{};
  static const Record record = Record("WarpOptions", &v)
                                   .add("size", v.size)
                                   .add("method", v.method)
                                   .add("filter", v.filter)
                                   .add("kernel", v.kernel)
                                   .add("wrap", v.wrap)
                                   .add("threads", v.execution.threads);
  return record;
}

py::object checked_field(const std::string& kind, const std::string& field, py::handle value) {
  const auto records = []<class... T>() {
    return std::array{&record_of(static_cast<T*>(nullptr))...};
  };
  for (const Record* record :
       records.
       operator()<Material, Camera, Instance, TextureMap, Light, Scene, Calibration, DrawState, Fog,
                  Ground, ListedLens, Projector, ShadowMaps, Surroundings>()) {
    if (kind == record->name()) return record->checked(field, value);
  }
  throw py::type_error("there is no record " + kind);
}

}  // namespace weft::python
