#include "weft/texture.h"

#include <algorithm>
#include <string>

#include "texture/sampler.h"
#include "weft/error.h"

namespace weft {

Texture::Texture(const ImageView& image, const TextureOptions& options, const Execution& execution)
    : pyramid_(std::make_shared<detail::Pyramid>(image, detail::PyramidOptions{options},
                                                 detail::Workers(execution))) {}

Size Texture::size() const {
  return empty() ? Size{} : pyramid_->size();
}

TextureOptions Texture::options() const {
  return empty() ? TextureOptions{} : pyramid_->options();
}

void Texture::sample(std::span<const Footprint> footprints, std::span<glm::vec4> colors,
                     const Sampling& sampling, Isa isa) const {
  if (empty()) throw Error("an empty texture cannot be sampled");
  if (footprints.size() != colors.size()) {
    throw Error("there are " + std::to_string(footprints.size()) + " footprints, but room for " +
                std::to_string(colors.size()) + " colours");
  }
  const detail::Sampler sampler(*pyramid_, sampling, {.isa = detail::resolve(isa)});
  const glm::vec2 texels(size().width, size().height);
  detail::Footprints batch{};
  detail::Colors result;
  for (std::size_t start = 0; start < footprints.size(); start += detail::kBatch) {
    const auto part = footprints.subspan(start);
    const int count = static_cast<int>(std::min<std::size_t>(detail::kBatch, part.size()));
    for (int i = 0; i < count; ++i) {
      batch.u[i] = part[i].uv.x * texels.x;
      batch.v[i] = part[i].uv.y * texels.y;
      batch.du_dx[i] = part[i].duv_dx.x * texels.x;
      batch.dv_dx[i] = part[i].duv_dx.y * texels.y;
      batch.du_dy[i] = part[i].duv_dy.x * texels.x;
      batch.dv_dy[i] = part[i].duv_dy.y * texels.y;
    }
    sampler.sample(batch, count, result);
    for (int i = 0; i < count; ++i) {
      colors[start + i] = {result[0][i], result[1][i], result[2][i], result[3][i]};
    }
  }
}

}  // namespace weft
