#include "survey/orthophoto.h"

#include <cmath>
#include <glm/common.hpp>

#include "core/channels.h"
#include "core/errors.h"
#include "core/geo_keys.h"
#include "core/limits.h"
#include "core/progress.h"
#include "survey/heights_source.h"
#include "survey/rectifier.h"

namespace weft {
namespace detail {
namespace {

Bounds joined(const Bounds& a, const Bounds& b) {
  return a.empty() ? b : Bounds{glm::min(a.min, b.min), glm::max(a.max, b.max)};
}

std::string describe_bands(PixelFormat format) {
  constexpr std::array kTypes{"8 bits", "16 bits", "floats"};
  return std::to_string(format.channels) + (format.channels == 1 ? " band of " : " bands of ") +
         kTypes[static_cast<int>(format.type)];
}

/// "x 0 to 10 and y 5 to 20"
std::string describe_area(const Bounds& bounds, bool with_z = false) {
  const auto range = [&](int axis) {
    return std::to_string(std::llround(bounds.min[axis])) + " to " +
           std::to_string(std::llround(bounds.max[axis]));
  };
  return "x " + range(0) + " and y " + range(1) + (with_z ? ", with z " + range(2) : "");
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// The double that is nearest to a number of two significant digits.
double to_two_digits(double value) {
  const double exponent = std::floor(std::log10(value)) - 1;
  const double power = std::pow(10.0, std::abs(exponent));
  return exponent < 0 ? std::round(value * power) / power : std::round(value / power) * power;
}

/// A scaled copy has its camera's shape, but for the rounding of its sides.
void check_photo_shape(Size size, const Camera& camera) {
  if (!camera.calibration) return;
  const glm::dvec2 full = extent(camera.calibration->size);
  if (std::abs(size.width * full.y - size.height * full.x) < full.x + full.y) return;
  throw Error("is " + to_string(size) + ", but its camera takes " +
              to_string(camera.calibration->size) + "; it may be scaled, but not cut or turned");
}

/// As a pixel of this type would hold it, if one can.
std::optional<double> storable(std::optional<double> value, ComponentType type) {
  if (!value) return {};
  if (type == ComponentType::f32) return static_cast<float>(*value);
  return *value == std::clamp<double>(std::floor(*value), 0, white_of(type)) ? value : std::nullopt;
}

/// The photos that have some of the ground in their frames. There is at least one.
struct UsefulPhotos {
  UsefulPhotos(std::span<const SurveyPhoto> photos, const Heights& heights,
               const OrthoOptions& options, const TileCache& cache) {
    std::vector<std::string> missing;
    Bounds eyes;
    for (std::size_t i = 0; i < photos.size(); ++i) {
      report_progress(static_cast<double>(i), static_cast<double>(photos.size()));
      const SurveyPhoto& photo = photos[i];
      const std::string name = photo.name.empty() ? "photo " + std::to_string(i + 1) : photo.name;
      eyes = joined(eyes, {photo.camera.eye, photo.camera.eye});
      try {
        if (!add(photo, name, heights, options, cache)) missing.push_back(name);
      } catch (const Error& error) {
        throw_with_context(name + ": ", error);
      }
    }
    if (all.empty()) {
      throw Error("the poses miss the heights: the cameras are at " + describe_area(eyes, true) +
                  ", and the heights cover " + describe_area(heights.bounds(), true) +
                  "; are they in one coordinate system?");
    }
    for (const std::string& name : missing)
      warn(options.execution, name + ": is left out, since its pose misses the heights");
  }

  /// Returns whether it sees any ground.
  bool add(const SurveyPhoto& photo, const std::string& name, const Heights& heights,
           const OrthoOptions& options, const TileCache& cache) {
    ImageSource image = photo.image;
    check_source(image);
    std::optional<double>& marker = image.metadata.no_data;
    marker = storable(options.no_data ? options.no_data : marker, image.format.type);
    if (options.no_data && !marker)
      throw Error("has " + describe_bands(image.format) + ", which cannot be --no-data");
    check_photo_shape(image.size, photo.camera);
    AerialPhoto laid(image, photo.camera, heights, cache, resolve(options.execution.isa));
    const Bounds seen = laid.footprint(heights);
    if (seen.empty()) return false;
    if (all.empty()) {
      first_name = name;
      bands = image.metadata.bands;
    } else if (describe_bands(laid.format()) != describe_bands(all.front().format())) {
      throw Error("has " + describe_bands(laid.format()) + ", but " + first_name + " has " +
                  describe_bands(all.front().format()));
    }
    if (bands != image.metadata.bands) bands.clear();
    if (!no_data) no_data = marker;
    bounds = joined(bounds, seen);
    pixel_sizes.push_back(1 / laid.pixels_a_unit(seen.center()));
    footprint_sizes.push_back(std::max(seen.max.x - seen.min.x, seen.max.y - seen.min.y));
    all.push_back(std::move(laid));
    return true;
  }

  std::vector<AerialPhoto> all;
  std::string first_name;
  /// Around that ground.
  Bounds bounds;
  /// Of the first that has one.
  std::optional<double> no_data;
  /// If they all agree.
  std::vector<Band> bands;
  /// Of each: a pixel's side on the ground, and its footprint's longer side.
  std::vector<double> pixel_sizes, footprint_sizes;
};

OrthoGrid grid_for(const UsefulPhotos& photos, const OrthoOptions& options) {
  const double resolution =
      options.resolution.value_or(to_two_digits(median_of(photos.pixel_sizes)));
  if (!(resolution > 0)) throw Error("the orthophoto's resolution must be above 0");
  const Bounds& seen = photos.bounds;
  // Half a pixel, so that rounding loses none of it.
  const Bounds bounds =
      options.bounds.value_or(Bounds{seen.min - resolution / 2, seen.max + resolution / 2});
  const OrthoGrid grid = OrthoGrid::nearest(bounds, resolution);
  if (bounds.min.x > seen.max.x || bounds.max.x < seen.min.x || bounds.min.y > seen.max.y ||
      bounds.max.y < seen.min.y)
    warn(options.execution,
         "--bounds holds nothing, since the photos see only " + describe_area(seen));
  return grid;
}

class Orthophoto final : public Generator {
 public:
  Orthophoto(std::unique_ptr<const Heights> heights, UsefulPhotos photos, const OrthoGrid& grid,
             const OrthoOptions& options, double empty)
      : heights_(std::move(heights)),
        photos_(std::move(photos.all)),
        rectifier_(photos_, *heights_, grid, options.sampling, empty,
                   resolve(options.execution.isa)),
        // A strip that is about one photo wide needs few of them at once, and decodes few twice.
        strip_(static_cast<int>(
            std::clamp(median_of(photos.footprint_sizes) / grid.resolution, 1.0, 8192.0))) {}

  void draw(const Region& part, const MaskedSpan& to, const Workers& /*workers*/) const override {
    rectifier_.draw(part, to);
  }

  [[nodiscard]] int strip_width() const override { return strip_; }

  // Drawing one pixel decodes its photo.
  void look_ahead(const Region& block) const override {
    Image pixel({1, 1}, photos_.front().format());
    rectifier_.draw({block.x + block.size.width / 2, block.y + block.size.height - 1, {1, 1}},
                    {pixel.span()});
  }

 private:
  std::unique_ptr<const Heights> heights_;
  std::vector<AerialPhoto> photos_;
  Rectifier rectifier_;
  int strip_;
};

}  // namespace

void check_heights(const ImageSource& heights) {
  if (heights.format.channels > 2)
    throw Error("has " + std::to_string(heights.format.channels) + " bands, but heights have one");
  if (!heights.metadata.georeference)
    throw Error("does not say where its cells are; heights must be georeferenced");
  if (is_in_degrees(heights.metadata.georeference->system))
    throw Error(
        "its cells are in degrees; project it first, as with gdalwarp -t_srs and a UTM zone");
}

}  // namespace detail

ImageSource orthophoto(std::span<const SurveyPhoto> photos, const ImageSource& heights,
                       const OrthoOptions& options, const TileCache& cache) {
  using namespace detail;
  if (photos.empty()) throw Error("an orthophoto needs at least one photo");
  try {
    check_heights(heights);
  } catch (const Error& error) {
    throw_with_context("the image of heights: ", error);
  }
  return observed(options.execution, [&] {
    std::optional<ProgressStage> stage(std::in_place, 0, 0.7);
    auto ground = std::make_unique<const Heights>(heights_of(heights, cache), cache);
    stage.emplace(0.7, 1);
    UsefulPhotos useful(photos, *ground, options, cache);
    const OrthoGrid grid = grid_for(useful, options);
    ImageSource outline{.size = grid.size,
                        .format = useful.all.front().format(),
                        .tile = {kOutputBlock, kOutputBlock}};
    Metadata& metadata = outline.metadata;
    metadata.georeference = {grid.to_world(),
                             horizontal_part(heights.metadata.georeference->system)};
    metadata.no_data = useful.no_data;
    if (!metadata.no_data && outline.format.type == ComponentType::f32) metadata.no_data = NAN;
    if (!(metadata.bands = useful.bands).empty()) metadata.bands.resize(outline.format.channels);
    const auto drawn = std::make_shared<Orthophoto>(std::move(ground), std::move(useful), grid,
                                                    options, metadata.no_data.value_or(0));
    return generated(std::move(outline), drawn, true, resolve(options.execution.isa));
  });
}

}  // namespace weft
