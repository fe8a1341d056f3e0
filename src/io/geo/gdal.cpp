// Coordinate systems through GDAL's C interface, which is the same in all its versions. The caller
// may be using GDAL too, so no setting of the whole process is left changed.

#include <cpl_error.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <gdal_frmts.h>
#include <ogr_srs_api.h>

#include <memory>

#include "io/geo/systems.h"
#include "io/late_library.h"

namespace weft::detail {
namespace {

const LateLibrary& libgdal() {
  static const LateLibrary library(
      [] {
        std::vector<std::string> names{"libgdal.so", "libgdal.dylib"};
        // Each minor version has a number of its own; 30 is that of 3.4.
        for (int number = 50; number >= 30; --number)
          names.push_back("libgdal.so." + std::to_string(number));
        return names;
      }(),
      Library::gdal, "names a coordinate system");
  return library;
}

#define WEFT_GDAL(name) WEFT_LATE(libgdal(), name)

/// While it lives, GDAL prints nothing on this thread, and fetches nothing.
class QuietGdal {
 public:
  QuietGdal() : had_network_(WEFT_GDAL(OSRGetPROJEnableNetwork)()) {
    WEFT_GDAL(CPLPushErrorHandler)([](CPLErr, CPLErrorNum, const char*) {});
    WEFT_GDAL(CPLErrorReset)();
    if (had_network_ != 0) WEFT_GDAL(OSRSetPROJEnableNetwork)(0);
  }
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal() {
    if (had_network_ != 0) set_network_(had_network_);
    pop_handler_();
  }

 private:
  int had_network_;
  void (*set_network_)(int) = WEFT_GDAL(OSRSetPROJEnableNetwork);
  void (*pop_handler_)() = WEFT_GDAL(CPLPopErrorHandler);
};

void check_gdal(bool well, const std::string& what) {
  if (well) return;
  const std::string cause = WEFT_GDAL(CPLGetLastErrorMsg)();
  throw Error(cause.empty() ? what : what + " (" + cause + ")");
}

using Handle = std::shared_ptr<void>;

template <class Destroy>
Handle owning(void* handle, Destroy destroy) {
  return handle != nullptr ? Handle(handle, destroy) : nullptr;
}

/// A GeoTIFF in GDAL's memory, through which keys and systems become each other.
class MemoryGeotiff {
 public:
  MemoryGeotiff() { WEFT_GDAL(GDALRegister_GTiff)(); }
  MemoryGeotiff(const MemoryGeotiff&) = delete;
  MemoryGeotiff& operator=(const MemoryGeotiff&) = delete;
  ~MemoryGeotiff() { unlink_(name()); }

  [[nodiscard]] const char* name() const { return name_.c_str(); }

