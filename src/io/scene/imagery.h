#pragma once

// The images that a scene drapes and projects, which may be too large or too many to hold.

#include "io/image/opened.h"

namespace weft::detail {

/// In sRGB. Only a small image is read at once. `opened` is that of `path`.
Texture texture_of_file(const std::filesystem::path& path, ImageSource opened,
                        const TextureOptions& wrapping, const LoadOptions& options);

/// What a projector with this camera shows of a file.
Texture open_slide(const std::filesystem::path& path, const Camera& camera,
                   const LoadOptions& options);

/// A projector for each photograph of a survey, which paints where it sees best, and reads its file
/// only then. If `folder` is empty, they are looked for near the `poses`.
std::vector<Projector> photo_projectors(const std::filesystem::path& poses,
                                        const std::filesystem::path& folder,
                                        const LoadOptions& options);

}  // namespace weft::detail
