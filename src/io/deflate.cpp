#include "io/deflate.h"

#include <new>

#include "io/libraries.h"

#if WEFT_HAS_LIBDEFLATE
#include <libdeflate.h>
#else
#include <zlib.h>
#endif

namespace weft::detail {

#if WEFT_HAS_LIBDEFLATE

std::size_t deflate_bound(std::size_t bytes) {
  return libdeflate_zlib_compress_bound(nullptr, bytes);
}

std::size_t deflate_into(ByteSpan from, std::span<std::uint8_t> to) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  return libdeflate_zlib_compress(compressor.get(), from.data(), from.size(), to.data(), to.size());
}

std::optional<std::size_t> inflate_into(ByteSpan from, std::span<std::uint8_t> to) {
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  std::size_t filled = 0;
  if (libdeflate_zlib_decompress(inflater.get(), from.data(), from.size(), to.data(), to.size(),
                                 &filled) != LIBDEFLATE_SUCCESS)
    return {};
  return filled;
}

std::uint32_t adler_checksum(ByteSpan plain) {
  return libdeflate_adler32(1, plain.data(), plain.size());
}

#else

std::uint32_t adler_checksum(ByteSpan plain) {
  return adler32_z(1, plain.data(), plain.size());
}

std::size_t deflate_bound(std::size_t bytes) {
  return compressBound(bytes);
}

std::size_t deflate_into(ByteSpan from, std::span<std::uint8_t> to) {
  uLongf filled = to.size();
  if (compress2(to.data(), &filled, from.data(), from.size(), Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  return filled;
}

std::optional<std::size_t> inflate_into(ByteSpan from, std::span<std::uint8_t> to) {
  uLongf filled = to.size();
  const int status = uncompress(to.data(), &filled, from.data(), from.size());
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  if (status != Z_OK) return {};
  return filled;
}

#endif

Bytes deflated(ByteSpan from) {
  Bytes bytes(deflate_bound(from.size()));
  bytes.resize(deflate_into(from, bytes));
  return bytes;
}

}  // namespace weft::detail
