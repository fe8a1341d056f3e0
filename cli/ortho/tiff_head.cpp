#include "tiff_head.h"

#include <gdal_priv.h>

#include <map>

#include "gdal_use.h"
#include "stream/blocks.h"

namespace weft::cli {
namespace {

static_assert(std::endian::native == std::endian::little);

detail::Bytes empty_geotiff(const OrthoLayout& layout, int levels, bool big) {
  const PixelFormat format = layout.format;
  const std::string side = std::to_string(detail::kOutputBlock);
  const bool colors = format.channels == 3 && format.encoding != Encoding::data;
  CPLStringList options;
  for (const char* option : {"TILED=YES", "COMPRESS=DEFLATE", "SPARSE_OK=YES", "INTERLEAVE=PIXEL"})
    options.AddString(option);
  options.SetNameValue("BLOCKXSIZE", side.c_str());
  options.SetNameValue("BLOCKYSIZE", side.c_str());
  options.SetNameValue("PREDICTOR", format.type == ComponentType::f32 ? "3" : "2");
  options.SetNameValue("PHOTOMETRIC", colors ? "RGB" : "MINISBLACK");
  options.SetNameValue("BIGTIFF", big ? "YES" : "NO");
  // The environment must not change what the tiles are said to be.
  CPLSetConfigOption("GDAL_TIFF_OVR_BLOCKSIZE", side.c_str());
  CPLSetConfigOption("GDAL_TIFF_ENDIANNESS", "LITTLE");
  CPLSetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES");
  for (const std::string key : {"COMPRESS", "PREDICTOR", "PHOTOMETRIC", "INTERLEAVE", "SPARSE_OK"})
    CPLSetConfigOption((key + "_OVERVIEW").c_str(), options[key.c_str()]);

  constexpr const char* kName = "/vsimem/head.tif";
  constexpr std::array kTypes{GDT_Byte, GDT_UInt16, GDT_Float32};
  const detail::OrthoGrid& grid = layout.grid;
  GDALDatasetUniquePtr file(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      kName, grid.size.width, grid.size.height, format.channels,
      kTypes[static_cast<int>(format.type)], options.List()));
  check_gdal(file != nullptr, "cannot be laid out");
  const auto check = [](CPLErr result) { check_gdal(result == CE_None, "cannot be laid out"); };
  std::array transform{grid.corner().x, grid.resolution, 0.0, grid.corner().y, 0.0,
                       -grid.resolution};
  check(file->SetGeoTransform(transform.data()));
  if (!layout.system.IsEmpty()) check(file->SetSpatialRef(&layout.system));
  for (int band = 1; layout.no_data && band <= format.channels; ++band)
    check(file->GetRasterBand(band)->SetNoDataValue(*layout.no_data));
  check(file->CreateMaskBand(GMF_PER_DATASET));
  std::vector<int> factors;
  for (int level = 1; level < levels; ++level) factors.push_back(1 << level);
  if (!factors.empty()) {
    check(GDALBuildOverviews(GDALDataset::ToHandle(file.get()), "NONE", levels - 1, factors.data(),
                             0, nullptr, nullptr, nullptr));
  }
  file.reset();
  vsi_l_offset size = 0;
  const GByte* start = VSIGetMemFileBuffer(kName, &size, FALSE);
  detail::Bytes bytes(start, start + size);
  VSIUnlink(kName);
  return bytes;
}

}  // namespace

TiffHead::TiffHead(const OrthoLayout& layout) : levels_{layout.grid.size} {
  while (std::max(levels_.back().width, levels_.back().height) > detail::kOutputBlock) {
    levels_.push_back(
        {detail::ceil_div(levels_.back().width, 2), detail::ceil_div(levels_.back().height, 2)});
  }
  // As if nothing could be compressed.
  double most = 0;
  for (const Size size : levels_) {
    most += (static_cast<double>(layout.format.pixel_bytes()) + 0.125) *
            (size.width + detail::kOutputBlock) * (size.height + detail::kOutputBlock);
  }
  const bool big = most > 4.2e9;
  bytes_ = empty_geotiff(layout, static_cast<int>(levels_.size()), big);
  find_directories(big ? 8 : 4);
}

std::uint64_t TiffHead::number_at(Numbers numbers) const {
  if (numbers.at + numbers.width > bytes_.size()) throw Error("GDAL laid it out unexpectedly");
  std::uint64_t value = 0;
  std::memcpy(&value, &bytes_[numbers.at], numbers.width);
  return value;
}

// An entry is a tag and a type of two bytes each, a count, and the values or else their place.
void TiffHead::find_directories(std::size_t word) {
  enum Tag { kKind = 254, kWidth = 256, kHeight = 257, kTileOffsets = 324, kTileSizes = 325 };
  enum Type { kShort = 3, kLong = 4 };
  constexpr int kMaskKind = 4;
  directories_.resize(2 * levels_.size());
  for (std::uint64_t at = number_at({word, word}); at != 0; at = number_at({at, word})) {
    const Numbers count{at, word == 8 ? 8U : 2U};
    at += count.width;
    std::map<std::uint64_t, Numbers> tags;
    for (std::uint64_t left = number_at(count); left > 0; --left, at += 4 + 2 * word) {
      const std::uint64_t type = number_at({at + 2, 2});
      const std::size_t width = type == kShort ? 2 : type == kLong ? 4 : 8;
      const Numbers value{at + 4 + word, word};
      const bool apart = number_at({at + 4, word}) * width > word;
      tags[number_at({at, 2})] = {apart ? number_at(value) : value.at, width};
    }
    const Size size{static_cast<int>(number_at(tags[kWidth])),
                    static_cast<int>(number_at(tags[kHeight]))};
    const auto level = std::find(levels_.begin(), levels_.end(), size) - levels_.begin();
    const bool mask = (number_at(tags[kKind]) & kMaskKind) != 0;
    if (level < std::ssize(levels_))
      directories_[2 * level + (mask ? 1 : 0)] = {tags[kTileOffsets], tags[kTileSizes]};
  }
}

void TiffHead::place_tile(int level, bool mask, glm::ivec2 tile, std::uint64_t offset,
                          std::uint64_t size) {
  const std::uint64_t index =
      tile.y * detail::ceil_div(levels_[level].width, detail::kOutputBlock) + tile.x;
  const auto put = [&](Numbers numbers, std::uint64_t value) {
    numbers.at += index * numbers.width;
    if (number_at(numbers) != 0 || std::cmp_greater(std::bit_width(value), 8 * numbers.width))
      throw Error("GDAL laid it out unexpectedly");
    std::memcpy(&bytes_[numbers.at], &value, numbers.width);
  };
  const Directory& directory = directories_[2 * level + (mask ? 1 : 0)];
  put(directory.offsets, offset);
  put(directory.sizes, size);
}

}  // namespace weft::cli
