#include "common/stream_flags.h"

#include <algorithm>

#include "common/heap.h"
#include "common/output.h"
#include "common/progress.h"
#include "common/values.h"
#include "core/regions.h"
#include "io/image/codecs.h"
#include "io/tiff/writer.h"
#include "stream/blocks.h"

namespace weft::cli {
namespace {

bool has_tiff_name(const std::string& path) {
  return detail::extension_of(path).starts_with(".tif");
}

}  // namespace

bool is_streamed(std::span<const std::string> inputs, const std::string& output,
                 const LoadOptions& options) {
  return has_tiff_name(output) || std::ranges::any_of(inputs, [&](const std::string& input) {
           return detail::is_tiff_file(input, options);
         });
}

void StreamFlags::declare(Flags& flags) {
  static constexpr detail::Names<bool, 2> kCompressions{{{"none", false}, {"deflate", true}}};
  choice(flags, "--compress", "Of a TIFF (deflate, unless the source is an uncompressed TIFF)",
         kCompressions, compressed_);
  declare_quality(flags, saving_);
}

void StreamFlags::save(const std::string& path, const detail::StreamedPicture& picture,
                       const detail::OpenedImage& first_source, const LoadOptions& options) const {
  use_one_lasting_heap();
  const ImageSource& source = first_source.source;
  // Each strip of the result decodes the whole of a source whose tiles are as wide as it is.
  const detail::TiledTiffOptions how{.compressed = compressed_.value_or(first_source.compressed),
                                     .strip = source.tile.width < source.size.width ? 4096 : 8192,
                                     .execution = options.execution,
                                     .progress = cancellable_progress(path)};
  make_folder_for(path);
  if (has_tiff_name(path)) return detail::save_tiled_tiff(path, picture, how);

  try {
    detail::checked_size(picture.size.width, picture.size.height, options.limits,
                         picture.format.channels);
  } catch (const Error& error) {
    throw Error(detail::about(path, std::string(error.what()) + "; a .tif may be of any size"));
  }
  Image whole(picture.size, picture.format);
  whole.set_profile(picture.profile);
  detail::for_each_block(picture.size, how.strip, detail::Workers(how.execution), how.progress,
                         [&](const Region& block) -> detail::Delivery {
                           picture.draw(block, detail::part_of(whole.span(), block));
                           return [] {};
                         });
  write_image(path, whole, saving_);
}

}  // namespace weft::cli
