#include "weft/warp.h"

#include "core/access.h"
#include "core/channels.h"
#include "core/limits.h"
#include "warp/methods.h"
#include "weft/error.h"

namespace weft {

Image warp(const ImageView& source, const Mapping& mapping, const WarpOptions& options) {
  using namespace detail;
  check_image("the source", source);
  const Size size = options.size.value_or(source.size);
  check_image("the output", size, source.format);
  Image result(
      size, source.format.encoding == Encoding::data
                ? source.format
                : format_holding(source.format, background_for(source.format, options.background)));
  if ((result.format().channels > 2) == (source.format.channels > 2))
    result.set_profile(source.profile);
  warp_into(result.span(), source, mapping, options);
  return result;
}

void warp_into(const ImageSpan& target, const ImageView& source, const Mapping& mapping,
               const WarpOptions& options) {
  using namespace detail;
  check_image("the source", source);
  check_image("the output", target);
  if (source.format.encoding == Encoding::data) {
    return as_pictures(
        {&source, 1}, options.background.value_or(glm::vec4(0)), target,
        [&](std::span<const ImageView> from, const glm::vec4& background, const ImageSpan& to) {
          WarpOptions colors = options;
          colors.background = background;
          warp_into(to, from.front(), mapping, colors);
        });
  }
  check_picture("the output", target);
  const WarpMethod method = options.method;
  if (method != WarpMethod::inverse && !mapping.projective()) {
    throw Error("only the inverse method takes a mapping that is not affine or projective");
  }
  if (options.wrap != Wrap::border &&
      (method == WarpMethod::splat || method == WarpMethod::two_pass)) {
    throw Error("the splat and two-pass methods read the source once, so it cannot wrap");
  }
  const Workers workers(options.execution);
  const WarpOutput output(target, background_for(source.format, options.background), workers.isa());
  const Filter filter =
      options.filter.value_or(method == WarpMethod::inverse ? Filter::ewa : Filter::bilinear);
  const WarpJob job{source, {filter, options.kernel}, options.wrap, output, workers};
  if (!mapping.projective()) return warp_inverse(job, Access::map(mapping));

  const Homography homography(*mapping.projective(), source.size, target.size,
                              options.wrap == Wrap::border);
  switch (method) {
    case WarpMethod::inverse: return warp_inverse(job, homography);
    case WarpMethod::pp: return warp_pp(job, homography);
    case WarpMethod::pp_corrected: return warp_pp_corrected(job, homography);
    case WarpMethod::splat: return warp_splat(job, homography);
    case WarpMethod::two_pass: return warp_two_pass(job, homography);
  }
  throw Error("the method is not one of weft::WarpMethod");
}

}  // namespace weft
