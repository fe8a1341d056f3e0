#include <webp/decode.h>
#include <webp/demux.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include <memory>
#include <string>

#include "core/metadata.h"
#include "io/image/profiles.h"
#include "io/metadata/exif.h"

namespace weft::detail {
namespace {

/// Empty if there is none.
ByteSpan webp_chunk(const WebPDemuxer* demuxer, const char* name) {
  WebPChunkIterator chunk{};
  if (WebPDemuxGetChunk(demuxer, name, 1, &chunk) == 0) return {};
  const ByteSpan bytes(chunk.chunk.bytes, chunk.chunk.size);
  WebPDemuxReleaseChunkIterator(&chunk);
  return bytes;
}

/// WebP has no place for a resolution but EXIF.
Bytes webp_with_metadata(const WebPData& picture, const ImageView& image) {
  const Metadata& metadata = metadata_of(image);
  const Ifd tags = exif_for(metadata, image.size);
  if (image.profile.empty() && tags.empty() && metadata.xmp.empty())
    return {picture.bytes, picture.bytes + picture.size};
  const std::unique_ptr<WebPMux, void (*)(WebPMux*)> mux(WebPMuxCreate(&picture, 0), WebPMuxDelete);
  const auto add = [&](const char* name, ByteSpan bytes) {
    const WebPData chunk{bytes.data(), bytes.size()};
    return bytes.empty() || WebPMuxSetChunk(mux.get(), name, &chunk, 1) == WEBP_MUX_OK;
  };
  WebPData whole{};
  if (!mux || !add("ICCP", image.profile) || !add("EXIF", tags.empty() ? Bytes() : as_tiff(tags)) ||
      !add("XMP ", as_bytes(metadata.xmp)) || WebPMuxAssemble(mux.get(), &whole) != WEBP_MUX_OK)
    throw std::bad_alloc();
  const std::unique_ptr<WebPData, void (*)(WebPData*)> owner(&whole, WebPDataClear);
  return {whole.bytes, whole.bytes + whole.size};
}

}  // namespace

Decoded decode_webp(ByteSpan bytes, const LoadOptions& options) {
  const WebPData data{bytes.data(), bytes.size()};
  const std::unique_ptr<WebPDemuxer, void (*)(WebPDemuxer*)> demuxer(WebPDemux(&data),
                                                                     WebPDemuxDelete);
  WebPIterator frame{};
  if (!demuxer || WebPDemuxGetFrame(demuxer.get(), 1, &frame) == 0)
    throw Error("is a broken WebP: it is cut short, or its header cannot be read");
  const std::unique_ptr<WebPIterator, void (*)(WebPIterator*)> owner(&frame,
                                                                     WebPDemuxReleaseIterator);
  const Size size =
      checked_size(WebPDemuxGetI(demuxer.get(), WEBP_FF_CANVAS_WIDTH),
                   WebPDemuxGetI(demuxer.get(), WEBP_FF_CANVAS_HEIGHT), options.limits);
  // An animation's first frame may cover only a part of it.
  const bool whole = size == Size{frame.width, frame.height};
  const PixelFormat format{frame.has_alpha != 0 || !whole ? 4 : 3};
  Decoded decoded{whole ? Image(size, format) : blank_image(size, format)};
  const std::size_t stride = ImageView(decoded.image).row_bytes();
  const std::size_t start = frame.y_offset * stride + frame.x_offset * format.pixel_bytes();
  const auto decode = format.has_alpha() ? WebPDecodeRGBAInto : WebPDecodeRGBInto;
  if (decode(frame.fragment.bytes, frame.fragment.size, decoded.image.row(0) + start,
             stride * size.height - start, static_cast<int>(stride)) == nullptr) {
    throw Error("is a broken WebP: its pixels cannot be decoded");
  }
  if (frame.num_frames > 1) decoded.warnings.emplace_back("is animated; taking its first frame");
  decoded.orientation = take_exif(webp_chunk(demuxer.get(), "EXIF"), decoded.metadata);
  take_xmp(as_text(webp_chunk(demuxer.get(), "XMP ")), decoded.metadata);
  attach_profile(webp_chunk(demuxer.get(), "ICCP"), decoded);
  return decoded;
}

// Lossless, like PNG.
Bytes encode_webp(const ImageView& image, const SaveOptions& options) {
  if (image.size.width > WEBP_MAX_DIMENSION || image.size.height > WEBP_MAX_DIMENSION) {
    throw Error("cannot be a WebP, whose sides are at most " + std::to_string(WEBP_MAX_DIMENSION));
  }
  const bool alpha = image.format.has_alpha();
  const auto [width, height] = image.size;
  const auto stride = static_cast<int>(image.row_bytes());
  std::uint8_t* output = nullptr;
  const std::size_t size =
      options.quality
          ? (alpha ? WebPEncodeRGBA : WebPEncodeRGB)(image.row(0), width, height, stride,
                                                     static_cast<float>(*options.quality), &output)
          : (alpha ? WebPEncodeLosslessRGBA : WebPEncodeLosslessRGB)(image.row(0), width, height,
                                                                     stride, &output);
  const std::unique_ptr<void, void (*)(void*)> owner(output, WebPFree);
  if (size == 0) throw std::bad_alloc();
  return webp_with_metadata({output, size}, image);
}

}  // namespace weft::detail
