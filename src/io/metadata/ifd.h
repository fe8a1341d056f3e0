#pragma once

// TIFF's image file directories, in which EXIF and GeoTIFF are kept too. libtiff reads and writes
// the images; it cannot copy tags that it does not know, and EXIF is also in files that it never
// sees.

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/files.h"

namespace weft::detail {

struct Ifd {
  enum Type : std::uint16_t { kAscii = 2, kShort = 3, kLong = 4, kRational = 5, kDouble = 12 };
  /// Tags whose value is the place of another directory.
  static constexpr std::uint16_t kExif = 34665, kGps = 34853, kInteroperability = 40965;

  struct Entry {
    std::uint16_t type;
    /// In this machine's byte order.
    Bytes values;
  };

  /// These are empty if the tag is not there, or is of a type that they do not read.
  [[nodiscard]] std::vector<double> numbers(std::uint16_t tag) const;
  [[nodiscard]] std::string text(std::uint16_t tag) const;

  void set(std::uint16_t tag, Type type, std::span<const double> numbers);
  void set(std::uint16_t tag, Type type, double number) { set(tag, type, {&number, 1}); }
  void set_text(std::uint16_t tag, const std::string& text);

  [[nodiscard]] bool empty() const { return entries.empty() && children.empty(); }

  std::map<std::uint16_t, Entry> entries{};
  std::vector<Ifd> children{};
  /// By which its parent points to it.
  std::uint16_t pointer_tag = 0;
};

/// Fills `to` from a place in a TIFF structure, and returns how many bytes there were.
using ReadAt = std::function<std::size_t(std::uint64_t offset, std::span<std::uint8_t> to)>;

/// The first directory, with those of EXIF and GPS below it, but not where its pixels are. Whatever
/// is broken is left out.
Ifd read_ifd(const ReadAt& read);
Ifd read_ifd(ByteSpan tiff);

/// A directory and all that it points to, for the even offset `at` of a TIFF or a BigTIFF in this
/// machine's byte order.
Bytes write_ifd(const Ifd& ifd, std::uint64_t at, bool big);
/// A whole TIFF structure that has just that directory.
Bytes as_tiff(const Ifd& ifd);

}  // namespace weft::detail
