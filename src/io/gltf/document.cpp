#include "io/gltf/document.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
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
std::filesystem::path locate(const std::string& uri, const ModelFile& file) {
  if (uri.starts_with("http://") || uri.starts_with("https://"))
    throw Error("is on the network, where Weft does not go");
  const std::string_view path = std::string_view(uri).substr(uri.starts_with("file://") ? 7 : 0);
  std::optional found = find_asset(file.folder(), percent_decoded(path), file.options);
  if (!found) found = find_asset(file.folder(), path, file.options);
  if (!found) throw Error("is not found");
  return *found;
}

void check_header(const Json& json) {
  if (!json.is_object() || !json.contains("asset"))
    throw Error("is JSON, but not glTF: it has no 'asset'");
  const Json version = json["asset"].value("version", Json());
  if (!version.is_string() || !version.get<std::string>().starts_with('2')) {
    throw Error("is glTF version " + version.dump() + ", and Weft reads version 2");
  }
}

/// A picture can do without a material's extension, but not without one that holds the geometry.
void check_extensions(const Json& json, const ModelFile& file) {
  const auto supported = [](const std::string& name) {
    return std::find(kSupportedExtensions.begin(), kSupportedExtensions.end(), name) !=
           kSupportedExtensions.end();
  };
  std::set<std::string> of_materials;
  for (const Json& material : json.contains("materials") ? json["materials"] : Json::array()) {
    if (!material.is_object() || !material.contains("extensions") ||
        !material["extensions"].is_object())
      continue;
    for (const auto& entry : material["extensions"].items()) of_materials.insert(entry.key());
  }
  for (const Json& required : json.value("extensionsRequired", Json::array())) {
    const auto name = required.get<std::string>();
    if (name.find("_materials_") != std::string::npos) of_materials.insert(name);
    if (!supported(name) && !of_materials.contains(name))
      throw Error("requires the glTF extension " + in_quotes(name) +
                  ", which Weft does not support");
  }
  for (const std::string& name : of_materials) {
    if (!supported(name))
      file.warn("Weft does not support its materials' extension " + in_quotes(name) +
                "; drawing without it");
  }
}

/// JSON has one kind of number, and so 1.0 is as good an index as 1. tinygltf would ignore it.
void make_whole_numbers_integers(Json& json) {
  if (json.is_structured()) {
    for (Json& child : json) make_whole_numbers_integers(child);
  } else if (json.is_number_float()) {
    const auto value = json.get<double>();
    if (value != std::floor(value) || value < INT_MIN || value > INT_MAX) return;
    json = value < 0 ? Json(static_cast<std::int64_t>(value))
                     : Json(static_cast<std::uint64_t>(value));
  }
}

Json take(Json& json, const char* key) {
  Json taken = json.contains(key) ? std::move(json[key]) : Json::array();
  json.erase(key);
  return taken;
}

tinygltf::Model parse_schema(Json json) {
  // tinygltf refuses indices without a buffer view, which sparse and Draco accessors may lack.
  std::vector<std::size_t> viewless;
  const std::size_t views = json["bufferViews"].size();
  json["bufferViews"].push_back({{"buffer", 0}, {"byteLength", 1}});
  Json& accessors = json["accessors"];
  for (std::size_t i = 0; i < accessors.size(); ++i) {
    if (accessors[i].contains("bufferView")) continue;
    accessors[i]["bufferView"] = views;
    viewless.push_back(i);
  }

  const std::string text = json.dump();
  tinygltf::Model model;
  std::string errors;
  std::string warnings;
  if (text.size() > UINT_MAX ||
      !tinygltf::TinyGLTF().LoadASCIIFromString(&model, &errors, &warnings, text.data(),
                                                static_cast<unsigned>(text.size()), "")) {
    throw Error("is broken glTF: " + errors.substr(0, errors.find('\n')));
  }
  model.bufferViews.resize(views);
  for (const std::size_t i : viewless) model.accessors.at(i).bufferView = -1;
  return model;
}

ByteSpan part_of(ByteSpan buffer, double offset, double length) {
  if (!(offset >= 0 && length >= 0 && offset + length <= static_cast<double>(buffer.size()))) {
    throw Error("has a buffer view that runs past the " + std::to_string(buffer.size()) +
                " bytes of its buffer");
  }
  return buffer.subspan(static_cast<std::size_t>(offset), static_cast<std::size_t>(length));
}

}  // namespace

