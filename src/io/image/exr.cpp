// OpenEXR. Its colour is premultiplied by alpha.

#include <Iex.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfOutputFile.h>
#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>
#include <ImfStdIO.h>

#include <algorithm>
#include <cstring>

#include "io/image/exr_layers.h"
#include "io/image/profiles.h"

namespace weft::detail {
namespace {

/// The library's pool of threads belongs to the whole program, so we leave it alone.
constexpr int kNoExrThreads = 0;

class ExrInput : public Imf::IStream {
 public:
  explicit ExrInput(ByteSpan bytes) : IStream("EXR"), file_{bytes} {}

  bool read(char* to, int count) override {
    if (file_.read(to, count) != static_cast<std::size_t>(count))
      throw Iex::InputExc("It is cut short.");
    return file_.at < file_.bytes.size();
  }
  std::uint64_t tellg() override { return file_.at; }
  void seekg(std::uint64_t place) override { file_.at = place; }

 private:
  MemoryFile file_;
};

Size size_of(const Imath::Box2i& box, const Limits& limits, std::size_t channels) {
  return checked_size(std::int64_t{box.max.x} - box.min.x + 1,
                      std::int64_t{box.max.y} - box.min.y + 1, limits,
                      static_cast<std::int64_t>(channels));
}

Imf::FrameBuffer slices_of(const ImageView& image, const std::vector<std::string>& names,
                           const Imath::Box2i& window) {
  Imf::FrameBuffer slices;
  for (std::size_t c = 0; c < names.size(); ++c) {
    slices.insert(names[c], Imf::Slice::Make(Imf::FLOAT, image.row<float>(0) + c, window,
                                             image.format.pixel_bytes(), image.row_bytes()));
  }
  return slices;
}

/// Its colour is stored at half size, and only the library's RGBA interface restores it.
void read_luminance_chroma(ByteSpan bytes, const ExrChoice& choice, Image& image) {
  if (choice.part != 0)
    throw Error("has luminance and chroma in a later part, which OpenEXR cannot convert");
  const std::string& luminance = choice.channels.front();
  ExrInput input(bytes);
  Imf::RgbaInputFile file(
      input, luminance.substr(0, std::max<std::size_t>(luminance.size(), 2) - 2), kNoExrThreads);
  const Imath::Box2i window = file.dataWindow();
  std::vector<Imf::Rgba> row(image.width());
  file.setFrameBuffer(row.data() - window.min.x, 1, 0);
  for (int y = 0; y < image.height(); ++y) {
    file.readPixels(window.min.y + y);
    auto* to = image.row<float>(y);
    for (const Imf::Rgba& pixel : row) {
      const std::array<float, 4> rgba{pixel.r, pixel.g, pixel.b, pixel.a};
      to = std::copy_n(rgba.begin(), image.format().channels, to);
    }
  }
}

/// The picture is the display window. The stored pixels may cover less of it, or more.
void fit_to_display(const Imf::Header& header, const Limits& limits, Decoded& decoded) {
  const Imath::Box2i& stored = header.dataWindow();
  const Imath::Box2i& shown = header.displayWindow();
  if (stored == shown) return;
  const PixelFormat format = decoded.image.format();
  Image picture = blank_image(size_of(shown, limits, format.channels), format);
  const Imath::Box2i both(
      {std::max(stored.min.x, shown.min.x), std::max(stored.min.y, shown.min.y)},
      {std::min(stored.max.x, shown.max.x), std::min(stored.max.y, shown.max.y)});
  for (int y = both.min.y; !both.isEmpty() && y <= both.max.y; ++y) {
    std::memcpy(
        picture.row(y - shown.min.y) + (both.min.x - shown.min.x) * format.pixel_bytes(),
        decoded.image.row(y - stored.min.y) + (both.min.x - stored.min.x) * format.pixel_bytes(),
        (both.max.x - both.min.x + 1) * format.pixel_bytes());
  }
  if (both != stored)
    decoded.warnings.emplace_back("leaving out the pixels beyond its display window");
  decoded.image = std::move(picture);
}

Decoded read_exr(ByteSpan bytes, const LoadOptions& options) {
  ExrInput input(bytes);
  Imf::MultiPartInputFile file(input, kNoExrThreads);
  std::vector<ExrPart> parts;
  for (int i = 0; i < file.parts(); ++i) {
    const Imf::Header& header = file.header(i);
    ExrPart& part = parts.emplace_back(ExrPart{header.hasName() ? header.name() : "", {}});
    for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel)
      part.channels.emplace_back(channel.name());
  }
  const ExrChoice choice = choose_exr_layer(parts, options.layer);
  const Imf::Header& header = file.header(choice.part);
  const Imath::Box2i& window = header.dataWindow();
  const Size size = size_of(window, options.limits, choice.channels.size());
  PixelFormat format = PixelFormat::floats(static_cast<int>(choice.channels.size()));
  if (choice.kind == ExrChoice::Kind::data) format.encoding = Encoding::data;

  Decoded decoded{Image(size, format)};
  if (!choice.warning.empty()) decoded.warnings.push_back(choice.warning);
  if (choice.kind == ExrChoice::Kind::luminance_chroma) {
    read_luminance_chroma(bytes, choice, decoded.image);
  } else {
    Imf::InputPart part(file, choice.part);
    part.setFrameBuffer(slices_of(decoded.image, choice.channels, window));
    part.readPixels(window.min.y, window.max.y);
  }
  fit_to_display(header, options.limits, decoded);
  decoded.premultiplied = true;
  if (Imf::hasChromaticities(header) && format.channels > 2) {
    const Imf::Chromaticities& c = Imf::chromaticities(header);
    attach_profile(profile_of({{{c.red.x, c.red.y},
                                {c.green.x, c.green.y},
                                {c.blue.x, c.blue.y},
                                {c.white.x, c.white.y}}},
                              true),
                   decoded);
  }
  return decoded;
}

std::vector<std::string> exr_channel_names(PixelFormat format) {
  if (format.channels == 1) return {"Y"};
  std::vector<std::string> names{"R", "G", "B", "A"};
  names.resize(format.channels);
  // The format sorts channels by their names.
  for (int c = 0; format.channels > 3 && !format.has_alpha() && c < format.channels; ++c)
    names[c] = std::to_string(10000 + c).replace(0, 1, 1, 'C');
  return names;
}

}  // namespace

Decoded decode_exr(ByteSpan bytes, const LoadOptions& options) {
  try {
    return read_exr(bytes, options);
  } catch (const Iex::BaseExc& error) {
    throw Error(std::string("is an EXR that cannot be read: ") + error.what());
  }
}

Bytes encode_exr(const ImageView& image) {
  const std::vector<std::string> names = exr_channel_names(image.format);
  Imf::Header header(image.size.width, image.size.height);
  for (const std::string& name : names) header.channels().insert(name, Imf::Channel(Imf::FLOAT));
  if (const std::optional primaries = linear_primaries(image.profile)) {
    const auto at = [&](int k) {
      return Imath::V2f(Imath::V2d((*primaries)[k].x, (*primaries)[k].y));
    };
    Imf::addChromaticities(header, {at(0), at(1), at(2), at(3)});
  }
  Imf::StdOSStream output;
  {
    Imf::OutputFile file(output, header, kNoExrThreads);
    file.setFrameBuffer(slices_of(image, names, header.dataWindow()));
    file.writePixels(image.size.height);
  }
  const std::string bytes = output.str();
  return {bytes.begin(), bytes.end()};
}

}  // namespace weft::detail
