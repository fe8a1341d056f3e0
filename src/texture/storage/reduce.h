#pragma once

#include "core/workers.h"
#include "texture/storage/pyramid.h"

namespace weft::detail {

/// Computes the texels of `level` into `texels`: a copy of `source` if they have the same size, and
/// otherwise its halving.
void fill_level(const Level& source, const Level& level, std::byte* texels,
                const TextureOptions& options, const std::optional<HalvedWindow>& window,
                const Workers& workers);

}  // namespace weft::detail
