#include "io/gltf/document.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <set>

#include "io/gltf/compression.h"
#include "io/image/codecs.h"
#include "io/json.h"
#include "io/text.h"

namespace weft::detail {
namespace {

constexpr auto kSupportedExtensions = std::to_array<std::string_view>({
    "EXT_mesh_gpu_instancing",    "EXT_meshopt_compression",
    "EXT_texture_avif",           "EXT_texture_webp",
    "KHR_draco_mesh_compression", "KHR_lights_punctual",
    "KHR_materials_clearcoat",    "KHR_materials_emissive_strength",
    "KHR_materials_ior",          "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",        "KHR_materials_specular",
    "KHR_materials_transmission", "KHR_materials_unlit",
    "KHR_materials_variants",     "KHR_materials_volume",
    "KHR_mesh_quantization",      "KHR_texture_basisu",
    "KHR_texture_transform",
});

constexpr std::string_view kMeshopt = "EXT_meshopt_compression";

struct Chunks {
  ByteSpan json, binary;
};

Chunks split_glb(ByteSpan bytes) {
  if (!as_text(bytes).starts_with("glTF")) return {bytes, {}};
  const auto word = [&](std::size_t at) {
    if (at + 4 > bytes.size()) throw Error("is a GLB that is cut short");
    std::uint32_t value = 0;
    std::memcpy(&value, &bytes[at], 4);
    return std::size_t{value};
  };
  if (word(4) != 2)
    throw Error("is glTF version " + std::to_string(word(4)) + ", and Weft reads version 2");
  Chunks chunks;
  for (std::size_t at = 12; at < word(8); at += 8 + word(at)) {
    if (at + 8 + word(at) > bytes.size()) throw Error("is a GLB that is cut short");
    const std::string_view type = as_text(bytes).substr(at + 4, 3);
    const ByteSpan chunk = bytes.subspan(at + 8, word(at));
    if (type == "JSO" && chunks.json.empty()) chunks.json = chunk;
    if (type == "BIN" && chunks.binary.empty()) chunks.binary = chunk;
  }
  return chunks;
}

Bytes decode_data_uri(std::string_view uri) {
  constexpr std::string_view kMarker = ";base64,";
  constexpr auto kValues = [] {
    constexpr std::string_view kDigits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<int, 256> values{};
    values.fill(-1);
    for (int i = 0; i < 64; ++i) values[static_cast<std::uint8_t>(kDigits[i])] = i;
    return values;
  }();
  const std::size_t start = uri.find(kMarker);
  if (start == std::string_view::npos) throw Error("is a data URI that is not base64");
  Bytes bytes;
  unsigned bits = 0;
  int count = 0;
  for (const std::uint8_t c : as_bytes(uri.substr(start + kMarker.size()))) {
    if (c == '=' || c <= ' ') continue;
    if (kValues[c] < 0) throw Error("is a data URI with broken base64");
    bits = bits << 6 | kValues[c];
    if ((count += 6) >= 8) bytes.push_back(static_cast<std::uint8_t>(bits >> (count -= 8)));
  }
  return bytes;
}

/// Some exporters forget to encode their names, so the plain one is tried too.
std::filesystem::path locate(std::string_view uri, const ModelFile& file) {
  if (uri.starts_with("http://") || uri.starts_with("https://"))
    throw Error(ErrorKind::denied, "is on the network, where Weft does not go");
  const std::string_view path = uri.substr(uri.starts_with("file://") ? 7 : 0);
  std::optional found = find_asset(file.folder(), percent_decoded(path), file.options);
  if (!found) found = find_asset(file.folder(), path, file.options);
  if (!found) throw Error(ErrorKind::not_found, "is not found");
  return *found;
}

void check_header(GltfValue root) {
  if (!root["asset"].is_object()) throw Error("is JSON, but not glTF: it has no 'asset'");
  const std::string_view version = root["asset"]["version"].text();
  if (version.empty()) throw Error("is broken glTF: its 'asset' has no 'version' as a string");
  if (!version.starts_with('2'))
    throw Error("is glTF version " + in_quotes(version) + ", and Weft reads version 2");
}

/// A picture can do without a material's extension, but not without one that holds the geometry.
void check_extensions(GltfValue root, const ModelFile& file) {
  const auto supported = [](std::string_view name) {
    return std::ranges::find(kSupportedExtensions, name) != kSupportedExtensions.end();
  };
  std::set<std::string_view> of_materials;
  for (const GltfValue material : root["materials"].elements()) {
    for (const auto& member : material["extensions"].members()) of_materials.insert(member.first);
  }
  for (const GltfValue required : root["extensionsRequired"].elements()) {
    const std::string_view name = required.text();
    if (name.find("_materials_") != std::string_view::npos) of_materials.insert(name);
    if (!supported(name) && !of_materials.contains(name))
      throw Error(ErrorKind::unsupported, "requires the glTF extension " + in_quotes(name) +
                                              ", which Weft does not support");
  }
  for (const std::string_view name : of_materials) {
    if (!supported(name))
      file.warn("Weft does not support its materials' extension " + in_quotes(name) +
                "; drawing without it");
  }
}

/// The bytes that a buffer view names, or its extension.
ByteSpan viewed_bytes(GltfValue view, const std::vector<ByteSpan>& buffers) {
  const ByteSpan buffer = item(buffers, view["buffer"].index(), "buffer");
  const std::size_t offset = view.count("byteOffset");
  const std::size_t length = view.required_count("byteLength");
  if (offset + length > buffer.size())
    throw Error("runs past the " + std::to_string(buffer.size()) + " bytes of its buffer");
  return buffer.subspan(offset, length);
}

}  // namespace

GltfDocument::GltfDocument(ByteSpan bytes, const ModelFile& file) : file_(file) {
  const Chunks chunks = split_glb(bytes);
  json_ = std::make_shared<Json>(parse_json(chunks.json, file.options.limits));
  root_ = GltfValue(*json_);
  check_header(root_);
  check_extensions(root_, file);
  std::vector<ByteSpan> buffers;
  for (const GltfValue buffer : root_["buffers"].elements()) {
    const std::string_view uri = buffer["uri"].text();
    const bool unused = extension_for(Library::meshopt, buffer, kMeshopt)["fallback"].is_true();
    buffers.push_back(unused            ? ByteSpan()
                      : !uri.empty()    ? load_buffer(uri)
                      : buffers.empty() ? chunks.binary
                                        : ByteSpan());
  }
  for (const GltfValue view : root_["bufferViews"].elements())
    views_.push_back(load_view(view, buffers));
}

GltfValue GltfDocument::extension_for(Library library, GltfValue object,
                                      std::string_view name) const {
  const auto is_this = [&](GltfValue required) { return required.text() == name; };
  const bool used = facts_of(library).built_in ||
                    std::ranges::any_of(root_["extensionsRequired"].elements(), is_this);
  return used ? object.extension(name) : GltfValue();
}

ByteSpan GltfDocument::load_buffer(std::string_view uri) {
  try {
    if (uri.starts_with("data:")) return storage_.emplace_back(decode_data_uri(uri));
    const std::filesystem::path path = locate(uri, file_);
    if (!file_.options.allow_outside_buffers && !is_inside(path, file_.folder())) {
      throw Error(
          ErrorKind::denied,
          "is outside the model's folder; if you trust the model, pass --allow-outside-buffers "
          "(LoadOptions::allow_outside_buffers)");
    }
    return storage_.emplace_back(read_file(path, file_.options));
  } catch (const Error& error) {
    throw_with_context("buffer " + in_quotes(uri) + " ", error);
  }
}

ByteSpan GltfDocument::load_view(GltfValue view, const std::vector<ByteSpan>& buffers) {
  try {
    const GltfValue meshopt = extension_for(Library::meshopt, view, kMeshopt);
    if (!meshopt.is_object()) return viewed_bytes(view, buffers);
    return storage_.emplace_back(decode_meshopt(viewed_bytes(meshopt, buffers), meshopt));
  } catch (const Error& error) {
    throw_with_context("buffer view " + std::to_string(views_.size()) + " ", error);
  }
}

ByteSpan GltfDocument::view(int index) const {
  return item(views_, index, "buffer view");
}

std::string GltfDocument::image_name(int index) const {
  const std::string_view uri = root_["images"].item(index, "image")["uri"].text();
  return uri.empty() || uri.starts_with("data:") ? "image " + std::to_string(index)
                                                 : std::string(uri);
}

Image GltfDocument::decode(int image) const {
  const GltfValue source = root_["images"].item(image, "image");
  const std::string_view uri = source["uri"].text();
  const Limits& limits = file_.options.limits;
  // glTF says to ignore colour profiles.
  if (uri.empty()) return decode_texture(view(source["bufferView"].index()), limits);
  return decode_texture(uri.starts_with("data:") ? decode_data_uri(uri)
                                                 : read_file(locate(uri, file_), file_.options),
                        limits);
}

}  // namespace weft::detail
