#include "compare/subject.h"

#include <algorithm>
#include <glm/glm.hpp>
#include <utility>

#include "core/access.h"
#include "core/limits.h"
#include "core/pixels.h"
#include "io/names.h"
#include "pipeline/camera/resolved_camera.h"
#include "texture/storage/pyramid.h"
#include "warp/output.h"
#include "warp/point_map.h"

namespace weft::compare {
namespace {

using namespace detail;

constexpr PixelFormat kLight = PixelFormat::floats(4);

/// Premultiplied texels, read at a point.
class Texels {
 public:
  Texels(const Image& image, const TextureOptions& options)
      : image_(convert(image, kLight)), options_(options) {
    for (int y = 0; y < image_.height(); ++y) {
      auto* row = image_.row<glm::vec4>(y);
      std::transform(row, row + image_.width(), row, premultiplied);
    }
  }

  /// Texel centres are at whole numbers. The result is not premultiplied.
  [[nodiscard]] glm::vec4 at(glm::dvec2 p) const {
    const glm::dvec2 size = extent(image_.size());
    const auto outside = [&](int axis, Wrap wrap) {
      return wrap == Wrap::border && (p[axis] < -0.5 || p[axis] > size[axis] - 0.5);
    };
    if (!(std::abs(p.x) + std::abs(p.y) < 1e9) || outside(0, options_.wrap_u) ||
        outside(1, options_.wrap_v))
      return options_.border;
    const glm::ivec2 low = glm::floor(p);
    const glm::vec2 f = p - glm::dvec2(low);
    const int left = wrap_index(low.x, image_.width(), options_.wrap_u);
    const int right = wrap_index(low.x + 1, image_.width(), options_.wrap_u);
    const auto along = [&](int y) {
      const auto* row = image_.row<glm::vec4>(wrap_index(y, image_.height(), options_.wrap_v));
      return glm::mix(row[left], row[right], f.x);
    };
    const glm::vec4 color = glm::mix(along(low.y), along(low.y + 1), f.y);
    return {glm::vec3(color) / std::max(color.a, 1e-20F), color.a};
  }

