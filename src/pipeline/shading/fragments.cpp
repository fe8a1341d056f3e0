#include "pipeline/shading/fragments.h"

#include <string>

#include "core/access.h"
#include "texture/sampler.h"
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

}  // namespace

void detail::check_varyings(const FragmentShader& shader) {
  if (shader.varyings < 0 || shader.varyings > kMaxVaryings)
    throw Error("a shader must have from 0 to " + std::to_string(kMaxVaryings) + " varyings");
}

void detail::ShaderScratch::run(const FragmentShader& shader, int count, Colors& colors) {
  std::array<Varying, kMaxVaryings> cameras;
  for (int k = 0; k < shader.varyings; ++k) {
    cameras[k] = {first_of(varyings[k].value, count), first_of(varyings[k].dx, count),
                  first_of(varyings[k].dy, count)};
  }
  Fragments fragments;
  fragments.count = count;
  fragments.varyings = std::span(cameras).first(shader.varyings);
  fragments.color = channels_of(colors, count);
  fragments.scratch_ = this;
  shader.shade(fragments);
}

Channels Fragments::sample(const Texture& texture, int uv, const Sampling& sampling) const {
  if (texture.empty()) throw Error("an empty texture cannot be sampled");
  if (uv < 0 || uv + 2 > std::ssize(varyings)) {
    throw Error("the shader samples at varying " + std::to_string(uv) + " and the next, but has " +
                std::to_string(varyings.size()));
  }
  detail::Footprints at;
  const auto in_texels = [&](std::span<const float> from, int side, detail::Floats& to) {
    for (std::size_t i = 0; i < count; ++i) to[i] = from[i] * static_cast<float>(side);
  };
  const auto [width, height] = texture.size();
  in_texels(varyings[uv].value, width, at.u);
  in_texels(varyings[uv].dx, width, at.du_dx);
  in_texels(varyings[uv].dy, width, at.du_dy);
  in_texels(varyings[uv + 1].value, height, at.v);
  in_texels(varyings[uv + 1].dx, height, at.dv_dx);
  in_texels(varyings[uv + 1].dy, height, at.dv_dy);

  const detail::Pyramid& pyramid = detail::Access::pyramid(texture);
  detail::Colors& colors = scratch_->sampled;
  detail::Sampler(pyramid, sampling, scratch_->execution)
      .sample(at, static_cast<int>(count), colors);
  for (std::size_t i = 0; i < (pyramid.opaque() ? 0 : count); ++i) {
    const float scale = colors[3][i] > 0 ? 1 / colors[3][i] : 0;
    for (int c = 0; c < 3; ++c) colors[c][i] *= scale;
  }
  return channels_of(colors, count);
}

}  // namespace weft
