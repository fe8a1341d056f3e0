#pragma once

// A small town, which several scenes photograph.

#include "weft/scene.h"

namespace weft::demos {

/// Its shapes alone, in plain grey.
Scene bare_town();

/// A projector that paints the model town's photograph from this camera back onto it.
Projector photograph_town(const Camera& camera, Size size);

}  // namespace weft::demos
