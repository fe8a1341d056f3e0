#include "io/tiff/file.h"

#include <array>
#include <cstdarg>
#include <memory>

#include "io/text.h"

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

Ifd TiffFile::tags() const {
  return read_ifd([&](std::uint64_t offset, std::span<std::uint8_t> to) {
    return read_at(offset, to.data(), to.size());
  });
}

void TiffFile::set_unknown_tags(const Ifd& tags) const {
  for (const auto& [tag, entry] : tags.entries) {
    const auto type = static_cast<TIFFDataType>(entry.type);
    static std::string name = "GeoTIFF or GDAL";
    const TIFFFieldInfo field{tag, TIFF_VARIABLE,      TIFF_VARIABLE, type, FIELD_CUSTOM,
                              1,   type != TIFF_ASCII, name.data()};
    // A program, or a later libtiff, may know it already, and text with a count or without.
    if (TIFFFindField(tiff_, tag, TIFF_ANY) == nullptr) TIFFMergeFieldInfo(tiff_, &field, 1);
    const TIFFField* known = TIFFFindField(tiff_, tag, TIFF_ANY);
    const auto count = static_cast<std::uint32_t>(entry.values.size() / TIFFDataWidth(type));
    check(known != nullptr &&
          (TIFFFieldPassCount(known) != 0 ? TIFFSetField(tiff_, tag, count, entry.values.data())
                                          : TIFFSetField(tiff_, tag, entry.values.data())) != 0);
  }
}

std::uint64_t TiffFile::append(const Ifd& directory) {
  const std::uint64_t place = at_ = size() + size() % 2;
  const Bytes bytes = write_ifd(directory, place, TIFFIsBigTIFF(tiff_) != 0);
  check(write(bytes.data(), bytes.size()) == bytes.size());
  return place;
}

void TiffFile::check(bool well) const {
  if (well) return;
  if (system_error_) std::rethrow_exception(system_error_);
  throw Error((writing_ ? "cannot be written: " : "is a TIFF that cannot be read: ") +
              (error_.empty() ? "it is cut short" : error_));
}

}  // namespace weft::detail
