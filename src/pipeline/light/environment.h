#pragma once

#include <vector>

#include "pipeline/light/light_table.h"
#include "pipeline/light/panorama.h"

namespace weft::detail {

/// Image-based lighting: an environment's light, prefiltered for each roughness (Karis's split
/// sum), and once more for diffuse reflection. Each level is an octahedral map, and the levels lie
/// one below another in a table.
class EnvironmentMap {
 public:
  /// Where a level lies in the table: its first row, and its side less 1. The outer texels are
  /// centred on the map's rim, where it joins itself, so no seam shows.
  struct Level {
    float top, last;
  };

  /// `side` is that of the sharpest map, a power of two.
  EnvironmentMap(const ImageView& panorama, int side, const Execution& execution);

  [[nodiscard]] const Texture& panorama() const { return panorama_; }
  [[nodiscard]] const KeyLight& key() const { return key_; }
  [[nodiscard]] const LightTable& table() const { return table_; }
  /// First the level for a mirror, then those for GGX with alpha^2 doubling from least_alpha2() to
  /// 1, and last the diffuse irradiance.
  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  [[nodiscard]] float least_alpha2() const { return least_alpha2_; }

 private:
  void fill_mirror(int side, const Workers& workers);
  /// An `alpha2` of 0 stands for the diffuse lobe.
  void fill_blurred(const Level& level, float alpha2, const LightTree& tree,
                    const Workers& workers);

  Texture panorama_;
  KeyLight key_;
  float least_alpha2_;
  std::vector<Level> levels_;
  LightTable table_;
};

}  // namespace weft::detail
