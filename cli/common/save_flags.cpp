#include "common/save_flags.h"

#include "common/output.h"
#include "common/progress.h"
#include "common/values.h"
#include "io/files.h"

namespace weft::cli {

bool has_tiff_name(const std::string& path) {
  return detail::extension_of(path).starts_with(".tif");
}

void save_with_progress(const std::string& path, const ImageSource& image, SaveOptions options) {
  const Observer observer{cancellable_progress(path), print_warning};
  options.execution.observer = &observer;
  make_folder_for(path);
  save_image(path, image, options);
}

void SaveFlags::declare(Flags& flags) {
  static constexpr detail::Names<bool, 2> kCompressions{{{"none", false}, {"deflate", true}}};
  choice(flags, "--compress", "Of a TIFF (deflate, unless the source is an uncompressed TIFF)",
         kCompressions, compress_);
  declare_quality(flags, saving_);
  flags.toggle("--strip", "Leave out EXIF, XMP, resolution and georeference", strip_);
}

ImageSource SaveFlags::stripped(ImageSource image) const {
  if (!strip_) return image;
  image.metadata.georeference.reset();
  image.metadata.resolution.reset();
  image.metadata.exif.clear();
  image.metadata.xmp.clear();
  return image;
}

void SaveFlags::save(const std::string& path, const ImageSource& image,
                     const LoadOptions& options) const {
  SaveOptions saving = saving_;
  saving.compress = compress_.value_or(!image.metadata.uncompressed);
  saving.limits = options.limits;
  saving.execution = options.execution;
  save_with_progress(path, image, saving);
}

}  // namespace weft::cli
