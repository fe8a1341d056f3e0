// STL, as text or binary. Its normals are not read, since so many are wrong or unreadable.

#include <algorithm>
#include <array>
#include <utility>

#include "io/mesh/places.h"
#include "io/model/model_builder.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

constexpr std::size_t kStlHeader = 84;
/// A normal, three corners, and two spare bytes.
constexpr std::size_t kStlFacet = 50;

/// STL repeats a vertex for each face. This joins those that are near each other in the file,
/// which is nearly all. `at` gives the position of a corner.
template <class At>
void weld(std::size_t corners, const At& at, const Workers& workers, FileMesh& mesh) {
  constexpr std::size_t kStep = 3 << 15;
  mesh.origin = local_origin(corners, at);
  std::vector<std::uint32_t>& indices = mesh.data.indices = large_vector<std::uint32_t>(corners);
  std::vector<std::vector<glm::vec3>> pieces(ceil_div(corners, kStep));
  workers.run_in_steps(corners, kStep, [&](std::size_t first, std::size_t end) {
    // A slot holds the latest vertex that hashed to it, and is then checked.
    std::vector<std::uint32_t> latest(std::bit_ceil(end - first));
    std::vector<glm::vec3>& vertices = pieces[first / kStep];
    for (std::size_t corner = first; corner < end; ++corner) {
      const glm::vec3 position = at(corner) - mesh.origin;
      std::uint32_t& slot = latest[hash_of(position) & (latest.size() - 1)];
      if (vertices.empty() || vertices[slot] != position) {
        slot = static_cast<std::uint32_t>(vertices.size());
        vertices.push_back(position);
      }
      indices[corner] = slot;
    }
  });
  std::size_t total = 0;
  for (const std::vector<glm::vec3>& piece : pieces) total += piece.size();
  std::vector<glm::vec3>& positions = mesh.data.positions;
  reserve_large(positions, total);
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    for (std::size_t corner = k * kStep; corner < std::min(corners, (k + 1) * kStep); ++corner)
      indices[corner] += static_cast<std::uint32_t>(positions.size());
    positions.insert(positions.end(), pieces[k].begin(), pieces[k].end());
  }
}

/// The spare bytes may hold five bits each of red, green and blue. Materialise, which puts the
/// whole part's colour in the header, has them and the last bit the other way round from VisCAM.
std::vector<glm::vec4> stl_colors(ByteSpan bytes, std::size_t facets) {
  const std::size_t label = as_text(bytes).substr(0, 80 - 4).find("COLOR=");
  const bool materialise = label != std::string_view::npos;
  const auto spare = [&](std::size_t facet) -> unsigned {
    return read_number<std::uint16_t>(&bytes[kStlHeader + kStlFacet * facet + 48]);
  };
  const auto has_own = [&](unsigned bits) { return (bits >> 15U == 0) == materialise; };
  // Where every facet is black, the bytes were just left empty.
  bool any = false;
  for (std::size_t facet = 0; facet < facets && !any; ++facet)
    any = has_own(spare(facet)) && (spare(facet) & 0x7FFFU) != 0;
  if (!any && !materialise) return {};
  const glm::vec4 whole =
      materialise ? displayed_color(
                        glm::vec3(bytes[label + 6], bytes[label + 7], bytes[label + 8]) / 255.0F)
                  : glm::vec4(0.8F, 0.8F, 0.8F, 1);
  std::vector colors(3 * facets, whole);
  for (std::size_t facet = 0; facet < facets && any; ++facet) {
    const unsigned bits = spare(facet);
    glm::vec3 rgb(bits & 31U, bits >> 5U & 31U, bits >> 10U & 31U);
    if (!materialise) std::swap(rgb.r, rgb.b);
    if (has_own(bits)) std::fill_n(&colors[3 * facet], 3, displayed_color(rgb / 31.0F));
  }
  return colors;
}

