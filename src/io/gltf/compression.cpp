#include "io/gltf/compression.h"

#include <draco/compression/decode.h>
#include <meshoptimizer.h>

namespace weft::detail {

Bytes decode_meshopt(ByteSpan packed, const tinygltf::Value& settings) {
  const std::string& mode = member(settings, "mode").Get<std::string>();
  const std::string& filter = member(settings, "filter").Get<std::string>();
  const std::int64_t count = index_in(member(settings, "count"));
  const int stride = index_in(member(settings, "byteStride"));
  // meshoptimizer asserts all this, and no stream expands by more than about 64 times.
  const bool attributes = mode == "ATTRIBUTES";
  const bool stride_fits =
      attributes ? stride > 0 && stride <= 256 && stride % 4 == 0 : stride == 2 || stride == 4;
  const bool filter_fits = filter == "OCTAHEDRAL"   ? stride == 4 || stride == 8
                           : filter == "QUATERNION" ? stride == 8
                                                    : filter != "EXPONENTIAL" || stride % 4 == 0;
  if (count < 0 || !stride_fits || !filter_fits || (mode == "TRIANGLES" && count % 3 != 0) ||
      count * stride / 128 > std::ssize(packed)) {
    throw Error(
        "has a meshopt buffer view whose count, stride, mode and filter do not fit together");
  }

  Bytes bytes(count * stride);
  int (*decode)(void*, std::size_t, std::size_t, const unsigned char*, std::size_t) =
      meshopt_decodeIndexSequence;
  if (attributes) decode = meshopt_decodeVertexBuffer;
  if (mode == "TRIANGLES") decode = meshopt_decodeIndexBuffer;
  if (decode(bytes.data(), count, stride, packed.data(), packed.size()) != 0) {
    throw Error("has meshopt data that cannot be decoded");
  }
  if (filter == "OCTAHEDRAL") meshopt_decodeFilterOct(bytes.data(), count, stride);
  if (filter == "QUATERNION") meshopt_decodeFilterQuat(bytes.data(), count, stride);
  if (filter == "EXPONENTIAL") meshopt_decodeFilterExp(bytes.data(), count, stride);
  return bytes;
}

DracoMesh::DracoMesh(ByteSpan packed) {
  draco::DecoderBuffer buffer;
  buffer.Init(as_text(packed).data(), packed.size());
  auto result = draco::Decoder().DecodeMeshFromBuffer(&buffer);
  if (!result.ok())
    throw Error("has Draco data that cannot be decoded: " + result.status().error_msg_string());
  mesh_ = std::move(result).value();
}

DracoMesh::~DracoMesh() = default;

std::vector<std::uint32_t> DracoMesh::indices() const {
  std::vector<std::uint32_t> indices;
  for (draco::FaceIndex face(0); face < mesh_->num_faces(); ++face) {
    for (const draco::PointIndex& corner : mesh_->face(face)) indices.push_back(corner.value());
  }
  return indices;
}

std::vector<float> DracoMesh::attribute(int id, int width) const {
  const draco::PointAttribute* found = mesh_->GetAttributeByUniqueId(id);
  if (found == nullptr)
    throw Error("uses Draco attribute " + std::to_string(id) + ", which is not there");
  draco::GeometryAttribute raw = *found;  // A view of the same values
  raw.set_normalized(false);
  std::vector<float> values(static_cast<std::size_t>(mesh_->num_points()) * width);
  for (draco::PointIndex point(0); point < mesh_->num_points(); ++point) {
    if (!raw.ConvertValue(found->mapped_index(point), static_cast<std::int8_t>(width),
                          &values[std::size_t{point.value()} * width])) {
      throw Error("has a Draco attribute that cannot be read");
    }
  }
  return values;
}

}  // namespace weft::detail
