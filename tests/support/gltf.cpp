#include "support/gltf.h"

namespace weft::test {
namespace {

std::string base64(const std::string& bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    unsigned bits = 0;
    for (std::size_t k = i; k < i + 3; ++k)
      bits = bits << 8 | (k < bytes.size() ? static_cast<std::uint8_t>(bytes[k]) : 0);
    for (std::size_t k = 0; k < 4; ++k)
      text += i + k <= bytes.size() ? kDigits[bits >> (18 - 6 * k) & 63] : '=';
  }
  return text;
}

std::string word(std::size_t value) {
  return bytes_of<std::uint32_t>({static_cast<std::uint32_t>(value)});
}

int append(Json& array, const Json& element) {
  array.push_back(element);
  return static_cast<int>(array.size()) - 1;
}

}  // namespace

Gltf::Gltf()
    : json(Json::parse(
          R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
                           "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}]})")) {
  add_floats({0, 0, 0, 1, 0, 0, 0, 1, 0}, "VEC3");
}

int Gltf::add_view(const std::string& bytes, int stride) {
  Json view{{"buffer", 0}, {"byteOffset", buffer.size()}, {"byteLength", bytes.size()}};
  if (stride != 0) view["byteStride"] = stride;
  buffer += bytes;
  buffer.resize((buffer.size() + 3) / 4 * 4);
  return append(json["bufferViews"], view);
}

int Gltf::add_accessor(const std::string& bytes, int component_type, const std::string& type,
                       int count) {
  const int view = add_view(bytes);
  return append(
      json["accessors"],
      {{"bufferView", view}, {"componentType", component_type}, {"type", type}, {"count", count}});
}

int Gltf::add_floats(const std::vector<float>& values, const std::string& type) {
  const int width = type == "SCALAR" ? 1 : type == "MAT4" ? 16 : type.back() - '0';
  return add_accessor(bytes_of(values), kFloat, type, static_cast<int>(values.size()) / width);
}

int Gltf::add_texture(const ImageView& image, const std::string& extension) {
  const Folder folder;
  save_image(folder / ("image" + extension), image);
  const int view = add_view(folder.read("image" + extension));
  const int source = append(json["images"], {{"bufferView", view}});
  return append(json["textures"], {{"source", source}});
}

std::string Gltf::text(const std::string& uri) const {
  Json whole = json;
  whole["buffers"][0] = {
      {"byteLength", buffer.size()},
      {"uri", uri.empty() ? "data:application/octet-stream;base64," + base64(buffer) : uri}};
  return whole.dump();
}

std::string Gltf::glb() const {
  Json whole = json;
  whole["buffers"][0] = {{"byteLength", buffer.size()}};
  std::string text = whole.dump();
  text.resize((text.size() + 3) / 4 * 4, ' ');
  const std::string chunks =
      word(text.size()) + "JSON" + text + word(buffer.size()) + std::string("BIN\0", 4) + buffer;
  return "glTF" + word(2) + word(12 + chunks.size()) + chunks;
}

Loaded Gltf::load(const LoadOptions& options) const {
  const Folder folder;
  return test::load(folder.write("model.glb", glb()), options);
}

}  // namespace weft::test
