#pragma once

// GeoTIFF's tags, and those in which GDAL keeps no-data and bands.

#include <string>
#include <vector>

#include "core/geo_keys.h"
#include "io/metadata/ifd.h"

namespace weft::detail {

/// Adds a warning for what it leaves out. A system with no place gets a singular `to_world`.
void take_geotiff(const Ifd& ifd, int channels, Metadata& metadata,
                  std::vector<std::string>& warnings);
/// For the georeference, the no-data value and the bands.
Ifd geotiff_tags(const Metadata& metadata);

/// From GDAL's six numbers, which place the first pixel's corner.
Affine from_geotransform(const std::array<double, 6>& numbers);

// These two need pugixml, and are in gdal_xml.cpp. They throw Error if it is not XML.

/// From the text of GDAL's tag.
void take_gdal_bands(ByteSpan xml, int channels, Metadata& metadata);
/// From an .aux.xml, which overrides what is there. Returns its coordinate system's text, if any.
std::string take_gdal_side_file(ByteSpan xml, int channels, Metadata& metadata);

}  // namespace weft::detail
