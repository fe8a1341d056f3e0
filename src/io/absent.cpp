// Stands in for the readers and writers whose libraries this build lacks.

#include "io/geo/systems.h"
#include "io/gltf/compression.h"
#include "io/image/opened.h"
#include "io/image/profiles.h"
#include "io/libraries.h"
#include "io/model/loaders.h"
#include "io/tiff/writer.h"

namespace weft::detail {

#if !WEFT_HAS_LIBTIFF
Decoded decode_tiff(ByteSpan /*bytes*/, const LoadOptions& /*options*/) {
  refuse_without(Library::libtiff, "is a TIFF");
}
std::optional<ImageSource> open_tiff(const std::filesystem::path& /*path*/,
                                     const LoadOptions& /*options*/) {
  refuse_without(Library::libtiff, "is a TIFF");
}
Bytes encode_tiff(const ImageSource& /*source*/, const SaveOptions& /*options*/) {
  refuse_without(Library::libtiff, "is to be a TIFF");
}
void save_tiff(const std::filesystem::path& /*path*/, const ImageSource& source,
               const SaveOptions& options) {
  encode_tiff(source, options);
}
#endif

#if !WEFT_HAS_LIBWEBP
Decoded decode_webp(ByteSpan /*bytes*/, const LoadOptions& /*options*/) {
  refuse_without(Library::libwebp, "is a WebP");
}
Bytes encode_webp(const ImageView& /*image*/, const SaveOptions& /*options*/) {
  refuse_without(Library::libwebp, "is to be a WebP");
}
#endif

#if !WEFT_HAS_GIFLIB
Decoded decode_gif(ByteSpan /*bytes*/, const LoadOptions& /*options*/) {
  refuse_without(Library::giflib, "is a GIF");
}
#endif

#if !WEFT_HAS_LIBHEIF
Decoded decode_heif(ByteSpan /*bytes*/, const LoadOptions& /*options*/) {
  refuse_without(Library::libheif, "is AVIF or HEIC");
}
#endif

#if !WEFT_HAS_OPENEXR
Decoded decode_exr(ByteSpan /*bytes*/, const LoadOptions& /*options*/) {
  refuse_without(Library::openexr, "is an EXR");
}
Bytes encode_exr(const ImageView& /*image*/) {
  refuse_without(Library::openexr, "is to be an EXR");
}
#endif

#if !WEFT_HAS_DRACO
DracoMesh decode_draco(ByteSpan /*packed*/) {
  refuse_without(Library::draco, "is compressed with Draco");
}
#endif

#if !WEFT_HAS_MESHOPT
Bytes decode_meshopt(ByteSpan /*packed*/, GltfValue /*settings*/) {
  refuse_without(Library::meshopt, "is compressed with meshopt");
}
#endif

#if !WEFT_HAS_ASSIMP
Scene load_with_assimp(ByteSpan /*bytes*/, const ModelFile& /*file*/) {
  refuse_without(Library::assimp, "is FBX or COLLADA");
}
#endif

#if !WEFT_HAS_PUGIXML
std::string prepared_collada(ByteSpan /*bytes*/, const Limits& /*limits*/) {
  refuse_without(Library::pugixml, "is COLLADA");
}
void take_gdal_bands(ByteSpan /*xml*/, int /*channels*/, Metadata& /*metadata*/) {
  refuse_without(Library::pugixml, "is XML");
}
std::string take_gdal_side_file(ByteSpan /*xml*/, int /*channels*/, Metadata& /*metadata*/) {
  refuse_without(Library::pugixml, "is XML");
}
#endif

#if !WEFT_HAS_GDAL
GeoKeys geo_keys_of(const std::string& /*system*/) {
  refuse_without(Library::gdal, "names a coordinate system");
}
bool is_geographic(const std::string& system) {
  return is_in_degrees(geo_keys_of(system));
}
Reprojection reprojection(const System& /*from*/, const System& /*to*/) {
  refuse_without(Library::gdal, "names a coordinate system");
}
#endif

#if !WEFT_HAS_PUGIXML || !WEFT_HAS_LIBZIP
Scene load_3mf(ByteSpan /*bytes*/, const ModelFile& /*file*/) {
  refuse_without(WEFT_HAS_LIBZIP ? Library::pugixml : Library::libzip, "is a 3MF");
}
#endif

#if !WEFT_HAS_LCMS2
// Images have no profile but sRGB's, so there are no colours to convert.

std::string fault_of_profile(ByteSpan profile, PixelFormat /*format*/) {
  // Most photographs spell out that they are sRGB, in ASCII or UTF-16.
  using namespace std::string_view_literals;
  for (const std::string_view name : {"sRGB"sv, "s\0R\0G\0B"sv}) {
    if (as_text(profile).find(name) != std::string_view::npos) return {};
  }
  return "its colour profile " + needs(Library::lcms2);
}
void convert_profile(Image& /*image*/, ByteSpan /*profile*/) {}
void convert_inks(const Image& /*inks*/, ByteSpan /*profile*/, Image& /*colors*/) {}
Bytes profile_of(const Primaries& /*primaries*/, bool /*linear*/) {
  return {};
}
std::optional<Primaries> linear_primaries(ByteSpan /*profile*/) {
  return {};
}
#endif

}  // namespace weft::detail
