#pragma once

// True orthophotos: aerial photographs laid on the ground, as seen from straight above. To make one
// from files, see open_orthophoto() in weft/io.h.

#include <optional>
#include <span>
#include <string>

#include "weft/camera.h"
#include "weft/scene.h"
#include "weft/source.h"
#include "weft/texture.h"

namespace weft {

struct SurveyPhoto {
  /// For messages.
  std::string name{};
  /// It may be a scaled copy of what its camera took. Its missing pixels are left out.
  ImageSource image{};
  /// In the heights' coordinate system, with z up.
  Camera camera{};
};

struct OrthoOptions {
  /// A pixel's side on the ground; by default the photos' own, to two digits.
  std::optional<double> resolution{};
  /// In x and y, rounded to whole pixels; by default, a little more than all that the photos see.
  std::optional<Bounds> bounds{};
  /// By default a photo is interpolated near its own resolution, and averaged by EWA over 0.7 of
  /// each footprint where it is shrunk further.
  std::optional<Sampling> sampling{};
  /// Takes the place of the photos' own no-data values.
  std::optional<double> no_data{};
  Execution execution{};
};

/// Each pixel comes from the photo that sees its ground best, and is masked if none sees it. The
/// photos must have the same bands, and the heights a georeference that is not in degrees. The
/// heights are read through once here; the result is lazy, as that of lazy_warp() is. Pixels lie on
/// a lattice with a corner at the origin, so results of one resolution join exactly.
ImageSource orthophoto(std::span<const SurveyPhoto> photos, const ImageSource& heights,
                       const OrthoOptions& options = {}, const TileCache& cache = {});

}  // namespace weft
