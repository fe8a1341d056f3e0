#pragma once

// Supersampling: drawing a picture at a higher resolution than is wanted, and filtering it down.

#include "pipeline/frame/settings.h"

namespace weft::detail {

/// Throws Error if the finer picture would be too large.
ResolvedCamera supersampled(const ResolvedCamera& camera, int factor);

/// The result's region holds every pixel that downsample() reads for the region of `settings`.
PassSettings supersampled(const PassSettings& settings, int factor, Size fine_size);

/// `fine` is linear RGBA floats.
void downsample(const ImageView& fine, const ImageSpan& target, const std::optional<Region>& region,
                const Workers& workers);

}  // namespace weft::detail
