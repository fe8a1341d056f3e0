#include "gdal_use.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <gdal_frmts.h>
#include <ogr_srs_api.h>

#include "weft/error.h"

namespace weft::cli {

void start_gdal() {
  CPLSetErrorHandler([](CPLErr, CPLErrorNum, const char*) {});
  OSRSetPROJEnableNetwork(0);
  GDALRegister_GTiff();
  // Enough for a row of tiles from heights that are stored in strips.
  GDALSetCacheMax64(64 << 20);
  CPLSetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES");
}

void check_gdal(bool well, const std::string& what) {
  if (well) return;
  const std::string cause = CPLGetLastErrorMsg();
  throw Error(cause.empty() ? what : what + " (" + cause + ")");
}

}  // namespace weft::cli
