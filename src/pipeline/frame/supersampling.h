#pragma once

// Drawing a picture finer than it is wanted, and filtering it down.

#include "pipeline/frame/settings.h"

namespace weft::detail {

/// Throws Error if the finer picture would be too large.
ResolvedCamera supersampled(const ResolvedCamera& camera, int factor);

/// Its region holds all that downsample() reads for the settings' own.
PassSettings supersampled(const PassSettings& settings, int factor, Size fine_size);

/// `fine` is linear RGBA floats.
void downsample(const ImageView& fine, const ImageSpan& target, const std::optional<Region>& region,
                const Workers& workers);

}  // namespace weft::detail
