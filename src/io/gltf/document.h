#pragma once

#include <tiny_gltf.h>

#include <list>
#include <string>
#include <vector>

#include "io/model/loaders.h"

namespace weft::detail {

/// A parsed glTF file with its binary data.
///
/// tinygltf reads the schema. Buffers and images are kept from it, because it would read every file
/// that they name at once, from anywhere, and knows nothing of compressed buffer views.
class GltfDocument {
 public:
  /// `bytes` must outlive the document.
  GltfDocument(ByteSpan bytes, const ModelFile& file);

  [[nodiscard]] const tinygltf::Model& model() const { return model_; }
  [[nodiscard]] const ModelFile& file() const { return file_; }

  /// Checked against its buffer, and decompressed.
  [[nodiscard]] ByteSpan view(int index) const;

  [[nodiscard]] std::string image_name(int index) const;
  /// Safe on any thread.
  [[nodiscard]] Image decode(int image) const;

 private:
  struct ImageSource {
    std::string uri;
    int view;
  };

  ByteSpan load_buffer(const std::string& uri);
  ByteSpan load_view(const tinygltf::BufferView& view, const std::vector<ByteSpan>& buffers);

  const ModelFile& file_;
  tinygltf::Model model_;
  std::list<Bytes> storage_;
  std::vector<ByteSpan> views_;
  std::vector<ImageSource> images_;
};

/// items[index], or an Error that names `what`.
template <class T>
const T& item(const std::vector<T>& items, int index, const char* what) {
  if (index >= 0 && static_cast<std::size_t>(index) < items.size()) return items[index];
  throw Error(std::string("uses ") + what + " " + std::to_string(index) + ", but has " +
              std::to_string(items.size()));
}

/// Reading extensions, whose members may be missing or of any type.
const tinygltf::Value& extension(const tinygltf::ExtensionMap& extensions, const std::string& name);
const tinygltf::Value& member(const tinygltf::Value& object, const std::string& name);
double number(const tinygltf::Value& value, double fallback);
/// -1 if it is not one.
int index_in(const tinygltf::Value& value);
/// Empty if it is not an array.
std::vector<double> numbers(const tinygltf::Value& value);

/// The first values as a glm vector, or `fallback` if there are too few.
template <class Vector>
Vector vector_or(const std::vector<double>& values, Vector fallback) {
  if (std::ssize(values) < Vector::length()) return fallback;
  for (int k = 0; k < Vector::length(); ++k)
    fallback[k] = static_cast<typename Vector::value_type>(values[k]);
  return fallback;
}

}  // namespace weft::detail