 private:
  std::string name_ =
      "/vsimem/weft-" + std::to_string(reinterpret_cast<std::uintptr_t>(this)) + ".tif";
  int (*unlink_)(const char*) = WEFT_GDAL(VSIUnlink);
};

Handle system_of(const GeoKeys& keys) {
  Ifd ifd = geotiff_tags({.georeference = Georeference{.system = keys}});
  // One byte, which is the header's first: width, height, bits, grey, and the strip's place and
  // size.
  for (const auto& [tag, value] : std::initializer_list<std::pair<std::uint16_t, int>>{
           {256, 1}, {257, 1}, {258, 8}, {262, 1}, {273, 1}, {279, 1}})
    ifd.set(tag, Ifd::kShort, value);
  Bytes bytes = as_tiff(ifd);
  const MemoryGeotiff file;
  WEFT_GDAL(VSIFCloseL)
  (WEFT_GDAL(VSIFileFromMemBuffer)(file.name(), bytes.data(), bytes.size(), 0));
  constexpr std::array<const char*, 2> kDrivers{"GTiff", nullptr};
  const Handle image =
      owning(WEFT_GDAL(GDALOpenEx)(file.name(), GDAL_OF_RASTER, kDrivers.data(), nullptr, nullptr),
             WEFT_GDAL(GDALClose));
  OGRSpatialReferenceH system = image ? WEFT_GDAL(GDALGetSpatialRef)(image.get()) : nullptr;
  check_gdal(system != nullptr, "the GeoTIFF keys name no coordinate system that GDAL knows");
  return owning(WEFT_GDAL(OSRClone)(system), WEFT_GDAL(OSRRelease));
}

// GDAL's reader of any text would take some for the name of a file, or for an address.
Handle system_of(std::string text) {
  Handle system = owning(WEFT_GDAL(OSRNewSpatialReference)(nullptr), WEFT_GDAL(OSRRelease));
  char* start = text.data();
  const bool json = text.starts_with('{');
  const bool code =
      text.find(':') != std::string::npos && text.find_first_of("/\\,=[") == std::string::npos;
  const OGRErr result = json || code ? WEFT_GDAL(OSRSetFromUserInput)(system.get(), start)
                        : text.find('[') != std::string::npos
                            ? WEFT_GDAL(OSRImportFromWkt)(system.get(), &start)
                            : WEFT_GDAL(OSRImportFromProj4)(system.get(), start);
  check_gdal(result == OGRERR_NONE, "is not a coordinate system");
  return system;
}

Handle east_north(const System& system) {
  Handle handle = std::visit([](const auto& given) { return system_of(given); }, system);
  WEFT_GDAL(OSRSetAxisMappingStrategy)(handle.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return handle;
}

}  // namespace

GeoKeys geo_keys_of(const std::string& system) {
  const QuietGdal quiet;
  const MemoryGeotiff file;
  {
    const Handle image = owning(WEFT_GDAL(GDALCreate)(WEFT_GDAL(GDALGetDriverByName)("GTiff"),
                                                      file.name(), 1, 1, 1, GDT_Byte, nullptr),
                                WEFT_GDAL(GDALClose));
    check_gdal(
        image && WEFT_GDAL(GDALSetSpatialRef)(image.get(), east_north(system).get()) == CE_None,
        "has a coordinate system that GeoTIFF cannot hold");
  }
  vsi_l_offset size = 0;
  const std::uint8_t* bytes = WEFT_GDAL(VSIGetMemFileBuffer)(file.name(), &size, 0);
  Metadata metadata;
  std::vector<std::string> ignored;
  take_geotiff(read_ifd(ByteSpan(bytes, size)), 1, metadata, ignored);
  check_gdal(metadata.georeference.has_value(), "has a coordinate system that GeoTIFF cannot hold");
  return metadata.georeference->system;
}

bool is_geographic(const std::string& system) {
  const QuietGdal quiet;
  return WEFT_GDAL(OSRIsGeographic)(system_of(system).get()) != 0;
}

Reprojection reprojection(const System& from, const System& to) {
  const QuietGdal quiet;
  const Handle source = east_north(from);
  const Handle target = east_north(to);
  if (WEFT_GDAL(OSRIsSame)(source.get(), target.get()) != 0) return {};
  const Handle change =
      owning(WEFT_GDAL(OCTNewCoordinateTransformation)(source.get(), target.get()),
             WEFT_GDAL(OCTDestroyCoordinateTransformation));
  check_gdal(change != nullptr, "its coordinates cannot be changed to those of the heights");
  const double unit = WEFT_GDAL(OSRGetLinearUnits)(source.get(), nullptr) /
                      WEFT_GDAL(OSRGetLinearUnits)(target.get(), nullptr);
  return [change, unit](glm::dvec3 point) {
    const QuietGdal still_quiet;
    check_gdal(WEFT_GDAL(OCTTransform)(change.get(), 1, &point.x, &point.y, nullptr) != 0,
               "a pose is outside the heights' coordinate system");
    return glm::dvec3(point.x, point.y, point.z * unit);
  };
}

#undef WEFT_GDAL

}  // namespace weft::detail
