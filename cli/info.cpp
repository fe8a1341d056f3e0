#include <fmt/format.h>

#include <glm/geometric.hpp>
#include <set>

#include "commands.h"
#include "common/movie.h"
#include "common/setup.h"
#include "core/access.h"
#include "core/limits.h"
#include "io/files.h"
#include "io/json.h"
#include "io/text.h"
#include "pipeline/scene/materials.h"

namespace weft::cli {
namespace {

void line(std::string_view label, const std::string& value) {
  fmt::print("  {:<12}{}\n", label, value);
}

std::string text_of(const glm::dvec3& v) {
  return fmt::format("{:.7g},{:.7g},{:.7g}", v.x + 0.0, v.y + 0.0, v.z + 0.0);
}

void describe(const Metadata& metadata) {
  if (const std::optional<Georeference>& place = metadata.georeference) {
    const glm::dvec2 corner = place->to_world({-0.5, -0.5});
    const glm::dmat2& step = place->to_world.linear;
    line("corner", fmt::format("{:.12g},{:.12g}", corner.x, corner.y));
    line("pixel size", fmt::format("{:.7g}x{:.7g}", glm::length(step[0]), glm::length(step[1])));
    // The keys of a projected and of a geographic system, which hold this unless it has no code.
    constexpr int kUserDefined = 32767;
    const auto key = place->system.find(place->system.contains(3072) ? 3072 : 2048);
    const int* code = key != place->system.end() ? std::get_if<int>(&key->second) : nullptr;
    if (!place->system.empty())
      line("system",
           code != nullptr && *code != kUserDefined ? fmt::format("EPSG:{}", *code) : "its own");
  }
  if (metadata.no_data) line("no data", fmt::format("{}", *metadata.no_data));
  if (metadata.mask) line("mask", "yes");
  for (std::size_t i = 0; i < metadata.bands.size(); ++i) {
    const Band& band = metadata.bands[i];
    line(fmt::format("band {}", i + 1),
         detail::printable(fmt::format("{}{}x {} + {} {}", band.name, band.name.empty() ? "" : ", ",
                                       band.scale, band.offset, band.unit)));
  }
  if (metadata.resolution)
    line("resolution",
         fmt::format("{:.6g}x{:.6g} dpi", metadata.resolution->x, metadata.resolution->y));
  if (!metadata.exif.empty()) line("EXIF", fmt::format("{} bytes", metadata.exif.size()));
  if (!metadata.xmp.empty()) line("XMP", fmt::format("{} bytes", metadata.xmp.size()));
}

void describe(const ImageSource& image) {
  constexpr std::array kChannels{"grey", "grey and alpha", "RGB", "RGBA"};
  constexpr std::array kTypes{"8-bit", "16-bit", "float"};
  line("size", fmt::format("{}x{}", image.size.width, image.size.height));
  const PixelFormat format = image.format;
  line("pixels", fmt::format("{} {}", kTypes[static_cast<int>(format.type)],
                             format.encoding == Encoding::data
                                 ? fmt::format("data, {} channels", format.channels)
                                 : kChannels[format.channels - 1]));
  if (!image.profile.empty()) line("profile", fmt::format("ICC, {} bytes", image.profile.size()));
  describe(image.metadata);
}

void describe(const SceneFile& file) {
  const Scene& scene = file.scene;
  std::array<std::size_t, 4> primitives{};
  std::set<const MeshData*> meshes;
  std::set<std::string> attributes;
  std::size_t vertices = 0;
  for (const Object& object : scene.objects) {
    const MeshData& mesh = object.mesh.data();
    primitives[static_cast<int>(mesh.topology)] += object.mesh.primitive_count();
    if (meshes.insert(&mesh).second) vertices += mesh.positions.size();
    if (!mesh.normals.empty()) attributes.insert(", normals");
    if (!mesh.uvs.empty()) attributes.insert(", uvs");
    if (!mesh.colors.empty()) attributes.insert(", colours");
  }
  line("objects", fmt::format("{}, of {} meshes", scene.objects.size(), meshes.size()));
  line("triangles", std::to_string(primitives[static_cast<int>(Topology::triangles)]));
  if (const std::size_t count = primitives[static_cast<int>(Topology::lines)]; count > 0)
    line("lines", std::to_string(count));
  if (const std::size_t count = primitives[static_cast<int>(Topology::points)]; count > 0)
    line("points", std::to_string(count));
  std::string stored = std::to_string(vertices);
  for (const std::string& attribute : attributes) stored += attribute;
  line("vertices", stored);

  std::set<const void*> textures;
  double texels = 0;
  for (const Material& m : scene.materials) {
    for (const auto role : detail::kMaterialMaps) {
      const TextureMap* map = &(m.*role);
      if (map->texture.empty() || !textures.insert(&detail::Access::pyramid(map->texture)).second)
        continue;
      texels += static_cast<double>(map->texture.size().width) * map->texture.size().height;
    }
  }
  line("materials", std::to_string(scene.materials.size()));
  for (std::size_t i = 0; i < file.variants.size(); ++i)
    line(i == 0 ? "variants" : "", fmt::format("{}: {}", i, detail::printable(file.variants[i])));
  for (std::size_t i = 0; i < file.clips.size(); ++i) {
    const AnimationClip& clip = file.clips[i];
    line(i == 0 ? "animations" : "",
         fmt::format("{}: {}{}{:.3g} s", i, detail::printable(clip.name),
                     clip.name.empty() ? "" : ", ", clip.duration));
  }
  line("textures", fmt::format("{}, of {:.2f} megapixels", textures.size(), texels / 1e6));
  line("lights", std::to_string(scene.lights.size()));
  line("cameras", std::to_string(scene.cameras.size()));
  if (!scene.projectors.empty()) line("projectors", std::to_string(scene.projectors.size()));
  if (const Bounds bounds = scene.bounds(); !bounds.empty()) {
    line("bounds", text_of(bounds.min) + " to " + text_of(bounds.max));
    line("extent", text_of(bounds.max - bounds.min));
  }
}

void describe(const std::vector<Camera>& cameras) {
  line("cameras", std::to_string(cameras.size()));
  const Camera& first = cameras.front();
  line(cameras.size() > 1 ? "first eye" : "eye", text_of(first.eye));
  line("target", text_of(first.target));
  if (const std::optional<Calibration>& own = first.calibration) {
    line("size", detail::to_string(own->size));
    line("focal", fmt::format("{:.7g} pixels{}", own->lens.focal.x,
                              own->lens.distorts() ? ", with distortion" : ""));
  } else if (!first.projection) {
    line(first.ortho_height ? "ortho" : "fov",
         fmt::format("{:.7g}", first.ortho_height.value_or(first.fov)));
  }
}

void describe(const Morpher& morpher) {
  const int count = static_cast<int>(morpher.views().size());
  line("views", morpher.columns() == count
                    ? std::to_string(count)
                    : fmt::format("{}, in a lattice of {}x{}", count, morpher.columns(),
                                  count / morpher.columns()));
  line("size", detail::to_string(morpher.views().front().color.size()));
}

/// Timings, scores or a warp's corners.
void describe(const detail::Json& figures) {
  for (const auto& [name, value] : figures.items()) {
    const std::string text = value.dump();
    line(detail::printable(name) + " ",
         text.size() < 70 ? text : fmt::format("{} entries", value.size()));
  }
}

void describe(const MovieFacts& movie) {
  line("video", movie.text);
}

/// Calls `use` with whatever the file holds.
template <class Use>
void open_any(const std::string& input, const LoadOptions& options, const Use& use) {
  const std::string extension = detail::extension_of(input);
  std::error_code ignored;
  if (extension == ".html")
    return open_any((std::filesystem::path(input).parent_path() / "results.json").string(), options,
                    use);
  if (extension == ".csv" || std::filesystem::is_directory(input, ignored))
    return use(load_cameras(input, options));
  if (is_movie(input) && extension != ".gif") return use(facts_of_movie(input, options));
  if (is_image(input, options)) return use(open_image(input, options));
  if (extension != ".json") return use(open_scene(input, options));
  const detail::Json json = detail::naming_file(
      input, [&] { return detail::parse_json(detail::read_file(input, options), options.limits); });
  const auto has = [&](std::initializer_list<const char*> keys) {
    return std::ranges::any_of(keys, [&](const char* key) { return json.contains(key); });
  };
  if (has({"views"})) return use(load_views(input, options));
  if (has({"median_ms", "psnr", "results", "matrix"})) return use(json);
  json.is_array() || has({"eye", "target", "K", "frames"}) ? use(load_cameras(input, options))
                                                           : use(open_scene(input, options));
}

class Info : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positionals("FILE",
                      "Models, scenes, images, cameras, views, or anything else that Weft writes",
                      inputs_);
    flags.require("FILE");
    setup_.declare(flags);
  }

  int run() override {
    bool whole = true;
    for (const std::string& input : inputs_) {
      whole &= report_errors([&] {
        open_any(input, setup_.load_options(), [&](const auto& content) {
          fmt::print("{}\n", detail::printable(input));
          describe(content);
        });
      });
    }
    return whole ? 0 : 1;
  }

 private:
  std::vector<std::string> inputs_;
  Setup setup_;
};

}  // namespace

std::unique_ptr<Command> info_command() {
  return std::make_unique<Info>();
}

}  // namespace weft::cli
