#include "io/metadata/ifd.h"

#include <cmath>

namespace weft::detail {
namespace {

constexpr bool kBigEndianMachine = std::endian::native == std::endian::big;

/// The bytes of one value, and of each of its parts: a rational has two. 0 for an unknown type.
std::size_t value_bytes(std::uint16_t type) {
  constexpr std::array<std::size_t, 13> kBytes{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8};
  return type < kBytes.size() ? kBytes[type] : 0;
}
std::size_t part_bytes(std::uint16_t type) {
  constexpr std::uint16_t kSignedRational = 10;
  return type == Ifd::kRational || type == kSignedRational ? 4 : value_bytes(type);
}

template <class T>
void append_number(Bytes& bytes, T number) {
  const auto raw = std::bit_cast<std::array<std::uint8_t, sizeof(T)>>(number);
  bytes.insert(bytes.end(), raw.begin(), raw.end());
}

class IfdReader {
 public:
  explicit IfdReader(const ReadAt& read) : read_(read) {
    big_endian_ = number(0, 1) == 'M';
    word_ = number(2, 2) == 43 ? 8 : 4;
  }

  Ifd first() { return directory(number(word_, word_), 0); }

 private:
  /// 0 past the end.
  [[nodiscard]] std::uint64_t number(std::uint64_t at, std::size_t bytes) const {
    std::array<std::uint8_t, 8> raw{};
    if (read_(at, std::span(raw).subspan(big_endian_ ? 8 - bytes : 0, bytes)) < bytes) return 0;
    return read_number<std::uint64_t>(raw.data(), big_endian_);
  }

  Ifd directory(std::uint64_t at, std::uint16_t pointer_tag) {
    Ifd ifd{.pointer_tag = pointer_tag};
    if (at == 0) return ifd;
    const std::size_t count_bytes = word_ == 8 ? 8 : 2;
    const std::uint64_t count = std::min<std::uint64_t>(number(at, count_bytes), 1024);
    for (std::uint64_t i = 0; i < count; ++i)
      read_entry(at + count_bytes + i * (4 + 2 * word_), ifd);
    return ifd;
  }

  // An entry is a tag and a type of two bytes each, a count, and the values or else their place.
  void read_entry(std::uint64_t at, Ifd& ifd) {
    const auto tag = static_cast<std::uint16_t>(number(at, 2));
    const auto type = static_cast<std::uint16_t>(number(at + 2, 2));
    const std::uint64_t count = number(at + 4, word_);
    const std::uint64_t field = at + 4 + word_;
    if (tag == Ifd::kExif || tag == Ifd::kGps || tag == Ifd::kInteroperability) {
      // Each may be in one directory alone, and once, so there can be no cycle.
      const auto is_it = [&](const Ifd& child) { return child.pointer_tag == tag; };
      if (ifd.pointer_tag != (tag == Ifd::kInteroperability ? Ifd::kExif : 0) ||
          std::ranges::any_of(ifd.children, is_it))
        return;
      Ifd child = directory(number(field, type > Ifd::kDouble + 1 ? word_ : 4), tag);
      if (!child.empty()) ifd.children.push_back(std::move(child));
      return;
    }
    constexpr std::array kPlacesOfPixels{273, 279, 324, 325, 330, 513, 514};
    const std::size_t each = value_bytes(type);
    if (each == 0 || count == 0 || count > room_ / each ||
        std::ranges::count(kPlacesOfPixels, tag) != 0)
      return;
    Bytes values(count * each);
    room_ -= values.size();
    if (read_(values.size() > word_ ? number(field, word_) : field, values) < values.size()) return;
    const std::size_t part = part_bytes(type);
    for (std::size_t i = 0; big_endian_ != kBigEndianMachine && i < values.size(); i += part)
      std::reverse(&values[i], &values[i] + part);
    ifd.entries[tag] = {type, std::move(values)};
  }

