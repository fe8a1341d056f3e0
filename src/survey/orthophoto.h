#pragma once

#include "weft/survey.h"

namespace weft::detail {

/// Throws Error unless photos can be laid on these heights. The message lacks its subject.
void check_heights(const ImageSource& heights);

}  // namespace weft::detail