GltfDocument::GltfDocument(ByteSpan bytes, const ModelFile& file) : file_(file) {
  const Chunks chunks = split_glb(bytes);
  Json json = parse_json(chunks.json, file.options.limits);
  std::vector<ByteSpan> buffers;
  try {
    check_header(json);
    check_extensions(json, file);
    make_whole_numbers_integers(json);
    for (const Json& buffer : take(json, "buffers")) {
      const std::string uri = buffer.value("uri", "");
      const bool unused =
          buffer.value(Json::json_pointer("/extensions/EXT_meshopt_compression/fallback"), false);
      buffers.push_back(unused            ? ByteSpan()
                        : !uri.empty()    ? load_buffer(uri)
                        : buffers.empty() ? chunks.binary
                                          : ByteSpan());
    }
    for (const Json& image : take(json, "images"))
      images_.push_back({image.value("uri", ""), image.value("bufferView", -1)});
    model_ = parse_schema(std::move(json));
  } catch (const Json::exception& error) {
    throw Error(std::string("is broken glTF: ") + error.what());
  }
  for (const tinygltf::BufferView& view : model_.bufferViews)
    views_.push_back(load_view(view, buffers));
}

ByteSpan GltfDocument::load_buffer(const std::string& uri) {
  try {
    if (uri.starts_with("data:")) return storage_.emplace_back(decode_data_uri(uri));
    const std::filesystem::path path = locate(uri, file_);
    if (!file_.options.allow_outside_buffers && !is_inside(path, file_.folder())) {
      throw Error(
          "is outside the model's folder; if you trust the model, pass --allow-outside-buffers "
          "(LoadOptions::allow_outside_buffers)");
    }
    return storage_.emplace_back(read_file(path, file_.options));
  } catch (const Error& error) {
    throw Error("buffer " + in_quotes(uri) + " " + error.what());
  }
}

ByteSpan GltfDocument::load_view(const tinygltf::BufferView& view,
                                 const std::vector<ByteSpan>& buffers) {
  const tinygltf::Value& meshopt = extension(view.extensions, "EXT_meshopt_compression");
  if (!meshopt.IsObject()) {
    return part_of(item(buffers, view.buffer, "buffer"), static_cast<double>(view.byteOffset),
                   static_cast<double>(view.byteLength));
  }
  const ByteSpan packed =
      part_of(item(buffers, index_in(member(meshopt, "buffer")), "buffer"),
              number(member(meshopt, "byteOffset"), 0), number(member(meshopt, "byteLength"), -1));
  return storage_.emplace_back(decode_meshopt(packed, meshopt));
}

ByteSpan GltfDocument::view(int index) const {
  return item(views_, index, "buffer view");
}

std::string GltfDocument::image_name(int index) const {
  const std::string& uri = item(images_, index, "image").uri;
  return uri.empty() || uri.starts_with("data:") ? "image " + std::to_string(index) : uri;
}

Image GltfDocument::decode(int image) const {
  const ImageSource& source = item(images_, image, "image");
  const Limits& limits = file_.options.limits;
  // glTF says to ignore colour profiles.
  if (source.uri.empty()) return decode_texture(view(source.view), limits);
  return decode_texture(source.uri.starts_with("data:")
                            ? decode_data_uri(source.uri)
                            : read_file(locate(source.uri, file_), file_.options),
                        limits);
}

const tinygltf::Value& extension(const tinygltf::ExtensionMap& extensions,
                                 const std::string& name) {
  static const tinygltf::Value missing;
  const auto found = extensions.find(name);
  return found == extensions.end() ? missing : found->second;
}

const tinygltf::Value& member(const tinygltf::Value& object, const std::string& name) {
  return extension(object.Get<tinygltf::Value::Object>(), name);
}

double number(const tinygltf::Value& value, double fallback) {
  return value.IsNumber() ? value.GetNumberAsDouble() : fallback;
}

int index_in(const tinygltf::Value& value) {
  const double index = number(value, -1);
  return index >= 0 && index <= INT_MAX ? static_cast<int>(index) : -1;
}

std::vector<double> numbers(const tinygltf::Value& value) {
  std::vector<double> values;
  for (const tinygltf::Value& element : value.Get<tinygltf::Value::Array>())
    values.push_back(number(element, 0));
  return values;
}

}  // namespace weft::detail
