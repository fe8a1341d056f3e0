#include "weft/texture.h"

#include <algorithm>
#include <string>

#include "core/memory.h"
#include "stream/pictures.h"
#include "texture/filter/sampler.h"
#include "texture/lookup/cube_faces.h"
#include "texture/lookup/voxels.h"
#include "texture/paging/pages.h"
#include "weft/error.h"

namespace weft {
namespace {

/// Calls filter(some of the footprints, their colours) with a batch at a time.
template <class AnyFootprint, class FilterBatch>
void sample_in_batches(bool empty, std::span<const AnyFootprint> footprints,
                       std::span<glm::vec4> colors, const FilterBatch& filter) {
  if (empty) throw Error("an empty texture cannot be sampled");
  if (footprints.size() != colors.size()) {
    throw Error("there are " + std::to_string(footprints.size()) + " footprints, but room for " +
                std::to_string(colors.size()) + " colours");
  }
  detail::Colors result;
  for (std::size_t start = 0; start < footprints.size(); start += detail::kBatch) {
    const std::size_t count = std::min<std::size_t>(detail::kBatch, footprints.size() - start);
    filter(footprints.subspan(start, count), result);
    for (std::size_t i = 0; i < count; ++i)
      colors[start + i] = {result[0][i], result[1][i], result[2][i], result[3][i]};
  }
}

template <class Map>
void sample_in_space(const Map* map, std::span<const Footprint3D> footprints,
                     std::span<glm::vec4> colors, const Sampling& sampling, Isa isa) {
  const Execution execution{.isa = detail::resolve(isa)};
  detail::Footprints3D batch{};
  sample_in_batches(map == nullptr, footprints, colors, [&](auto part, detail::Colors& result) {
    for (std::size_t i = 0; i < part.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        batch.at[axis][i] = part[i].at[axis];
        batch.dx[axis][i] = part[i].dx[axis];
        batch.dy[axis][i] = part[i].dy[axis];
      }
    }
    map->sample(batch, static_cast<int>(part.size()), sampling, execution, result);
  });
}

}  // namespace

Texture::Texture(const ImageView& image, const TextureOptions& options, const Execution& execution)
    : pyramid_(std::make_shared<detail::Pyramid>(
          image, detail::PyramidOptions{.texture = options, .compact = true},
          detail::Workers(execution))) {}

Texture Texture::on_demand(ImageSource source, const TileCache& cache,
                           const TextureOptions& options, const Execution& execution) {
  Texture texture;
  texture.pyramid_ = std::make_shared<detail::Pyramid>(detail::paged_pyramid(
      detail::pictures_of(std::move(source), detail::Holes::none, cache).front(), cache, {options},
      detail::resolve(execution.isa)));
  return texture;
}

Size Texture::size() const {
  return empty() ? Size{} : pyramid_->size();
}

TextureOptions Texture::options() const {
  return empty() ? TextureOptions{} : pyramid_->options();
}

void Texture::update(const ImageView& image, const Execution& execution) {
  detail::Pyramid* own = detail::if_unshared(pyramid_);
  if (own == nullptr || !own->refill(image, detail::Workers(execution)))
    *this = Texture(image, options(), execution);
}

void Texture::sample(std::span<const Footprint> footprints, std::span<glm::vec4> colors,
                     const Sampling& sampling, Isa isa) const {
  const Execution execution{.isa = detail::resolve(isa)};
  const glm::vec2 texels(size().width, size().height);
  detail::Footprints batch{};
  sample_in_batches(empty(), footprints, colors, [&](auto part, detail::Colors& result) {
    for (std::size_t i = 0; i < part.size(); ++i) {
      batch.u[i] = part[i].uv.x * texels.x;
      batch.v[i] = part[i].uv.y * texels.y;
      batch.du_dx[i] = part[i].duv_dx.x * texels.x;
      batch.dv_dx[i] = part[i].duv_dx.y * texels.y;
      batch.du_dy[i] = part[i].duv_dy.x * texels.x;
      batch.dv_dy[i] = part[i].duv_dy.y * texels.y;
    }
    detail::Sampler(*pyramid_, sampling, execution)
        .sample(batch, static_cast<int>(part.size()), result);
  });
}

CubeMap::CubeMap(std::span<const ImageView> faces, const Execution& execution)
    : map_(std::make_shared<detail::CubeFaces>(faces, detail::Workers(execution))) {}

void CubeMap::sample(std::span<const Footprint3D> footprints, std::span<glm::vec4> colors,
                     const Sampling& sampling, Isa isa) const {
  sample_in_space(map_.get(), footprints, colors, sampling, isa);
}

Texture3D::Texture3D(std::span<const ImageView> slices, Wrap wrap, const Execution& execution)
    : map_(std::make_shared<detail::Voxels>(slices, wrap, detail::Workers(execution))) {}

void Texture3D::sample(std::span<const Footprint3D> footprints, std::span<glm::vec4> colors,
                       const Sampling& sampling, Isa isa) const {
  sample_in_space(map_.get(), footprints, colors, sampling, isa);
}

}  // namespace weft
