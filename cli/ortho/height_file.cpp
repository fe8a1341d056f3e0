#include "height_file.h"

#include <gdal_priv.h>

#include <array>
#include <cmath>
#include <mutex>

#include "gdal_use.h"
#include "io/files.h"

namespace weft::cli {
namespace {

namespace fs = std::filesystem;

GDALDatasetUniquePtr open_geotiff(const fs::path& given, const LoadOptions& options) {
  const auto allowed = [&](const fs::path& path) {
    return options.confine_to.empty() || detail::is_inside(path, options.confine_to);
  };
  if (!allowed(given))
    throw Error("is outside " + options.confine_to.string() + ", to which reading is confined");
  // GDAL would take some other names for addresses, or for orders to a driver.
  const fs::path path = fs::absolute(given);
  std::error_code error;
  if (!fs::is_regular_file(path, error))
    throw Error(error ? "cannot be read: " + error.message() : "is not a file");
  // It looks at no neighbours but these.
  CPLStringList siblings;
  for (const fs::path& sibling :
       {path, fs::path(path).replace_extension(".tfw"), fs::path(path).concat(".aux.xml")}) {
    if (allowed(sibling) && fs::is_regular_file(sibling, error))
      siblings.AddString(sibling.filename().c_str());
  }
  constexpr std::array<const char*, 2> kDrivers{"GTiff", nullptr};
  GDALDatasetUniquePtr file(
      GDALDataset::Open(path.c_str(), GDAL_OF_RASTER, kDrivers.data(), nullptr, siblings.List()));
  check_gdal(file && file->GetRasterCount() > 0, "is not a GeoTIFF that can be read");
  return file;
}

class HeightBand {
 public:
  HeightBand(GDALDatasetUniquePtr file, fs::path path)
      : file_(std::move(file)), band_(*file_->GetRasterBand(1)), path_(std::move(path)) {}

  Image read(const Region& part) {
    const std::lock_guard lock(mutex_);
    const int width = part.size.width;
    const int height = part.size.height;
    const auto fill = [&]<class T>(GDALRasterBand& from, GDALDataType type, std::vector<T>& to) {
      to.resize(static_cast<std::size_t>(width) * height);
      const CPLErr result = from.RasterIO(GF_Read, part.x, part.y, width, height, to.data(), width,
                                          height, type, 0, 0, nullptr);
      check_gdal(result == CE_None, detail::about(path_, "is cut short or corrupt"));
    };
    std::vector<double> stored;
    std::vector<std::uint8_t> known;
    fill(band_, GDT_Float64, stored);
    fill(*band_.GetMaskBand(), GDT_Byte, known);
    const double scale = band_.GetScale();
    const double offset = band_.GetOffset();
    Image cells(part.size, PixelFormat::floats(1));
    float* to = cells.row<float>(0);
    for (std::size_t i = 0; i < stored.size(); ++i) {
      // The largest floats mean no-data, even where the file forgets to say so.
      const double z = stored[i] * scale + offset;
      to[i] = known[i] != 0 && std::abs(z) < 1e30 ? static_cast<float>(z) : NAN;
    }
    return cells;
  }

 private:
  std::mutex mutex_;
  GDALDatasetUniquePtr file_;
  GDALRasterBand& band_;
  fs::path path_;
};

}  // namespace

HeightFile open_heights(const fs::path& path, const LoadOptions& options) {
  return detail::naming_file(path, [&] {
    GDALDatasetUniquePtr file = open_geotiff(path, options);
    if (file->GetRasterCount() > 2)
      throw Error("has " + std::to_string(file->GetRasterCount()) + " bands, but heights have one");
    std::array<double, 6> t{};
    if (file->GetGeoTransform(t.data()) != CE_None)
      throw Error("does not say where its cells are; heights must be georeferenced");
    int block_width = 0;
    int block_height = 0;
    file->GetRasterBand(1)->GetBlockSize(&block_width, &block_height);
    if (std::int64_t{block_width} * block_height > options.limits.pixels)
      throw Error("is stored in pieces that are over the limit on pixels");

    HeightFile heights;
    // GDAL gives the first cell's corner, whether the file has PixelIsArea or PixelIsPoint.
    heights.to_world =
        Affine::translation({0.5, 0.5}).then({glm::dmat2(t[1], t[4], t[2], t[5]), {t[0], t[3]}});
    if (const OGRSpatialReference* system = file->GetSpatialRef()) heights.system = *system;
    if (heights.system.IsGeographic() != 0) {
      throw Error(
          "its cells are in degrees; project it first, as with gdalwarp -t_srs and a UTM zone");
    }
    if (heights.system.IsEmpty())
      detail::warn(options, path, "names no coordinate system, so the orthophoto will have none");
    heights.system.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    heights.cells.size = {file->GetRasterXSize(), file->GetRasterYSize()};
    heights.cells.format = PixelFormat::floats(1);
    heights.cells.read = [band = std::make_shared<HeightBand>(std::move(file), path)](
                             int, const Region& part) { return band->read(part); };
    return heights;
  });
}

}  // namespace weft::cli
