#include "io/tiff/file.h"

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
  if (!message->empty()) return 1;
  std::array<char, 256> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  *message = text.data();
  return 1;
}

int note_early_end(TIFF* tiff, void* noted, const char* module, const char* format,
                   va_list arguments) {
  std::string warning;
  keep_first_message(tiff, &warning, module, format, arguments);
  *static_cast<bool*>(noted) |= lower_case(warning).find("premature end") != std::string::npos;
  return 1;
}

}  // namespace

TiffFile::TiffFile(ByteSpan bytes) : input_(bytes) {
  open("r");
}

TiffFile::TiffFile(Bytes& output, bool big) : output_(&output) {
  open(big ? "w8" : "w");
}

TiffFile::TiffFile(const os::File& file, const char* mode) : file_(&file) {
  open(mode);
}

std::uint64_t TiffFile::size() const {
  if (file_ != nullptr) return file_->size().value_or(0);
  return output_ != nullptr ? output_->size() : input_.size();
}

std::size_t TiffFile::read_at(std::uint64_t offset, void* to, std::size_t count) const {
  if (file_ == nullptr)
    return MemoryFile{output_ != nullptr ? ByteSpan(*output_) : input_, offset}.read(to, count);
  try {
    return file_->read_at(offset, {static_cast<std::uint8_t*>(to), count});
  } catch (...) {
    system_error_ = std::current_exception();
    return 0;
  }
}

std::size_t TiffFile::write(const void* from, std::size_t count) {
  try {
    if (file_ != nullptr) {
      file_->write_at(at_, {static_cast<const std::uint8_t*>(from), count});
    } else {
      output_->resize(std::max<std::size_t>(output_->size(), at_ + count));
      std::memcpy(output_->data() + at_, from, count);
    }
  } catch (...) {
    system_error_ = std::current_exception();
    return 0;
  }
  at_ += count;
  return count;
}

void TiffFile::open(const char* mode) {
  writing_ = mode[0] == 'w';
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_first_message, &error_);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), note_early_end, &ended_early_);
  static constexpr auto kFileOf = [](thandle_t self) -> TiffFile& {
    return *static_cast<TiffFile*>(self);
  };
  tiff_ = TIFFClientOpenExt(
      "TIFF", mode, this,
      [](thandle_t self, void* to, tmsize_t count) {
        const std::size_t given = kFileOf(self).read_at(kFileOf(self).at_, to, count);
        kFileOf(self).at_ += given;
        return static_cast<tmsize_t>(given);
      },
      [](thandle_t self, void* from, tmsize_t count) {
        return static_cast<tmsize_t>(kFileOf(self).write(from, count));
      },
      [](thandle_t self, toff_t offset, int from) -> toff_t {
        TiffFile& file = kFileOf(self);
        return file.at_ = offset + (from == SEEK_CUR   ? file.at_
                                    : from == SEEK_END ? file.size()
                                                       : 0);
      },
      [](thandle_t) { return 0; }, [](thandle_t self) -> toff_t { return kFileOf(self).size(); },
      nullptr, nullptr, options.get());
  check(tiff_ != nullptr);
  error_.clear();
}

ByteSpan TiffFile::profile() const {
  std::uint32_t size = 0;
  const std::uint8_t* bytes = nullptr;
  return TIFFGetField(tiff_, TIFFTAG_ICCPROFILE, &size, &bytes) != 0 ? ByteSpan(bytes, size)
                                                                     : ByteSpan();
}

template <class T>
std::span<const T> TiffFile::values_of(std::uint32_t tag, TIFFDataType type) const {
  // libtiff gives a tag that it does not know with a long count. A program may have taught it this
  // one, with a short count, or as text with none.
  const TIFFField* known = TIFFFindField(tiff_, tag, type);
  if (known == nullptr) return {};
  const T* values = nullptr;
  const auto counted = [&](auto count) {
    return TIFFGetField(tiff_, tag, &count, &values) != 0 && values != nullptr
               ? std::span(values, count)
               : std::span<const T>();
  };
  if (TIFFFieldPassCount(known) != 0)
    return TIFFFieldReadCount(known) == TIFF_VARIABLE2 ? counted(std::uint32_t{})
                                                       : counted(std::uint16_t{});
  if constexpr (std::is_same_v<T, char>) {
    if (TIFFGetField(tiff_, tag, &values) != 0 && values != nullptr)
      return std::string_view(values);
  }
  return {};
}

std::optional<double> TiffFile::no_data() const {
  const std::span text = values_of<char>(kNoDataTag, TIFF_ASCII);
  if (text.empty()) return {};
  return parse_real(trim({text.data(), text.size()}));
}

std::optional<Affine> TiffFile::to_world() const {
  const std::span scale = values_of<double>(33550, TIFF_DOUBLE);
  const std::span tie = values_of<double>(33922, TIFF_DOUBLE);
  const std::span matrix = values_of<double>(34264, TIFF_DOUBLE);
  const std::span keys = values_of<std::uint16_t>(34735, TIFF_SHORT);
  bool points = false;
  for (std::size_t i = 4; i + 3 < keys.size(); i += 4) {
    constexpr int kRasterType = 1025;
    constexpr int kPixelIsPoint = 2;
    points |= keys[i] == kRasterType && keys[i + 3] == kPixelIsPoint;
  }
  const Affine to_raster = Affine::translation(glm::dvec2(points ? 0 : 0.5));
  if (scale.size() >= 2 && tie.size() >= 6)
    return to_raster.then(Affine::translation({-tie[0], -tie[1]}))
        .then({{scale[0], 0, 0, -scale[1]}, {tie[3], tie[4]}});
  if (matrix.size() < 16) return {};
  return to_raster.then({{matrix[0], matrix[4], matrix[1], matrix[5]}, {matrix[3], matrix[7]}});
}

void TiffFile::check(bool well) const {
  if (well) return;
  if (system_error_) std::rethrow_exception(system_error_);
  throw Error((writing_ ? "cannot be written: " : "is a TIFF that cannot be read: ") +
              (error_.empty() ? "it is cut short" : error_));
}

}  // namespace weft::detail
