#include "io/scene/ground.h"

#include <glm/gtc/type_ptr.hpp>

#include "core/limits.h"
#include "io/image/codecs.h"
#include "io/model/loaders.h"
#include "io/scene/imagery.h"
#include "survey/heights_source.h"

namespace weft::detail {
namespace {

constexpr glm::vec4 kBareGround{0.8F, 0.8F, 0.8F, 1};

struct TerrainHeights {
  std::filesystem::path path;
  /// With NaN where the file's tag or the scene says that there is none.
  Image values;

  [[nodiscard]] const std::optional<Georeference>& place() const {
    return values.metadata().georeference;
  }
};

TerrainHeights read_heights(const Field& field, const std::filesystem::path& folder,
                            const LoadOptions& options) {
  const Field name = field["terrain"];
  const std::filesystem::path path = named_file(name, name.text(), folder, options);
  std::optional<double> missing;
  field["nodata"].read(missing, &Field::number);
  return name.here([&] {
    const ImageSource stored = open_image(path, options);
    naming_file(path, [&] { checked_size(stored.size.width, stored.size.height, options.limits); });
    return TerrainHeights{
        path, read_image(heights_of(stored, options.cache.value_or(TileCache()), missing), {},
                         options.execution)};
  });
}

glm::dvec2 cell_of(const Field& given, const TerrainHeights& heights, const LoadOptions& options) {
  if (given.is_list()) return glm::make_vec2(given.numbers(2, 2).data());
  if (given || !heights.place()) return glm::dvec2(given ? given.number() : 1);
  const Affine& to_world = heights.place()->to_world;
  const glm::dvec2 cell(glm::length(to_world.linear[0]), glm::length(to_world.linear[1]));
  const glm::dvec2 middle = to_world(center_of(heights.values.size()));
  // Heights are never in degrees. The coarsest common grids have a cell of one minute.
  if (cell.y > 0.02 || std::abs(middle.x) > 360 || std::abs(middle.y) >= 90) return cell;
  warn(options, heights.path,
       "seems to be in degrees, so its cells are turned into metres; 'cell' overrides that");
  constexpr double kMetresADegree = 111'195;
  return cell * kMetresADegree * glm::dvec2(std::cos(glm::radians(middle.y)), 1);
}

/// From texture coordinates to columns and rows.
Affine uv_to_pixels(Size size) {
  return Affine::scaling(extent(size)).then(Affine::translation({-0.5, -0.5}));
}

/// Puts the image where both files' georeferences say, or else stretches it over all the heights.
TextureMap draped_map(const std::filesystem::path& path, const TerrainHeights& heights, bool align,
                      const LoadOptions& options) {
  ImageSource opened = open_image(path, options);
  TextureOptions wrapping{Wrap::clamp, Wrap::clamp, kBareGround, true};
  TextureMap map{.sampling = {Filter::aniso}};
  if (align && heights.place() && opened.metadata.georeference) {
    const Affine to_image =
        uv_to_pixels(heights.values.size())
            .then(heights.place()->to_world)
            .then(uv_to_pixels(opened.size).then(opened.metadata.georeference->to_world).inverse());
    // The outermost vertices are half a cell in.
    const glm::dvec2 middle = to_image({0.5, 0.5});
    const glm::dvec2 half = 0.5 - 0.5 / extent(heights.values.size());
    const glm::dvec2 reach =
        glm::abs(to_image.linear[0]) * half.x + glm::abs(to_image.linear[1]) * half.y;
    const glm::dvec2 apart = glm::abs(middle - 0.5);
    if (glm::all(glm::lessThan(apart - reach, glm::dvec2(0.5)))) {
      map.transform = glm::mat3x2(to_image.linear[0], to_image.linear[1], to_image.offset);
      if (apart.x + reach.x > 0.5) wrapping.wrap_u = Wrap::border;
      if (apart.y + reach.y > 0.5) wrapping.wrap_v = Wrap::border;
    } else {
      warn(options, path,
           "lies outside the heights, or is in another coordinate system; stretching it over them");
    }
  }
  map.texture = texture_of_file(path, std::move(opened), wrapping, options);
  return map;
}

}  // namespace

Scene read_terrain(const Field& field, bool painted, const std::filesystem::path& folder,
                   const LoadOptions& options) {
  const TerrainHeights heights = read_heights(field, folder, options);
  const Image& values = heights.values;
  field.here([&] { check_primitives(2.0 * values.width() * values.height(), options.limits); });
  const glm::dvec2 cell = cell_of(field["cell"], heights, options);
  double height_scale = 1;
  field["height_scale"].read(height_scale, &Field::number);
  bool align = true;
  field["align"].read(align, &Field::boolean);

  // Bare ground under a photograph has nothing to show where the photograph is not.
  Material material{.base_color = kBareGround, .roughness = 1, .only_projected = painted};
  if (const Field image = field["image"]) {
    const std::filesystem::path path = named_file(image, image.text(), folder, options);
    material = {.base_map = image.here([&] { return draped_map(path, heights, align, options); }),
                .roughness = 1};
  }
  return {.objects = {{field.here([&] { return Mesh(terrain(values, cell, height_scale)); }), 0}},
          .materials = {material}};
}

}  // namespace weft::detail
