#include "io/gltf/accessor.h"

#include <algorithm>
#include <cstring>

namespace weft::detail {
namespace {

/// An accessor without a buffer view is zeros, which cost the file nothing to claim.
constexpr std::size_t kMaxImpliedValues = std::size_t{1} << 26;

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
  if (component_type == TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE)
    return read_as<std::uint8_t, T>(from);
  if (component_type == TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT)
    return read_as<std::uint16_t, T>(from);
  if (component_type == TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT)
    return read_as<std::uint32_t, T>(from);
  if constexpr (std::is_floating_point_v<T>) {
    if (component_type == TINYGLTF_COMPONENT_TYPE_BYTE) return read_as<std::int8_t, T>(from);
    if (component_type == TINYGLTF_COMPONENT_TYPE_SHORT) return read_as<std::int16_t, T>(from);
    if (component_type == TINYGLTF_COMPONENT_TYPE_FLOAT) return read_as<float, T>(from);
  }
  throw Error("has component type " + std::to_string(component_type) +
              ", which does not suit its use");
}

template <class T>
void apply_sparse(const GltfDocument& document, const tinygltf::Accessor& accessor,
                  std::vector<T>& values) {
  const auto& sparse = accessor.sparse;
  const int width = width_of(accessor);
  const auto packed = [&](int view, int offset, int element_width) {
    return Strided{document.view(view), static_cast<std::size_t>(offset), 0,
                   static_cast<std::size_t>(sparse.count), element_width};
  };
  const auto places =
      read_values<std::uint32_t>(sparse.indices.componentType,
                                 packed(sparse.indices.bufferView, sparse.indices.byteOffset, 1));
  const auto changes = read_values<T>(
      accessor.componentType, packed(sparse.values.bufferView, sparse.values.byteOffset, width));
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (places[i] >= accessor.count) throw Error("has a sparse index past its end");
    std::copy_n(&changes[i * width], width, &values[std::size_t{places[i]} * width]);
  }
}

template <class T>
std::vector<T> read(const GltfDocument& document, int index) {
  const tinygltf::Accessor& accessor = item(document.model().accessors, index, "accessor");
  try {
    const int width = width_of(accessor);
    std::vector<T> values;
    if (accessor.bufferView >= 0) {
      const ByteSpan view = document.view(accessor.bufferView);
      const std::size_t stride = document.model().bufferViews[accessor.bufferView].byteStride;
      values = read_values<T>(accessor.componentType,
                              {view, accessor.byteOffset, stride, accessor.count, width});
    } else if (accessor.count <= kMaxImpliedValues / width) {
      values.resize(accessor.count * width);
    } else {
      throw Error("claims " + std::to_string(accessor.count) + " elements, but has no data");
    }
    if (accessor.sparse.isSparse) apply_sparse(document, accessor, values);
    return values;
  } catch (const Error& error) {
    throw Error("accessor " + std::to_string(index) + " " + error.what());
  }
}

}  // namespace

int width_of(const tinygltf::Accessor& accessor) {
  return std::max(tinygltf::GetNumComponentsInType(accessor.type), 1);
}

void normalize(const tinygltf::Accessor& accessor, std::vector<float>& values) {
  if (!accessor.normalized) return;
  float largest = 1;
  switch (accessor.componentType) {
    case TINYGLTF_COMPONENT_TYPE_BYTE: largest = 127; break;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE: largest = 255; break;
    case TINYGLTF_COMPONENT_TYPE_SHORT: largest = 32767; break;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT: largest = 65535; break;
    default: return;
  }
  for (float& value : values) value = std::max(value / largest, -1.0F);
}

Elements read_elements(const GltfDocument& document, int accessor) {
  Elements elements{read<float>(document, accessor),
                    width_of(document.model().accessors[accessor])};
  normalize(document.model().accessors[accessor], elements.values);
  return elements;
}

std::vector<std::uint32_t> read_indices(const GltfDocument& document, int accessor) {
  return read<std::uint32_t>(document, accessor);
}

}  // namespace weft::detail
