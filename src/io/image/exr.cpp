// OpenEXR through tinyexr. Its colour is premultiplied by alpha, and an Image's is not.

#include <tinyexr.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>

#include "io/image/codecs.h"

namespace weft::detail {
namespace {

struct ExrFile {
  ExrFile() {
    InitEXRHeader(&header);
    InitEXRImage(&image);
  }
  ExrFile(const ExrFile&) = delete;
  ExrFile& operator=(const ExrFile&) = delete;
  ~ExrFile() {
    FreeEXRImage(&image);
    FreeEXRHeader(&header);
    FreeEXRErrorMessage(message);
  }

  void check(int status) const {
    if (status == TINYEXR_SUCCESS) return;
    throw Error(std::string("is an EXR that cannot be read: ") +
                (message != nullptr ? message : "it is broken"));
  }

  EXRHeader header{};
  EXRImage image{};
  const char* message = nullptr;
};

/// R, G, B and A if it has them, in any layer; otherwise one channel, such as Y or Z.
std::vector<int> choose_channels(const EXRHeader& header) {
  const auto find = [&](std::string_view wanted) {
    int found = -1;
    for (int c = header.num_channels - 1; c >= 0; --c) {
      const std::string_view name = header.channels[c].name;
      if (name == wanted) return c;
      if (name.substr(name.rfind('.') + 1) == wanted) found = c;
    }
    return found;
  };
  std::vector<int> chosen{find("R"), find("G"), find("B")};
  if (*std::min_element(chosen.begin(), chosen.end()) < 0) {
    chosen = {find("Y") >= 0 ? find("Y") : std::max(find("Z"), 0)};
  }
  if (find("A") >= 0 && find("A") != chosen[0]) chosen.push_back(find("A"));
  return chosen;
}

/// Copies a tile, or the whole image, from planes that are `stride` values wide.
void interleave(const EXRHeader& header, unsigned char** planes, int stride, std::array<int, 4> box,
                const std::vector<int>& channels, Image& image) {
  const auto [left, top, width, height] = box;
  if (left < 0 || top < 0 || width > std::min(stride, image.width() - left) ||
      height > image.height() - top) {
    throw Error("is a broken EXR: a tile lies outside the image");
  }
  for (std::size_t k = 0; k < channels.size(); ++k) {
    const bool whole = header.pixel_types[channels[k]] == TINYEXR_PIXELTYPE_UINT;
    const unsigned char* plane = planes[channels[k]];
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        const std::size_t i = static_cast<std::size_t>(y) * stride + x;
        image.row<float>(top + y)[(left + x) * channels.size() + k] =
            whole ? static_cast<float>(reinterpret_cast<const std::uint32_t*>(plane)[i])
                  : reinterpret_cast<const float*>(plane)[i];
      }
    }
  }
}

void unpremultiply(Image& image) {
  const int colors = image.format().channels - 1;
  for (int y = 0; y < image.height(); ++y) {
    float* pixel = image.row<float>(y);
    for (int x = 0; x < image.width(); ++x, pixel += colors + 1) {
      for (int k = 0; k < colors && pixel[colors] > 0; ++k) pixel[k] /= pixel[colors];
    }
  }
}

}  // namespace

Decoded decode_exr(ByteSpan bytes, const Limits& limits) {
  ExrFile file;
  EXRHeader& header = file.header;
  EXRVersion version;
  file.check(ParseEXRVersionFromMemory(&version, bytes.data(), bytes.size()));
  if (version.multipart != 0 || version.non_image != 0) {
    throw Error("is a multi-part or deep EXR, and Weft reads plain ones");
  }
  file.check(
      ParseEXRHeaderFromMemory(&header, &version, bytes.data(), bytes.size(), &file.message));
  const EXRBox2i& window = header.data_window;
  const Size size = checked_size(std::int64_t{window.max_x} - window.min_x + 1,
                                 std::int64_t{window.max_y} - window.min_y + 1, limits);
  for (int c = 0; c < header.num_channels; ++c) {
    if (header.pixel_types[c] == TINYEXR_PIXELTYPE_HALF)
      header.requested_pixel_types[c] = TINYEXR_PIXELTYPE_FLOAT;
  }
  file.check(
      LoadEXRImageFromMemory(&file.image, &header, bytes.data(), bytes.size(), &file.message));

  const std::vector<int> channels = choose_channels(header);
  Image image(size, PixelFormat::floats(static_cast<int>(channels.size())));
  if (header.tiled == 0) {
    interleave(header, file.image.images, size.width, {0, 0, size.width, size.height}, channels,
               image);
  }
  for (const EXRTile& tile : std::span(file.image.tiles, file.image.num_tiles)) {
    interleave(header, tile.images, header.tile_size_x,
               {tile.offset_x * header.tile_size_x, tile.offset_y * header.tile_size_y, tile.width,
                tile.height},
               channels, image);
  }
  if (image.format().has_alpha()) unpremultiply(image);
  return {std::move(image)};
}

Bytes encode_exr(const ImageView& image) {
  // The format wants its channels in alphabetical order, which is the reverse of ours.
  const int count = image.format.channels;
  const std::string_view names = count == 1 ? "Y" : count == 3 ? "BGR" : "ABGR";
  std::vector<std::vector<float>> planes(count);
  std::vector<unsigned char*> pointers;
  std::vector<EXRChannelInfo> channels(count);
  for (int c = 0; c < count; ++c) {
    for (int y = 0; y < image.size.height; ++y) {
      const float* pixel = image.row<float>(y);
      for (int x = 0; x < image.size.width; ++x, pixel += count) {
        planes[c].push_back(pixel[count - 1 - c] * (count == 4 && c > 0 ? pixel[3] : 1));
      }
    }
    pointers.push_back(reinterpret_cast<unsigned char*>(planes[c].data()));
    channels[c].name[0] = names[c];
  }

  std::vector<int> types(count, TINYEXR_PIXELTYPE_FLOAT);
  EXRHeader header;
  InitEXRHeader(&header);
  header.num_channels = count;
  header.channels = channels.data();
  header.pixel_types = header.requested_pixel_types = types.data();
  header.compression_type = TINYEXR_COMPRESSIONTYPE_ZIP;
  EXRImage exr;
  InitEXRImage(&exr);
  exr.num_channels = count;
  exr.images = pointers.data();
  exr.width = image.size.width;
  exr.height = image.size.height;

  unsigned char* output = nullptr;
  const std::size_t size = SaveEXRImageToMemory(&exr, &header, &output, nullptr);
  const std::unique_ptr<void, void (*)(void*)> owner(output, std::free);
  if (size == 0) throw Error("cannot be encoded as EXR");
  return {output, output + size};
}

}  // namespace weft::detail
