#include "weft/warp.h"

#include "core/access.h"
#include "core/channels.h"
#include "core/lazy.h"
#include "core/limits.h"
#include "stream/sink.h"
#include "warp/methods.h"
#include "warp/result.h"
#include "weft/error.h"

namespace weft {
namespace detail {
namespace {

void check_method(const Mapping& mapping, const WarpOptions& options) {
  const WarpMethod method = options.method;
  if (method != WarpMethod::inverse && !mapping.projective())
    throw Error("only the inverse method takes a mapping that is not affine or projective");
  if (options.wrap != Wrap::border &&
      (method == WarpMethod::splat || method == WarpMethod::two_pass))
    throw Error("the splat and two-pass methods read the source once, so it cannot wrap");
}

Resampling resampling_for(Size source, const Mapping& mapping, const WarpOptions& options) {
  const Size output = options.size.value_or(source);
  Resampling resampling{source, output, sampling_for(options), options.wrap, {}};
  if (mapping.projective())
    resampling.homography.emplace(*mapping.projective(), source, output,
                                  options.wrap == Wrap::border);
  return resampling;
}

class Warp final : public Generator {
 public:
  /// Without a cache, the source is read whole.
  Warp(ImageSource source, Mapping mapping, const WarpOptions& options, const WarpResult& result,
       const TileCache* cache)
      : source_(std::move(source)),
        mapping_(std::move(mapping)),
        method_(options.method),
        resampling_(resampling_for(source_.size, mapping_, options)),
        separable_(resampling_, cache != nullptr ? source_.levels : 1),
        result_(result),
        cache_(cache != nullptr ? std::make_unique<TileCache>(*cache) : nullptr),
        isa_(resolve(options.execution.isa)) {}

  void prepare(const Workers& workers) const override { (void)pictures(workers); }

  void draw(const Region& part, const MaskedSpan& to, const Workers& given) const override {
    const Workers workers = given.with(isa_);
    const std::vector<Picture>& all = pictures(workers);
    const auto draw_part = [&](const Tile& tile, const MaskedSpan& target, const Workers& with) {
      result_.draw(target, tile.first, isa_, [&](int k, const WarpOutput& output) {
        draw_picture(all[k], {all[k].input.view(), resampling_, output, with}, tile);
      });
    };
    if (result_.direct() || method_ != WarpMethod::inverse)
      return draw_part(Tile::of(part), to, workers);
    // The pictures are put together while they are in the cache.
    const Workers alone({1, isa_, workers.work()});
    for_each_tile(Tile::of(part), {kOutputBlock, 64}, workers, [&](const Tile& tile, int) {
      draw_part(tile, to.part(relative_to(part, tile.region())), alone);
    });
  }

  [[nodiscard]] int strip_width() const override {
    if (!cache_) return 0;
    // Each strip decodes the whole of a source whose tiles are as wide as it is.
    return source_.tile.width < source_.size.width ? 4096 : 8192;
  }

 private:
  struct Picture {
    WarpInput input;
    /// Only if the inverse method uses the texture unit. It starts at `origin` in the source.
    std::optional<Pyramid> pyramid{};
    glm::ivec2 origin{0};
  };

  [[nodiscard]] const std::vector<Picture>& pictures(const Workers& given) const {
    return pictures_.get([&] {
      const Workers workers = given.with(isa_);
      std::vector<Picture> all;
      for (const WarpInput& input :
           WarpInput::pictures(source_, holes_of(source_), resampling_, cache_.get(), workers))
        all.push_back({input});
      if (method_ != WarpMethod::inverse || separable_.weight == 1) return all;
      const Tile read = cache_ || resampling_.homography
                            ? Tile::of({.size = source_.size})
                            : part_read(resampling_, Access::map(mapping_), workers);
      for (Picture& picture : all) {
        picture.origin = read.first;
        picture.pyramid = cache_ ? picture.input.pyramid(resampling_, workers)
                                 : source_pyramid(part_of(picture.input.view(), read.region()),
                                                  resampling_, workers);
      }
      return all;
    });
  }

  void draw_picture(const Picture& picture, const WarpJob& job, const Tile& part) const {
    const std::optional<Homography>& homography = resampling_.homography;
    std::optional<Sampler> sampler;
    if (picture.pyramid) sampler.emplace(*picture.pyramid, job.sampling, job.workers.execution());
    if (!homography)
      return warp_inverse(job, Access::map(mapping_), *sampler, picture.origin, part);
    switch (method_) {
      case WarpMethod::inverse:
        if (separable_.weight == 0) return warp_inverse(job, *homography, *sampler, part);
        return warp_along_axes(job, *homography, separable_, picture.input.rows(separable_.level),
                               sampler ? &*sampler : nullptr, part);
      case WarpMethod::pp: return warp_pp(job, *homography);
      case WarpMethod::pp_corrected: return warp_pp_corrected(job, *homography);
      case WarpMethod::splat: return warp_splat(job, *homography);
      case WarpMethod::two_pass: return warp_two_pass(job, *homography);
    }
    throw Error("the method is not one of weft::WarpMethod");
  }

  ImageSource source_;
  Mapping mapping_;
  WarpMethod method_;
  Resampling resampling_;
  SeparableShare separable_;
  WarpResult result_;
  std::unique_ptr<TileCache> cache_;
  Isa isa_;
  Lazy<std::vector<Picture>> pictures_;
};

/// With a `target`, the result has that format.
ImageSource make_warp(ImageSource source, const Mapping& mapping, const WarpOptions& options,
                      const TileCache* cache, const std::optional<PixelFormat>& target) {
  check_source(source);
  check_method(mapping, options);
  const Size size = options.size.value_or(source.size);
  check_sides("the output", size, source.format);
  const WarpResult result(source.format, holes_of(source), source.metadata.no_data,
                          options.background, target);
  // The caller's own pixels take no metadata, so none is missed.
  ImageSource outline =
      result.outline(source, size, mapping.projective(), target ? Execution() : options.execution);
  const bool by_blocks = options.method == WarpMethod::inverse;
  if (!by_blocks) outline.tile = size;
  const TileCache* tiles = by_blocks && !WarpInput::worth_holding({&source, 1}) ? cache : nullptr;
  return generated(std::move(outline),
                   std::make_shared<Warp>(std::move(source), mapping, options, result, tiles),
                   result.masked(), resolve(options.execution.isa));
}

}  // namespace
}  // namespace detail

ImageSource lazy_warp(ImageSource source, const Mapping& mapping, const WarpOptions& options,
                      const TileCache& cache) {
  return detail::make_warp(std::move(source), mapping, options, &cache, {});
}

Image warp(const ImageView& source, const Mapping& mapping, const WarpOptions& options) {
  detail::check_image("the source", source);
  detail::check_image("the output", options.size.value_or(source.size), source.format);
  return read_image(detail::make_warp(ImageSource::viewing(source), mapping, options, nullptr, {}),
                    {}, options.execution);
}

void warp_into(const ImageSpan& target, const ImageView& source, const Mapping& mapping,
               const WarpOptions& options) {
  using namespace detail;
  check_image("the source", source);
  check_image("the output", target);
  if (source.format.encoding != Encoding::data) check_picture("the output", target);
  WarpOptions sized = options;
  sized.size = target.size;
  const ImageSource warped =
      make_warp(ImageSource::viewing(source), mapping, sized, nullptr, target.format);
  observed(options.execution,
           [&] { read_into({target}, warped, {.size = target.size}, Workers(options.execution)); });
}

}  // namespace weft
