// Views for view interpolation: images with depth or disparity, and their cameras.

#include <glm/glm.hpp>

#include "core/channels.h"
#include "core/limits.h"
#include "io/image/opened.h"
#include "io/scene/scene_objects.h"
#include "pipeline/camera/resolved_camera.h"

namespace weft {
namespace detail {
namespace {

/// The first channel's stored numbers, as `to_depth` changes them.
template <class ToDepth>
Image depth_from(const Image& stored, const ToDepth& to_depth) {
  Image depth(stored.size(), PixelFormat::floats(1));
  for (int y = 0; y < stored.height(); ++y) {
    for (int x = 0; x < stored.width(); ++x) {
      const double value = stored_value(stored, x, y);
      depth.row<float>(y)[x] =
          value > 0 && std::isfinite(value) ? static_cast<float>(to_depth(value)) : 0;
    }
  }
  return depth;
}

class ViewsReader {
 public:
  ViewsReader(const Field& root, const std::filesystem::path& folder, const LoadOptions& options)
      : root_(root), folder_(folder), options_(options) {}

  Morpher read() {
    root_.check_version();
    root_.allow({"version", "views", "columns", "depth_scale", "disparity_scale",
                 "disparity_offset", "baseline"});
    const std::vector<Field> fields = root_["views"].elements();
    if (fields.empty()) root_["views"].fail("needs at least one view");
    for (const Field& field : fields) add_picture(field);
    for (std::size_t i = 0; i < fields.size(); ++i) add_depth(fields[i], i);
    const int columns = root_["columns"] ? root_["columns"].whole(1, INT32_MAX) : 0;
    return Morpher(std::move(views_), columns, for_later(options_).execution);
  }

 private:
  /// A view's own number, or the file's.
  [[nodiscard]] double setting(const Field& field, const char* key, double otherwise,
                               double (Field::*reader)() const = &Field::positive) const {
    root_[key].read(otherwise, reader);
    field[key].read(otherwise, reader);
    return otherwise;
  }

  void add_picture(const Field& field) {
    field.allow({"image", "depth", "disparity", "camera", "depth_scale", "disparity_scale",
                 "disparity_offset", "baseline"});
    if (bool(field["depth"]) == bool(field["disparity"]))
      field.fail("needs either 'depth' or 'disparity'");
    DepthView view{to_srgb(read_image(field["image"], folder_, options_))};
    if (!fits_colors(view.color.format())) view.color = three_channels(view.color, 0);
    if (field["camera"] || field["depth"]) {
      view.camera = read_camera(field["camera"], folder_, options_);
    } else {
      // Rectified pictures, from left to right. Any focal length gives the same views between them.
      const double x = static_cast<double>(views_.size());
      view.camera = {.eye = {x, 0, 0}, .target = {x, 0, -1}};
    }
    if (view.camera.calibration && view.camera.calibration->lens.distorts())
      field["camera"].fail("has lens distortion; undistort the image and its depth first");
    views_.push_back(std::move(view));
  }

  void add_depth(const Field& field, std::size_t index) {
    DepthView& view = views_[index];
    const Field name = field[field["depth"] ? "depth" : "disparity"];
    const Image stored = read_image(name, folder_, options_);
    if (stored.size() != view.color.size()) {
      name.fail(name.text() + " is " + to_string(stored.size()) + ", but " + field["image"].text() +
                " is " + to_string(view.color.size()));
    }
    if (field["depth"]) {
      const double scale =
          setting(field, "depth_scale", stored.format().type == ComponentType::f32 ? 1 : 1000);
      view.depth = depth_from(stored, [&](double value) { return value / scale; });
      return;
    }
    const DepthView& next =
        views_[index + 1 < views_.size() ? index + 1 : index - (index > 0 ? 1 : 0)];
    const double baseline =
        setting(field, "baseline", glm::distance(view.camera.eye, next.camera.eye));
    if (baseline == 0) field["baseline"].fail("is needed, as no other camera tells it");
    const double focal = ResolvedCamera(view.camera, stored.size(), 1).lens.focal.x;
    const double scale = setting(field, "disparity_scale", 1);
    const double offset = setting(field, "disparity_offset", 0, &Field::number);
    view.depth = depth_from(
        stored, [&](double value) { return focal * baseline / (value / scale + offset); });
  }

  const Field& root_;
  const std::filesystem::path& folder_;
  const LoadOptions& options_;
  std::vector<DepthView> views_;
};

}  // namespace
}  // namespace detail

Morpher load_views(const std::filesystem::path& path, const LoadOptions& options) {
  return detail::loading(path, options, [&] {
    const detail::Json json = detail::parse_json(detail::read_file(path, options), options.limits);
    return detail::ViewsReader(detail::Field(json), path.parent_path(), options).read();
  });
}

}  // namespace weft
