#include <fmt/core.h>

#include <set>

#include "commands.h"
#include "common/setup.h"
#include "core/access.h"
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

class Info : public Command {
 public:
  void declare(Flags& flags) override {
    flags.positionals("FILE", "Models, scenes or images", inputs_);
    flags.require("FILE");
    setup_.declare(flags);
  }

  int run() override {
    bool whole = true;
    for (const std::string& input : inputs_) {
      whole &= report_errors([&] {
        const auto print = [&](const auto& content) {
          fmt::print("{}\n", detail::printable(input));
          describe(content);
        };
        is_image(input, setup_.load_options()) ? print(open_image(input, setup_.load_options()))
                                               : print(open_scene(input, setup_.load_options()));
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
