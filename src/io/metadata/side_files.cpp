#include "io/metadata/side_files.h"

#include <cmath>
#include <glm/matrix.hpp>

#include "core/metadata.h"
#include "core/progress.h"
#include "io/geo/systems.h"
#include "io/image/codecs.h"
#include "io/image/opened.h"
#include "io/metadata/geotiff.h"
#include "io/text.h"
#include "io/words.h"
#include "stream/tiled_image.h"

namespace weft::detail {
namespace {

bool is_placed(const Metadata& metadata) {
  return metadata.georeference &&
         std::isnormal(glm::determinant(metadata.georeference->to_world.linear));
}

/// For a.tif: a.tfw, a.tifw and a.wld, in the case that its own extension has.
std::vector<std::filesystem::path> world_files_of(const std::filesystem::path& image) {
  const std::string own = image.extension().string();
  if (own.size() < 3) return {};
  const bool upper = own != lower_case(own);
  const char w = upper ? 'W' : 'w';
  std::vector<std::filesystem::path> names;
  for (const std::string& extension :
       {own.substr(0, 2) + own.back() + w, own + w, std::string(upper ? ".WLD" : ".wld")})
    names.push_back(std::filesystem::path(image).replace_extension(extension));
  return names;
}

/// Its six lines are the matrix by columns, and then the first pixel's centre.
Affine read_world_file(ByteSpan bytes) {
  std::vector<double> n;
  for (Lines lines(as_text(bytes)); n.size() < 6 && lines.next();)
    n.push_back(lines.real(lines.line));
  if (n.size() < 6) throw Error("has fewer than six numbers");
  return {{n[0], n[1], n[2], n[3]}, {n[4], n[5]}};
}

void take_mask_file(const std::filesystem::path& path, const LoadOptions& options, int orientation,
                    ImageSource& image) {
  ImageSource mask =
      orientation == 1
          ? open_image(path, for_later(options))
          : ImageSource::holding(upright(load_image(path, for_later(options)), orientation));
  if (mask.size != image.size || mask.format.pixel_bytes() != 1)
    throw Error(about(path, "is not one band of bytes, of its image's size"));
  const auto tiles =
      std::make_shared<const TiledImage>(std::move(mask), options.cache.value_or(TileCache()));
  image.metadata.mask = [tiles](int /*level*/, const Region& part) { return tiles->read(0, part); };
  image.levels = 1;
}

}  // namespace

void take_side_files(const std::filesystem::path& path, const LoadOptions& options, int orientation,
                     ImageSource& image) {
  if (!options.exif_orientation) orientation = 1;
  Metadata& metadata = image.metadata;
  // Side files describe the pixels as they are stored.
  const Affine turn = to_upright(orientation, image.size);
  if (orientation != 1) metadata = moved(std::move(metadata), turn.inverse());
  // Each one's errors name it.
  const auto take = [&](const std::filesystem::path& side, const std::function<void()>& read) {
    if (!can_read(side, options)) return;
    try {
      read();
    } catch (const Error& error) {
      warn(options, {}, std::string(error.what()) + "; leaving that out");
    }
  };
  for (const std::filesystem::path& side : world_files_of(path)) {
    if (is_placed(metadata)) break;
    take(side, [&] {
      metadata.georeference = {
          naming_file(side, [&] { return read_world_file(read_file(side, options)); }),
          metadata.georeference ? metadata.georeference->system : GeoKeys()};
    });
  }
  const std::filesystem::path xml = std::filesystem::path(path).concat(".aux.xml");
  take(xml, [&] {
    naming_file(xml, [&] {
      const std::string system =
          take_gdal_side_file(read_file(xml, options), image.format.channels, metadata);
      if (!system.empty() && is_placed(metadata))
        metadata.georeference->system = geo_keys_of(checked_system(system, options));
    });
  });
  const std::filesystem::path mask = std::filesystem::path(path).concat(".msk");
  if (!metadata.mask && extension_of(path) != ".msk")
    take(mask, [&] { take_mask_file(mask, options, orientation, image); });
  if (orientation != 1) metadata = moved(std::move(metadata), turn);
  drop_if_unplaced(metadata);
}

void warn_of_side_files(const std::filesystem::path& path, const Execution& execution) {
  std::vector<std::filesystem::path> sides = world_files_of(path);
  for (const char* ending : {".aux.xml", ".msk"})
    sides.push_back(std::filesystem::path(path).concat(ending));
  for (const std::filesystem::path& side : sides) {
    if (std::error_code error; is_regular_file(side, error))
      warn(execution,
           about(side,
                 "is older than the image that it describes, and may now mislead its readers"));
  }
}

void drop_if_unplaced(Metadata& metadata) {
  if (!is_placed(metadata)) metadata.georeference.reset();
}

}  // namespace weft::detail
