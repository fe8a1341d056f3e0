#include "compare/drawn_blur.h"

#include <algorithm>
#include <glm/common.hpp>
#include <span>

namespace weft::compare {

Image drawn_blur(Renderer& renderer, const Scene& scene, const Morpher& views, int moments,
                 RenderOptions options) {
  options.format = PixelFormat::floats(4);
  Image moment(options.size, options.format);
  Image mean(options.size, options.format);
  const std::span sum(mean.row<glm::vec4>(0),
                      static_cast<std::size_t>(mean.width()) * mean.height());
  std::fill(sum.begin(), sum.end(), glm::vec4(0));
  for (int k = 0; k < moments; ++k) {
    renderer.render_into(moment.span(), scene, views.camera_at({(k + 0.5) / moments, 0}), options);
    const auto* light = moment.row<glm::vec4>(0);
    for (glm::vec4& pixel : sum) pixel += glm::min(*light++, 1.0F) / static_cast<float>(moments);
  }
  return mean;
}

}  // namespace weft::compare