 private:
  Image image_;
  TextureOptions options_;
};

Image copy_of(const Texture& texture) {
  Image image(texture.size(), kLight);
  std::vector<Footprint> centers(image.width());
  for (int y = 0; y < image.height(); ++y) {
    const std::span row(image.row<glm::vec4>(y), centers.size());
    for (int x = 0; x < image.width(); ++x)
      centers[x].uv = (glm::dvec2(x, y) + 0.5) / extent(image.size());
    texture.sample(centers, row, {Filter::point});
    for (glm::vec4& color : row) color = {glm::vec3(color) / std::max(color.a, 1e-20F), color.a};
  }
  return image;
}

/// With a shader in place of each base map.
Scene with_plain_textures(Scene scene) {
  for (Object& object : scene.objects) {
    const Material* material = object.material ? &scene.materials.at(*object.material) : nullptr;
    if (material == nullptr || material->base_map.texture.empty() || material->shader.shade)
      continue;
    const TextureMap& map = material->base_map;
    MeshData mesh = object.mesh.data();
    mesh.varyings.clear();
    for (const glm::vec2 uv : map.use_second_uvs ? mesh.second_uvs : mesh.uvs) {
      const glm::vec2 mapped = map.transform * glm::vec3(uv, 1);
      mesh.varyings.insert(mesh.varyings.end(), {mapped.x, mapped.y});
    }
    mesh.varyings.resize(2 * mesh.positions.size());
    object.mesh = Mesh(std::move(mesh));
  }
  for (Material& material : scene.materials) {
    if (material.base_map.texture.empty() || material.shader.shade) continue;
    const Texture texture = std::exchange(material.base_map, {}).texture;
    const auto texels = std::make_shared<Texels>(copy_of(texture), texture.options());
    material.shader = {
        2, [texels, size = extent(texture.size())](const Fragments& in) {
          for (std::size_t i = 0; i < in.count; ++i) {
            const glm::vec4 color = texels->at(
                glm::dvec2(in.varyings[0].value[i], in.varyings[1].value[i]) * size - 0.5);
            for (int c = 0; c < 4; ++c) in.color[c][i] *= color[c];
          }
        }};
  }
  return scene;
}

Camera shifted(Camera camera, Size size, glm::dvec2 shift) {
  ResolvedCamera view(camera, size, 1);
  if (view.orthographic) {
    const glm::dvec3 step = view.unproject(view.lens.center + shift, 0);
    camera.eye += step;
    camera.target += step;
  } else {
    view.lens.center -= shift;
    camera.calibration = {size, view.lens};
  }
  return camera;
}

Painter scene_painter(const Scene& scene, const Camera& camera, const RenderOptions& options,
                      const Execution& execution) {
  return [&scene, camera, options,
          renderer = std::make_shared<Renderer>(execution)](glm::dvec2 shift) {
    return renderer->render(scene, shifted(camera, options.size, shift), options).color;
  };
}

}  // namespace

Subject scene_subject(const Scene& scene, const Camera& camera, const RenderOptions& options,
                      std::span<const Interpolator> interpolators, std::span<const Filter> filters,
                      const Execution& execution) {
  Subject subject;
  for (const Interpolator interpolator : interpolators) {
    for (const Filter filter : filters) {
      RenderOptions own = options;
      own.interpolator = interpolator;
      own.filter = filter;
      subject.methods.push_back(
          {name_of(kInterpolators, interpolator) + " " + name_of(kFilters, filter),
           [&scene, camera, own](const Execution& where) {
             return scene_painter(scene, camera, own, where);
           }});
    }
  }
  RenderOptions exact = options;
  exact.interpolator = Interpolator::perspective;
  exact.filter = Filter::point;
  exact.antialiasing = 1;
  // Sixteen bits keep the tone curve and the clipping that the methods have.
  exact.format = {4, ComponentType::u16};
  const auto plain = std::make_shared<Scene>(with_plain_textures(scene));
  subject.probe = [plain, paint = scene_painter(*plain, camera, exact, execution)](
                      glm::dvec2 shift) { return convert(paint(shift), kLight); };
  return subject;
}

Subject warp_subject(const Image& source, const FittedMapping& mapping, const WarpOptions& options,
                     std::span<const WarpMethod> methods, std::span<const Filter> filters) {
  Subject subject{.encoding = source.format().type == ComponentType::f32
                                  ? Encoding::srgb
                                  : source.format().encoding};
  const auto add = [&](WarpMethod method, std::optional<Filter> filter) {
    WarpOptions own{mapping.size, method, filter, options.kernel, options.wrap, options.background};
    subject.methods.push_back(
        {name_of(kWarpMethods, method)
             .append(filter ? " " : "")
             .append(filter ? name_of(kFilters, *filter) : ""),
         [&source, mapping, own](const Execution& where) mutable -> Painter {
           own.execution = where;
           return [&source, mapping, own](glm::dvec2 shift) {
             return warp(source, mapping.mapping.then(Affine::translation(-shift)), own);
           };
         }});
  };
  for (const WarpMethod method : methods) {
    if (method == WarpMethod::splat || method == WarpMethod::two_pass) {
      add(method, {});
    } else {
      for (const Filter filter : filters) add(method, filter);
    }
  }
  const glm::vec4 background = premultiplied(background_for(source.format(), options.background));
  const auto texels = std::make_shared<Texels>(source, TextureOptions{options.wrap, options.wrap});
  subject.probe = [=](glm::dvec2 shift) {
    Image image(mapping.size, kLight);
    Workers(options.execution).run(image.height(), [&](std::size_t y, int) {
      std::vector<glm::dvec2> points(image.width());
      for (int x = 0; x < image.width(); ++x) points[x] = glm::dvec2(x, y) + shift;
      Access::map(mapping.mapping).to_source(points);
      for (int x = 0; x < image.width(); ++x) {
        const glm::vec4 color = premultiplied(texels->at(points[x]));
        image.row<glm::vec4>(static_cast<int>(y))[x] = {
            glm::vec3(color + background * (1 - color.a)), 1};
      }
    });
    return image;
  };
  return subject;
}

}  // namespace weft::compare
