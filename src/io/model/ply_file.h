#pragma once

// PLY's syntax: named tables of numbers, whatever they mean.

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "io/model/loaders.h"

namespace weft::detail {

enum class PlyType : std::uint8_t { i8, u8, i16, u16, i32, u32, i64, u64, f32, f64 };

/// A column. It has one value for each of its element's rows, or a list of them.
struct PlyProperty {
  /// The values of all lists are numbered in one run.
  [[nodiscard]] double operator[](std::size_t index) const;
  /// A value that counts or names something, or ~0 if it cannot.
  [[nodiscard]] std::uint32_t index_at(std::size_t index) const;

  /// In lower case.
  std::string name;
  PlyType type;
  std::optional<PlyType> length_type{};
  /// Of each list.
  std::vector<std::uint32_t> lengths{};

  /// Where the values are: in the file, or in `storage`. Text is kept as doubles.
  const std::uint8_t* first = nullptr;
  std::size_t stride = 0;
  PlyType stored = PlyType::f64;
  bool big_endian = false;
  Bytes storage{};
};

struct PlyElement {
  /// The first of these that it has, or null.
  [[nodiscard]] const PlyProperty* scalar(std::initializer_list<std::string> names) const;
  [[nodiscard]] const PlyProperty* list(std::initializer_list<std::string> names) const;

  /// In lower case.
  std::string name;
  std::size_t count;
  std::vector<PlyProperty> properties{};
};

struct PlyFile {
  [[nodiscard]] const PlyElement* element(std::initializer_list<std::string_view> names) const;

  std::vector<PlyElement> elements;
  std::vector<std::string> comments;
};

/// The bytes must outlive the result.
PlyFile parse_ply(ByteSpan bytes, const ModelFile& file);

}  // namespace weft::detail