  const ReadAt& read_;
  bool big_endian_ = false;
  std::size_t word_ = 4;
  /// For all the values together, as entries may overlap.
  std::size_t room_ = std::size_t{1} << 24;
};

}  // namespace

std::vector<double> Ifd::numbers(std::uint16_t tag) const {
  std::vector<double> numbers;
  const auto found = entries.find(tag);
  if (found == entries.end()) return numbers;
  const Entry& entry = found->second;
  for (std::size_t i = 0; i < entry.values.size(); i += value_bytes(entry.type)) {
    const auto as = [&]<class T>(T, std::size_t skip = 0) -> double {
      return read_number<T>(&entry.values[i + skip], kBigEndianMachine);
    };
    if (entry.type == kShort) numbers.push_back(as(std::uint16_t()));
    if (entry.type == kLong) numbers.push_back(as(std::uint32_t()));
    if (entry.type == kRational) numbers.push_back(as(std::uint32_t()) / as(std::uint32_t(), 4));
    if (entry.type == kDouble) numbers.push_back(as(double()));
  }
  return numbers;
}

std::string Ifd::text(std::uint16_t tag) const {
  const auto found = entries.find(tag);
  if (found == entries.end() || value_bytes(found->second.type) != 1) return {};
  const std::string_view all = as_text(found->second.values);
  return std::string(all.substr(0, all.find('\0')));
}

void Ifd::set(std::uint16_t tag, Type type, std::span<const double> numbers) {
  Bytes& values = (entries[tag] = {type, {}}).values;
  for (const double number : numbers) {
    const auto whole = [](double value) {
      return static_cast<std::uint32_t>(value >= 0 ? std::min<double>(std::round(value), UINT32_MAX)
                                                   : 0);
    };
    if (type == kShort) append_number(values, static_cast<std::uint16_t>(whole(number)));
    if (type == kLong) append_number(values, whole(number));
    if (type == kDouble) append_number(values, number);
    if (type != kRational) continue;
    const double denominator = number == std::round(number) || number > 4e5 ? 1 : 1e4;
    append_number(values, whole(number * denominator));
    append_number(values, whole(denominator));
  }
}

void Ifd::set_text(std::uint16_t tag, const std::string& text) {
  entries[tag] = {kAscii, Bytes(text.c_str(), text.c_str() + text.size() + 1)};
}

Ifd read_ifd(const ReadAt& read) {
  return IfdReader(read).first();
}

Ifd read_ifd(ByteSpan tiff) {
  return read_ifd([&](std::uint64_t offset, std::span<std::uint8_t> to) {
    return MemoryFile{tiff, offset}.read(to.data(), to.size());
  });
}

Bytes write_ifd(const Ifd& ifd, std::uint64_t at, bool big) {
  const std::size_t word = big ? 8 : 4;
  Bytes table;
  const auto append_word = [&](std::uint64_t number) {
    big ? append_number(table, number) : append_number(table, static_cast<std::uint32_t>(number));
  };
  Ifd all{ifd.entries};
  const std::size_t count = all.entries.size() + ifd.children.size();
  const std::uint64_t after = at + (big ? 8 : 2) + count * (4 + 2 * word) + word;
  Bytes rest;
  for (const Ifd& child : ifd.children) {
    all.set(child.pointer_tag, Ifd::kLong, static_cast<double>(after + rest.size()));
    std::ranges::copy(write_ifd(child, after + rest.size(), big), std::back_inserter(rest));
  }
  big ? append_word(count) : append_number(table, static_cast<std::uint16_t>(count));
  for (const auto& [tag, entry] : all.entries) {
    append_number(table, tag);
    append_number(table, entry.type);
    append_word(entry.values.size() / value_bytes(entry.type));
    const bool apart = entry.values.size() > word;
    if (apart) append_word(after + rest.size());
    Bytes& to = apart ? rest : table;
    to.insert(to.end(), entry.values.begin(), entry.values.end());
    to.resize(to.size() + (apart ? to.size() % 2 : word - entry.values.size()));
  }
  // No directory follows.
  append_word(0);
  table.insert(table.end(), rest.begin(), rest.end());
  return table;
}

Bytes as_tiff(const Ifd& ifd) {
  constexpr std::uint32_t kHeaderBytes = 8;
  Bytes bytes(2, kBigEndianMachine ? 'M' : 'I');
  append_number(bytes, std::uint16_t{42});
  append_number(bytes, kHeaderBytes);
  std::ranges::copy(write_ifd(ifd, kHeaderBytes, false), std::back_inserter(bytes));
  return bytes;
}

}  // namespace weft::detail
