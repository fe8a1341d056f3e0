#include "warp/streamed.h"

#include "core/access.h"
#include "core/channels.h"
#include "core/limits.h"
#include "texture/paging/pages.h"
#include "warp/methods.h"

namespace weft::detail {

StreamedPicture streamed_warp(const ImageSource& source, const Mapping& mapping,
                              const WarpOptions& options, const TileCache& cache) {
  const bool data = source.format.encoding == Encoding::data;
  const glm::vec4 background = data ? options.background.value_or(glm::vec4(0))
                                    : background_for(source.format, options.background);
  const Size size = options.size.value_or(source.size);
  const PixelFormat format = data ? source.format : format_holding(source.format, background);
  check_sides("the output", size, format);
  const auto workers = std::make_shared<const Workers>(Execution{1, options.execution.isa});
  const Wrap wrap = options.wrap == Wrap::border ? Wrap::clamp : options.wrap;
  const std::vector<Pyramid> pyramids = paged_pyramids(source, cache, {wrap, wrap}, workers->isa());
  const Sampling sampling{options.filter.value_or(Filter::ewa), options.kernel};
  std::optional<Homography> homography;
  if (mapping.projective())
    homography.emplace(*mapping.projective(), source.size, size, options.wrap == Wrap::border);

  const auto draw = [=, outline = ImageView{.size = source.size}](const Region& part,
                                                                  const ImageSpan& target) {
    const Tile tile{{part.x, part.y}, {part.x + part.size.width, part.y + part.size.height}};
    const auto draw_group = [&](int group, const glm::vec4& behind, const ImageSpan& to) {
      const WarpOutput output(to, behind, workers->isa(), tile.first);
      const WarpJob job{outline, sampling, options.wrap, output, *workers};
      const Sampler sampler(pyramids[group], sampling, workers->execution());
      homography ? warp_tile(job, *homography, sampler, tile)
                 : warp_tile(job, Access::map(mapping), sampler, tile);
    };
    data ? draw_by_groups(format, background, target, draw_group)
         : draw_group(0, background, target);
  };
  const bool same_colors = (format.channels > 2) == (source.format.channels > 2);
  return {size, format, same_colors ? source.profile : std::vector<std::uint8_t>(), draw};
}

}  // namespace weft::detail
