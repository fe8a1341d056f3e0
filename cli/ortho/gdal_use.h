#pragma once

#include <string>

namespace weft::cli {

/// Leaves GDAL with no driver but GeoTIFF's, no network, and nothing to print.
void start_gdal();

/// Unless all is well, throws Error with `what` and the last thing that GDAL said on this thread.
void check_gdal(bool well, const std::string& what);

}  // namespace weft::cli