void read_binary_stl(ByteSpan bytes, ModelBuilder& builder) {
  if (bytes.size() < kStlHeader) throw Error("is cut short, or is not an STL file");
  const std::size_t room = (bytes.size() - kStlHeader) / kStlFacet;
  std::size_t facets = read_number<std::uint32_t>(&bytes[80]);
  // Programs that write to a pipe cannot go back to fill in the count.
  if (facets == 0 && (bytes.size() - kStlHeader) % kStlFacet == 0) facets = room;
  if (facets > room) {
    throw Error("is cut short: it has " + std::to_string(room) + " of the " +
                std::to_string(facets) + " triangles that its header claims");
  }
  const std::string_view after = as_text(bytes).substr(kStlHeader + facets * kStlFacet);
  if (facets < room && !trim(after).empty()) {
    builder.file().warn("has " + std::to_string(after.size()) +
                        " more bytes than its header accounts for; drawing without them");
  }
  check_primitives(static_cast<double>(facets), builder.file().options.limits);
  FileMesh mesh{.corner_colors = stl_colors(bytes, facets)};
  const auto at = [&](std::size_t corner) {
    const std::uint8_t* xyz = &bytes[kStlHeader + corner / 3 * kStlFacet + 12 * (1 + corner % 3)];
    return glm::dvec3(read_number<float>(xyz), read_number<float>(xyz + 4),
                      read_number<float>(xyz + 8));
  };
  weld(3 * facets, at, builder.workers(), mesh);
  builder.add(std::move(mesh));
}

/// Each solid is an object.
class StlText {
 public:
  StlText(std::string_view bytes, ModelBuilder& builder) : in_(bytes), builder_(builder) {}

  void read() {
    bool open = false;
    for (std::string_view word; !(word = next_word()).empty();) {
      if (is_word(word, "vertex")) {
        glm::dvec3& corner = corners_.emplace_back();
        for (int k = 0; k < 3; ++k) corner[k] = in_.real(next_word());
      } else if (is_word(word, "endloop") || is_word(word, "endfacet") || is_word(word, "facet")) {
        end_face();
      } else if (is_word(word, "solid") || is_word(word, "endsolid")) {
        end_solid();
        open = is_word(word, "solid");
        // The name may be any words, unless the whole file is on this line.
        if (in_.line.size() < 256 && lower_case(in_.line).find("endloop") == std::string::npos)
          in_.line = {};
      }
    }
    if (corners_.size() > closed_) throw Error("is cut short, in the middle of a facet");
    if (open) builder_.file().warn("has no 'endsolid', so it may be cut short");
    end_solid();
  }

 private:
  std::string_view next_word() {
    return in_.line.empty() && !in_.next() ? std::string_view() : take_word(in_.line);
  }

  void end_face() {
    const std::size_t count = corners_.size() - std::exchange(closed_, corners_.size());
    if (count == 1 || count == 2) in_.fail("a facet has fewer than 3 vertices");
    if (count > 0) sizes_.push_back(static_cast<std::uint32_t>(count));
  }

  void end_solid() {
    end_face();
    if (corners_.empty()) return;
    FileMesh mesh{{.topology = Topology::polygons, .polygon_sizes = std::exchange(sizes_, {})}};
    weld(
        corners_.size(), [&](std::size_t corner) { return corners_[corner]; }, builder_.workers(),
        mesh);
    corners_.clear();
    closed_ = 0;
    builder_.add(std::move(mesh), solids_++);
  }

  Lines in_;
  ModelBuilder& builder_;
  std::vector<glm::dvec3> corners_;
  std::vector<std::uint32_t> sizes_;
  /// How many of the corners are in finished faces.
  std::size_t closed_ = 0;
  int solids_ = 0;
};

/// A binary file's header may start with "solid" too, but a zero byte soon follows in its count.
bool is_stl_text(ByteSpan bytes) {
  if (bytes.size() >= kStlHeader &&
      bytes.size() == kStlHeader + kStlFacet * read_number<std::uint32_t>(&bytes[80]))
    return false;
  const std::string start = lower_case(decode_text(as_text(bytes).substr(0, 1024)));
  const std::size_t facet = start.find("facet");
  if (facet != std::string::npos && start.find("vertex", facet) != std::string::npos) return true;
  return trim(start).starts_with("solid") && start.find('\0') == std::string::npos;
}

}  // namespace

Scene load_stl(ByteSpan bytes, const ModelFile& file) {
  ModelBuilder builder(file);
  is_stl_text(bytes) ? StlText(as_text(bytes), builder).read() : read_binary_stl(bytes, builder);
  builder.scene().up = {0, 0, 1};
  return builder.finish();
}

}  // namespace weft::detail
