#include "io/zip.h"

#include <zip.h>

#include <algorithm>

#include "io/late_library.h"
#include "io/text.h"

namespace weft::detail {

#ifdef WEFT_LINK_LIBZIP
#define WEFT_ZIP(name) zip_##name
#else
namespace {

/// It brings OpenSSL with it.
const LateLibrary& libzip() {
  static const LateLibrary library(
      std::vector<std::string>{"libzip.so.4", "libzip.so.5", "libzip.5.dylib"}, Library::libzip,
      "is a ZIP archive");
  return library;
}

}  // namespace

#define WEFT_ZIP(name) WEFT_LATE(libzip(), zip_##name)
#endif

Zip::Zip(ByteSpan bytes) : archive_(nullptr, WEFT_ZIP(discard)) {
  zip_source_t* source = WEFT_ZIP(source_buffer_create)(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  archive_.reset(WEFT_ZIP(open_from_source)(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  WEFT_ZIP(source_free)(source);
  throw Error("is cut short, or is not a ZIP archive");
}

std::int64_t Zip::index_of(std::string_view name) const {
  const std::string plain(name.substr(name.starts_with('/') ? 1 : 0));
  std::string on_windows = plain;
  std::replace(on_windows.begin(), on_windows.end(), '/', '\\');
  for (const std::string& spelling : {plain, percent_decoded(plain), "/" + plain, on_windows}) {
    const std::int64_t index =
        WEFT_ZIP(name_locate)(archive_.get(), spelling.c_str(), ZIP_FL_NOCASE);
    if (index >= 0) return index;
  }
  return -1;
}

Bytes Zip::read(std::string_view name) const {
  if (!has(name)) throw Error("has no part " + in_quotes(name));
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      WEFT_ZIP(fopen_index)(archive_.get(), index_of(name), 0), WEFT_ZIP(fclose));
  // It grows with what is really there, whatever size the entry claims.
  constexpr std::int64_t kPiece = 1 << 16;
  Bytes bytes;
  for (std::int64_t count = kPiece; count > 0;) {
    const std::size_t filled = bytes.size();
    bytes.resize(filled + kPiece);
    count = file ? WEFT_ZIP(fread)(file.get(), &bytes[filled], kPiece) : -1;
    if (count < 0) throw Error("has a broken or encrypted part, " + in_quotes(name));
    bytes.resize(filled + count);
  }
  return bytes;
}

#undef WEFT_ZIP

}  // namespace weft::detail
