#pragma once

#include "weft/morph.h"

namespace weft::compare {

/// What Morpher::blur() stands in for: the mean of true frames at so many moments along a chain of
/// views, in floats. Each is cut at white first, as the views were.
Image drawn_blur(Renderer& renderer, const Scene& scene, const Morpher& views, int moments,
                 RenderOptions options);

}  // namespace weft::compare
