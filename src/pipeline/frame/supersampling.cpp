#include "pipeline/frame/supersampling.h"

#include <algorithm>

#include "core/limits.h"
#include "pipeline/frame/fill_by_batches.h"
#include "weft/error.h"

namespace weft::detail {

ResolvedCamera supersampled(const ResolvedCamera& camera, int factor) {
  const Size size{camera.size.width * factor, camera.size.height * factor};
  if (std::max(size.width, size.height) > kMaxFrameSide) {
    throw Error("supersampling would draw " + to_string(size) + ", but each side must be at most " +
                std::to_string(kMaxFrameSide));
  }
  return camera.cropped(glm::dvec2(-0.5), extent(camera.size) - 0.5, size);
}

PassSettings supersampled(const PassSettings& settings, int factor, Size fine_size) {
  PassSettings finer = settings.finer(static_cast<float>(factor));
  if (const std::optional<Region>& region = settings.region) {
    constexpr int kKernelRadius = 2;
    const glm::ivec2 corner(region->x, region->y);
    const glm::ivec2 first = glm::max((corner - kKernelRadius) * factor, 0);
    const glm::ivec2 end =
        glm::min((corner + glm::ivec2(extent(region->size)) + kKernelRadius) * factor,
                 glm::ivec2(extent(fine_size)));
    finer.region = {first.x, first.y, {end.x - first.x, end.y - first.y}};
  }
  return finer;
}

void downsample(const ImageView& fine, const ImageSpan& target, const std::optional<Region>& region,
                const Workers& workers) {
  const Pyramid pyramid(fine, kImageInPlace, workers);
  const Sampler sampler(pyramid, {Filter::ewa}, workers.execution());
  const float factor = static_cast<float>(fine.size.width) / static_cast<float>(target.size.width);
  fill_by_batches(target, region, workers, [&](int x, int y, int count, Colors& colors) {
    Footprints at{};
    for (int i = 0; i < count; ++i) {
      at.u[i] = (static_cast<float>(x + i) + 0.5F) * factor;
      at.v[i] = (static_cast<float>(y) + 0.5F) * factor;
      at.du_dx[i] = at.dv_dy[i] = factor;
    }
    sampler.sample(at, count, colors);
  });
}

}  // namespace weft::detail
