// The first frame of a GIF, through giflib.

#include <gif_lib.h>

#include <algorithm>
#include <memory>

#include "io/image/codecs.h"

namespace weft::detail {
namespace {

class GifReader {
 public:
  explicit GifReader(ByteSpan bytes) : file_{bytes} {
    int error = 0;
    gif_.reset(DGifOpen(
        &file_,
        [](GifFileType* gif, GifByteType* to, int count) {
          return static_cast<int>(static_cast<MemoryFile*>(gif->UserData)->read(to, count));
        },
        &error));
    if (!gif_) fail(error);
  }

  Decoded read(const Limits& limits) {
    check(find_frame() && DGifGetImageDesc(gif_.get()) == GIF_OK);
    const GifImageDesc frame = gif_->Image;
    const ColorMapObject* palette = frame.ColorMap != nullptr ? frame.ColorMap : gif_->SColorMap;
    if (palette == nullptr) fail(D_GIF_ERR_NO_COLOR_MAP);
    const Size size = checked_size(std::max(gif_->SWidth, frame.Left + frame.Width),
                                   std::max(gif_->SHeight, frame.Top + frame.Height), limits);
    const bool opaque = clear_ == NO_TRANSPARENT_COLOR && size == Size{frame.Width, frame.Height};
    Decoded decoded{blank_image(size, {opaque ? 3 : 4})};
    Bytes line(frame.Width);
    // An interlaced frame has every eighth row first, and then those halfway between.
    for (int pass = 0; pass < (frame.Interlace ? 4 : 1) && !line.empty(); ++pass) {
      const int step = !frame.Interlace ? 1 : pass == 0 ? 8 : 16 >> pass;
      for (int y = pass == 0 ? 0 : step / 2; y < frame.Height; y += step) {
        check(DGifGetLine(gif_.get(), line.data(), frame.Width) == GIF_OK);
        std::uint8_t* to =
            decoded.image.row(frame.Top + y) + frame.Left * decoded.image.format().channels;
        for (const int index : line) {
          const GifColorType color =
              index < palette->ColorCount ? palette->Colors[index] : GifColorType{};
          *to++ = color.Red;
          *to++ = color.Green;
          *to++ = color.Blue;
          if (!opaque) *to++ = index == clear_ ? 0 : 255;
        }
      }
    }
    if (find_frame()) decoded.warnings.emplace_back("is animated; taking its first frame");
    return decoded;
  }

 private:
  [[noreturn]] static void fail(int error) {
    const char* message =
        error == D_GIF_ERR_READ_FAILED ? "it is cut short" : GifErrorString(error);
    throw Error(std::string("is a broken GIF: ") +
                (message != nullptr ? message : "it has no picture"));
  }

  void check(bool well) const {
    if (!well) fail(gif_->Error);
  }

  /// Notes the transparent colour on the way.
  bool find_frame() {
    GifRecordType record = UNDEFINED_RECORD_TYPE;
    while (DGifGetRecordType(gif_.get(), &record) == GIF_OK && record == EXTENSION_RECORD_TYPE) {
      int code = 0;
      GifByteType* block = nullptr;
      if (DGifGetExtension(gif_.get(), &code, &block) != GIF_OK) return false;
      GraphicsControlBlock control{};
      if (code == GRAPHICS_EXT_FUNC_CODE && block != nullptr &&
          DGifExtensionToGCB(block[0], block + 1, &control) == GIF_OK)
        clear_ = control.TransparentColor;
      while (block != nullptr) {
        if (DGifGetExtensionNext(gif_.get(), &block) != GIF_OK) return false;
      }
    }
    return record == IMAGE_DESC_RECORD_TYPE;
  }

  MemoryFile file_;
  std::unique_ptr<GifFileType, void (*)(GifFileType*)> gif_{
      nullptr, [](GifFileType* gif) { DGifCloseFile(gif, nullptr); }};
  int clear_ = NO_TRANSPARENT_COLOR;
};

}  // namespace

Decoded decode_gif(ByteSpan bytes, const LoadOptions& options) {
  return GifReader(bytes).read(options.limits);
}

}  // namespace weft::detail
