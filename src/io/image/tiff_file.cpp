#include "io/image/tiff_file.h"

#include <array>
#include <cstdarg>
#include <memory>

#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

int keep_first_message(TIFF* /*tiff*/, void* kept, const char* /*module*/, const char* format,
                       va_list arguments) {
  auto* message = static_cast<std::string*>(kept);
  if (message == nullptr || !message->empty()) return 1;
  std::array<char, 256> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  *message = text.data();
  return 1;
}

}  // namespace

TiffFile::TiffFile(ByteSpan bytes) : file_{bytes} {
  open("r");
}

TiffFile::TiffFile(Bytes& output, bool big) : output_(&output) {
  open(big ? "w8" : "w");
}

void TiffFile::open(const char* mode) {
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_first_message, &error_);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_first_message, nullptr);
  static constexpr auto kFileOf = [](thandle_t self) -> MemoryFile& {
    return static_cast<TiffFile*>(self)->file_;
  };
  const auto write = [](thandle_t self, void* from, tmsize_t count) {
    Bytes& output = *static_cast<TiffFile*>(self)->output_;
    MemoryFile& file = kFileOf(self);
    output.resize(std::max<std::size_t>(output.size(), file.at + count));
    std::memcpy(output.data() + file.at, from, count);
    file = {output, file.at + count};
    return count;
  };
  tiff_ = TIFFClientOpenExt(
      "TIFF", mode, this,
      [](thandle_t self, void* to, tmsize_t count) {
        return static_cast<tmsize_t>(kFileOf(self).read(to, count));
      },
      write,
      [](thandle_t self, toff_t offset, int from) -> toff_t {
        return kFileOf(self).seek(offset, from);
      },
      [](thandle_t) { return 0; },
      [](thandle_t self) -> toff_t { return kFileOf(self).bytes.size(); }, nullptr, nullptr,
      options.get());
  check(tiff_ != nullptr);
  error_.clear();
}

ByteSpan TiffFile::profile() const {
  std::uint32_t size = 0;
  const std::uint8_t* bytes = nullptr;
  return TIFFGetField(tiff_, TIFFTAG_ICCPROFILE, &size, &bytes) != 0 ? ByteSpan(bytes, size)
                                                                     : ByteSpan();
}

std::optional<double> TiffFile::no_data() const {
  // libtiff gives a tag that it does not know with a count. A program may have taught it this one.
  const TIFFField* known = TIFFFindField(tiff_, kNoDataTag, TIFF_ASCII);
  if (known == nullptr) return {};
  std::uint32_t size = 0;
  const char* text = nullptr;
  const bool counted = TIFFFieldPassCount(known) != 0;
  counted ? TIFFGetField(tiff_, kNoDataTag, &size, &text) : TIFFGetField(tiff_, kNoDataTag, &text);
  if (text == nullptr) return {};
  return parse_real(trim(counted ? std::string_view(text, size) : text));
}

void TiffFile::check(bool well) const {
  if (well) return;
  throw Error((output_ != nullptr ? "cannot be a TIFF: " : "is a TIFF that cannot be read: ") +
              (error_.empty() ? "it is cut short" : error_));
}

}  // namespace weft::detail
