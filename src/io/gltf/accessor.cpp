#include "io/gltf/accessor.h"

#include <algorithm>
#include <cstring>

#include "io/names.h"
#include "io/text.h"

namespace weft::detail {
namespace {

/// An accessor without a buffer view is zeros, which cost the file nothing to claim.
constexpr std::size_t kMaxImpliedValues = std::size_t{1} << 26;

/// OpenGL's numbers for the types of components.
enum GltfComponent {
  kSignedByte = 5120,
  kUnsignedByte,
  kSignedShort,
  kUnsignedShort,
  kUnsignedInt = 5125,
  kFloat32,
};

struct Strided {
  ByteSpan view;
  std::size_t offset;
  /// 0 means tightly packed.
  std::size_t stride;
  std::size_t count;
  int width;
};

template <class Stored, class T>
std::vector<T> read_as(const Strided& from) {
  const std::size_t element = sizeof(Stored) * from.width;
  const std::size_t stride = from.stride != 0 ? from.stride : element;
  const std::size_t room = from.view.size() - std::min(from.offset, from.view.size());
  if (stride < element) throw Error("has elements longer than its stride");
  if (from.count > 0 && (room < element || from.count - 1 > (room - element) / stride)) {
    throw Error("runs past the end of its buffer view");
  }
  std::vector<T> values(from.count * from.width);
  for (std::size_t i = 0; i < from.count; ++i) {
    for (int k = 0; k < from.width; ++k) {
      Stored stored{};
      std::memcpy(&stored, &from.view[from.offset + i * stride + k * sizeof(Stored)],
                  sizeof(Stored));
      values[i * from.width + k] = static_cast<T>(stored);
    }
  }
  return values;
}

template <class T>
std::vector<T> read_values(int component_type, const Strided& from) {
  if (component_type == kUnsignedByte) return read_as<std::uint8_t, T>(from);
  if (component_type == kUnsignedShort) return read_as<std::uint16_t, T>(from);
  if (component_type == kUnsignedInt) return read_as<std::uint32_t, T>(from);
  if constexpr (std::is_floating_point_v<T>) {
    if (component_type == kSignedByte) return read_as<std::int8_t, T>(from);
    if (component_type == kSignedShort) return read_as<std::int16_t, T>(from);
    if (component_type == kFloat32) return read_as<float, T>(from);
  }
  throw Error("has component type " + std::to_string(component_type) +
              ", which does not suit its use");
}

template <class T>
void apply_sparse(const GltfDocument& document, GltfValue accessor, std::vector<T>& values) {
  const GltfValue sparse = accessor["sparse"];
  const int width = width_of(accessor);
  const auto packed = [&](GltfValue part, int element_width) {
    return Strided{document.view(part["bufferView"].index()), part.count("byteOffset"), 0,
                   sparse.required_count("count"), element_width};
  };
  const auto places = read_values<std::uint32_t>(sparse["indices"]["componentType"].index(),
                                                 packed(sparse["indices"], 1));
  const auto changes =
      read_values<T>(accessor["componentType"].index(), packed(sparse["values"], width));
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (places[i] >= values.size() / width) throw Error("has a sparse index past its end");
    std::copy_n(&changes[i * width], width, &values[std::size_t{places[i]} * width]);
  }
}

/// Returns work(accessor), and puts the accessor's number before any Error that it throws.
template <class Work>
auto with_accessor(const GltfDocument& document, int index, const Work& work) {
  const GltfValue accessor = document.accessor(index);
  try {
    return work(accessor);
  } catch (const Error& error) {
    throw_with_context("accessor " + std::to_string(index) + " ", error);
  }
}

template <class T>
std::vector<T> read(const GltfDocument& document, int index) {
  return with_accessor(document, index, [&](GltfValue accessor) {
    const int width = width_of(accessor);
    const std::size_t count = accessor.required_count("count");
    std::vector<T> values;
    if (const int view = accessor["bufferView"].index(); view >= 0) {
      const std::size_t stride =
          document.root()["bufferViews"].item(view, "buffer view").count("byteStride");
      values =
          read_values<T>(accessor["componentType"].index(),
                         {document.view(view), accessor.count("byteOffset"), stride, count, width});
    } else if (count <= kMaxImpliedValues / width) {
      values.resize(count * width);
    } else {
      throw Error("claims " + std::to_string(count) + " elements, but has no data");
    }
    if (accessor["sparse"].is_object()) apply_sparse(document, accessor, values);
    return values;
  });
}

}  // namespace

std::size_t element_count(const GltfDocument& document, int accessor) {
  return with_accessor(document, accessor,
                       [](GltfValue source) { return source.required_count("count"); });
}

int width_of(GltfValue accessor) {
  constexpr Names<int, 7> kWidths{{{"SCALAR", 1},
                                   {"VEC2", 2},
                                   {"VEC3", 3},
                                   {"VEC4", 4},
                                   {"MAT2", 4},
                                   {"MAT3", 9},
                                   {"MAT4", 16}}};
  const std::string_view type = accessor["type"].text();
  if (const std::optional width = find_named(kWidths, type)) return *width;
  throw Error("has elements of the unknown type " + in_quotes(type));
}

void normalize(GltfValue accessor, std::vector<float>& values) {
  if (!accessor["normalized"].is_true()) return;
  float largest = 1;
  switch (accessor["componentType"].index()) {
    case kSignedByte: largest = 127; break;
    case kUnsignedByte: largest = 255; break;
    case kSignedShort: largest = 32767; break;
    case kUnsignedShort: largest = 65535; break;
    default: return;
  }
  for (float& value : values) value = std::max(value / largest, -1.0F);
}

Elements read_elements(const GltfDocument& document, int accessor) {
  Elements elements{read<float>(document, accessor), width_of(document.accessor(accessor))};
  normalize(document.accessor(accessor), elements.values);
  return elements;
}

std::vector<std::uint32_t> read_indices(const GltfDocument& document, int accessor) {
  return read<std::uint32_t>(document, accessor);
}

}  // namespace weft::detail
