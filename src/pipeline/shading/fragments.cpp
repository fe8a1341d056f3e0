#include "pipeline/shading/fragments.h"

#include <algorithm>
#include <string>

#include "core/access.h"
#include "texture/filter/sampler.h"
#include "texture/lookup/cube_faces.h"
#include "texture/lookup/voxels.h"
#include "weft/error.h"

namespace weft {
namespace {

std::span<float> first_of(detail::Floats& values, std::size_t count) {
  return {values.data(), count};
}

Channels channels_of(detail::Colors& colors, std::size_t count) {
  return {first_of(colors[0], count), first_of(colors[1], count), first_of(colors[2], count),
          first_of(colors[3], count)};
}

/// Takes alpha back out of premultiplied colours.
Channels straight_channels(detail::Colors& colors, std::size_t count, bool opaque) {
  for (std::size_t i = 0; i < (opaque ? 0 : count); ++i) {
    const float scale = colors[3][i] > 0 ? 1 / colors[3][i] : 0;
    for (int c = 0; c < 3; ++c) colors[c][i] *= scale;
  }
  return channels_of(colors, count);
}

void take_varyings(const Fragments& fragments, int first, int axes, detail::Footprints3D& to) {
  if (first < 0 || first > std::ssize(fragments.varyings) - axes) {
    throw Error("the shader samples at varying " + std::to_string(first) + " and the next" +
                (axes > 2 ? " two" : "") + ", but has " +
                std::to_string(fragments.varyings.size()));
  }
  for (int axis = 0; axis < axes; ++axis) {
    const Varying& varying = fragments.varyings[first + axis];
    std::copy(varying.value.begin(), varying.value.end(), to.at[axis].begin());
    std::copy(varying.dx.begin(), varying.dx.end(), to.dx[axis].begin());
    std::copy(varying.dy.begin(), varying.dy.end(), to.dy[axis].begin());
  }
}

template <class AnyTexture>
Channels look_up_in_space(const AnyTexture& texture, const Sampling& sampling, std::size_t count,
                          detail::ShaderScratch& scratch) {
  if (texture.empty()) throw Error("an empty texture cannot be sampled");
  const auto& map = detail::Access::map(texture);
  map.sample(scratch.coordinates, static_cast<int>(count), sampling, scratch.execution,
             scratch.sampled);
  return straight_channels(scratch.sampled, count, map.opaque());
}

}  // namespace

void detail::check_varyings(const FragmentShader& shader) {
  if (shader.varyings < 0 || shader.varyings > kMaxVaryings)
    throw Error("a shader must have from 0 to " + std::to_string(kMaxVaryings) + " varyings");
}

void detail::ShaderScratch::run(const FragmentShader& shader, int count, Colors& colors) {
  std::array<Varying, kMaxVaryings> views;
  for (int k = 0; k < shader.varyings; ++k) {
    views[k] = {first_of(varyings[k].value, count), first_of(varyings[k].dx, count),
                first_of(varyings[k].dy, count)};
  }
  Fragments fragments;
  fragments.count = count;
  fragments.varyings = std::span(views).first(shader.varyings);
  fragments.color = channels_of(colors, count);
  fragments.x = first_of(x, count);
  fragments.y = first_of(y, count);
  fragments.facing = first_of(facing, count);
  fragments.pixel_size_ = 1 / fineness;
  fragments.scratch_ = this;
  shader.shade(fragments);
}

Channels Fragments::sample(const Texture& texture, int uv, const Sampling& sampling) const {
  take_varyings(*this, uv, 2, scratch_->coordinates);
  return look_up(texture, sampling);
}

Channels Fragments::sample(const CubeMap& texture, int first, const Sampling& sampling) const {
  take_varyings(*this, first, 3, scratch_->coordinates);
  return look_up(texture, sampling);
}

Channels Fragments::sample(const Texture3D& texture, int first, const Sampling& sampling) const {
  take_varyings(*this, first, 3, scratch_->coordinates);
  return look_up(texture, sampling);
}

std::array<std::array<float*, 3>, 3> Fragments::coordinates() const {
  const auto axes = [](std::array<detail::Floats, 3>& values) {
    return std::array{values[0].data(), values[1].data(), values[2].data()};
  };
  detail::Footprints3D& own = scratch_->coordinates;
  return {axes(own.at), axes(own.dx), axes(own.dy)};
}

Channels Fragments::look_up(const Texture& texture, const Sampling& sampling) const {
  if (texture.empty()) throw Error("an empty texture cannot be sampled");
  const detail::Footprints3D& given = scratch_->coordinates;
  detail::Footprints at;
  const auto in_texels = [&](const detail::Floats& from, int side, detail::Floats& to) {
    for (std::size_t i = 0; i < count; ++i) to[i] = from[i] * static_cast<float>(side);
  };
  const auto [width, height] = texture.size();
  in_texels(given.at[0], width, at.u);
  in_texels(given.dx[0], width, at.du_dx);
  in_texels(given.dy[0], width, at.du_dy);
  in_texels(given.at[1], height, at.v);
  in_texels(given.dx[1], height, at.dv_dx);
  in_texels(given.dy[1], height, at.dv_dy);
  const detail::Pyramid& pyramid = detail::Access::pyramid(texture);
  detail::Sampler(pyramid, sampling, scratch_->execution)
      .sample(at, static_cast<int>(count), scratch_->sampled);
  return straight_channels(scratch_->sampled, count, pyramid.opaque());
}

Channels Fragments::look_up(const CubeMap& texture, const Sampling& sampling) const {
  return look_up_in_space(texture, sampling, count, *scratch_);
}

Channels Fragments::look_up(const Texture3D& texture, const Sampling& sampling) const {
  return look_up_in_space(texture, sampling, count, *scratch_);
}

}  // namespace weft
