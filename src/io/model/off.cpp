// Geomview's Object File Format, as text.

#include <algorithm>

#include "io/mesh/places.h"
#include "io/model/model_builder.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

class OffReader {
 public:
  explicit OffReader(std::string_view bytes) : in_(bytes) {}

  FileMesh read(const Limits& limits) {
    read_keyword();
    const std::size_t vertices = count();
    const std::size_t faces = count();
    check_primitives(static_cast<double>(faces > 0 ? faces : vertices), limits);
    std::vector<glm::dvec3> positions;
    for (std::size_t i = 0; i < vertices; ++i) positions.push_back(read_vertex());
    mesh_.data.positions = local_positions(
        vertices, [&](std::size_t i) { return positions[i]; }, mesh_.origin);
    for (std::size_t i = 0; i < faces; ++i) read_face();
    if (!mesh_.corner_colors.empty()) mesh_.corner_colors.resize(mesh_.data.indices.size(), kGrey);
    to_light(mesh_.data.colors);
    to_light(mesh_.corner_colors);
    return std::move(mesh_);
  }

 private:
  /// Stands for no colour until the scale of the others is known.
  static constexpr glm::vec4 kGrey{0.0F};

  void next_line() {
    do {
      if (!in_.next()) throw Error("is cut short: it has fewer vertices or faces than it claims");
      in_.line = trim(in_.line.substr(0, in_.line.find('#')));
    } while (in_.line.empty());
  }

  double number() {
    if (in_.line.empty()) next_line();
    return in_.real(take_word(in_.line));
  }

  std::uint32_t count() {
    const double value = number();
    if (!(value >= 0 && value < UINT32_MAX)) in_.fail("a count or an index is out of range");
    return static_cast<std::uint32_t>(value);
  }

  /// It is optional, and ModelNet runs it into the first count.
  void read_keyword() {
    next_line();
    const std::size_t at = lower_case(in_.line.substr(0, 16)).find("off");
    if (at == std::string::npos) return;
    const std::string_view prefix = in_.line.substr(0, at);
    const auto has = [&](char letter) { return prefix.find(letter) != std::string_view::npos; };
    has_uvs_ = has('T');
    has_normals_ = has('N');
    has_colors_ = has('C');
    homogeneous_ = has('4');
    in_.line = trim(in_.line.substr(at + 3));
    if (in_.line.starts_with("BINARY"))
      throw Error("is a binary OFF, and Weft reads those of text");
    if (has('n') && count() != 3) throw Error("has vertices of other than 3 dimensions");
  }

  std::span<const double> rest_of_line() {
    numbers_.clear();
    while (!in_.line.empty()) numbers_.push_back(in_.real(take_word(in_.line)));
    return numbers_;
  }

  static glm::vec4 color_in(std::span<const double> values) {
    return values.size() < 3 ? kGrey : glm::vec4(values[0], values[1], values[2], 1);
  }

  /// They run to 1 or to 255.
  static void to_light(std::vector<glm::vec4>& colors) {
    const bool bytes = std::any_of(colors.begin(), colors.end(), [](const glm::vec4& c) {
      return std::max({c.r, c.g, c.b}) > 1;
    });
    for (glm::vec4& color : colors) {
      color = color == kGrey ? glm::vec4(0.8F, 0.8F, 0.8F, 1)
                             : displayed_color(color / (bytes ? 255.0F : 1.0F));
    }
  }

  glm::dvec3 read_vertex() {
    next_line();
    const auto triple = [&] { return glm::dvec3{number(), number(), number()}; };
    glm::dvec3 position = triple();
    if (homogeneous_) position /= number();
    if (has_normals_) mesh_.data.normals.emplace_back(triple());
    std::span<const double> rest = rest_of_line();
    if (has_uvs_) {
      if (rest.size() < 2) in_.fail("a vertex has no texture coordinates");
      mesh_.data.uvs.emplace_back(rest[rest.size() - 2], 1 - rest.back());
      rest = rest.first(rest.size() - 2);
    }
    if (has_colors_) mesh_.data.colors.push_back(color_in(rest));
    return position;
  }

  void read_face() {
    next_line();
    corners_.clear();
    for (std::size_t left = count(); left > 0; --left) corners_.push_back(count());
    const std::size_t first = mesh_.data.indices.size();
    mesh_.add_face(corners_);
    const glm::vec4 color = color_in(rest_of_line());
    if (color == kGrey || has_colors_) return;
    mesh_.corner_colors.resize(first, kGrey);
    mesh_.corner_colors.resize(mesh_.data.indices.size(), color);
  }

  Lines in_;
  FileMesh mesh_;
  bool has_uvs_ = false;
  bool has_normals_ = false;
  bool has_colors_ = false;
  bool homogeneous_ = false;
  std::vector<double> numbers_;
  std::vector<std::uint32_t> corners_;
};

}  // namespace

Scene load_off(ByteSpan bytes, const ModelFile& file) {
  ModelBuilder builder(file);
  builder.add(OffReader(as_text(bytes)).read(file.options.limits));
  return builder.finish();
}

}  // namespace weft::detail
